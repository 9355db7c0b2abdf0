//! Everything that was found out about one run, before any rule is applied.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::baseline::Compared;
use crate::coverage::{Notice, RepoPath};
use crate::evidence::MeasuredFile;
use crate::guards::Finding;
use crate::repo::base::Base;
use crate::resolve::gather::UsedReport;

#[derive(Debug)]
pub struct Measurement {
    pub base: Option<Base>,
    /// Why the base may be the wrong one, where the verdict rests on it.
    pub unproven_base: Option<String>,
    pub head: Option<String>,
    /// None with no base and no diff.
    pub changed_files: Option<usize>,
    /// The measured files in scope, sorted by path.
    pub files: Vec<MeasuredFile>,
    /// The changed product files that are in no report, though their language is measured. A pragma may be why.
    pub unreported: Vec<MeasuredFile>,
    pub baseline: Option<BaselineUsed>,
    /// The remote could not be asked for a baseline.
    pub remote_unreachable: bool,
    pub unmeasured: Vec<Finding>,
    pub stale: Vec<Finding>,
    /// Some of those are about a `--diff` file.
    pub has_stale_diff: bool,
    /// Whether or not the policy allows it.
    pub waiver: Option<Waiver>,
    pub reports: Vec<UsedReport>,
    pub notices: Vec<Notice>,
}

impl Measurement {
    pub fn file(&self, path: &str) -> Option<&MeasuredFile> {
        MeasuredFile::find(&self.files, path)
    }
}

#[derive(Debug)]
pub struct BaselineUsed {
    pub commit: Option<String>,
    /// First-parent commits back from the base; none if it is not among them.
    pub distance: Option<usize>,
    pub files: BTreeMap<RepoPath, Compared>,
}

/// A commit's plea to be let past the gate.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Waiver {
    pub commit: String,
    pub reason: String,
}

impl Waiver {
    pub const TRAILER: &str = "Coverage-Waiver";
}
