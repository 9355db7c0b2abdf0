//! Everything that was found out about one run, before any rule is applied.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::mutants::Mutants;
use crate::baseline::FileComparison;
use crate::coverage::{Notice, RepoPath};
use crate::evidence::MeasuredFile;
use crate::guards::Finding;
use crate::repo::base::Base;
use crate::resolve::gather::UsedReport;
use crate::support::Map;

#[derive(Debug)]
pub struct Measurement {
    pub base: Option<Base>,
    /// Why the base may be the wrong one. It is set only if the verdict depends on the base.
    pub unproven_base: Option<String>,
    pub head: Option<String>,
    /// How many files changed. None if there is neither a base nor a diff.
    pub changed_files: Option<usize>,
    /// The measured files in scope, sorted by path.
    pub files: Vec<MeasuredFile>,
    /// The changed product files that are in no report, though their language is measured. A pragma may be why.
    pub unreported: Vec<MeasuredFile>,
    pub baseline: Option<BaselineUsed>,
    /// For each component that has `suites`, the results from those suites alone.
    pub by_suites: Map<String, ComponentMeasurement>,
    /// The components that have sources and no measured file, each with whether a source changed.
    pub unreported_components: Map<String, bool>,
    /// The suites that did not run, and whose coverage is the baseline's.
    pub carried_suites: Vec<String>,
    /// The suites that did not run, and that have no baseline to carry forward.
    pub missing_suites: Vec<String>,
    /// The remote could not be asked for a baseline.
    pub remote_unreachable: bool,
    /// None if neither the policy nor the command line asks for mutants.
    pub mutants: Option<Mutants>,
    pub unmeasured: Vec<Finding>,
    pub stale: Vec<Finding>,
    /// Whether some of the `stale` findings are about a `--diff` file.
    pub has_stale_diff: bool,
    /// The waiver that was found, whether or not the policy allows waivers.
    pub waiver: Option<Waiver>,
    pub reports: Vec<UsedReport>,
    pub notices: Vec<Notice>,
}

impl Measurement {
    pub fn file(&self, path: &str) -> Option<&MeasuredFile> {
        MeasuredFile::find(&self.files, path)
    }
}

/// One component, measured from the reports of its own suites. The fields mean the same as in `Measurement`.
#[derive(Debug)]
pub struct ComponentMeasurement {
    pub files: Vec<MeasuredFile>,
    /// The changed files that only other reports have.
    pub not_run: Vec<MeasuredFile>,
    pub baseline: Option<BaselineUsed>,
}

#[derive(Debug)]
pub struct BaselineUsed {
    pub commit: Option<String>,
    /// How many first-parent commits before the base the baseline is. None if it is not on that chain.
    pub distance: Option<usize>,
    pub files: BTreeMap<RepoPath, FileComparison>,
    /// Files that used to be covered, are in neither the reports nor this baseline, and whose package loses test code.
    pub untested: Vec<RepoPath>,
}

/// A request in a commit's trailer to let the change pass the gate.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Waiver {
    pub commit: String,
    pub reason: String,
}

impl Waiver {
    pub const TRAILER: &str = "Coverage-Waiver";
}
