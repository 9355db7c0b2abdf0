//! Everything that was found out about one run, before any rule is applied.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::mutants::Mutants;
use crate::baseline::Compared;
use crate::coverage::{Notice, RepoPath};
use crate::evidence::MeasuredFile;
use crate::guards::Finding;
use crate::repo::base::Base;
use crate::resolve::gather::UsedReport;
use crate::support::Map;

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
    /// For each component that has `suites`, what those alone show.
    pub by_suites: Map<String, OfSuites>,
    /// The components that have sources and no measured file, each with whether a source changed.
    pub unreported_components: Map<String, bool>,
    /// The suites that did not run, and whose coverage is the baseline's.
    pub carried_suites: Vec<String>,
    /// Those that did not run, and that no baseline stands in for.
    pub missing_suites: Vec<String>,
    /// The remote could not be asked for a baseline.
    pub remote_unreachable: bool,
    /// None where neither the policy nor the command line speaks of mutants.
    pub mutants: Option<Mutants>,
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

/// As the fields of a `Measurement`, for one component on the reports of its suites.
#[derive(Debug)]
pub struct OfSuites {
    pub files: Vec<MeasuredFile>,
    /// The changed files that only other reports have.
    pub not_run: Vec<MeasuredFile>,
    pub baseline: Option<BaselineUsed>,
}

#[derive(Debug)]
pub struct BaselineUsed {
    pub commit: Option<String>,
    /// First-parent commits back from the base; none if it is not among them.
    pub distance: Option<usize>,
    pub files: BTreeMap<RepoPath, Compared>,
    /// Files that were covered once, are in no report and not in this baseline, and whose package loses test code.
    pub untested: Vec<RepoPath>,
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
