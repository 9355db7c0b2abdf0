//! A reported path that could be more than one tracked file.

use super::Target;
use crate::coverage::{Code, Notice, RepoPath, ReportedPath};
use crate::support::problem::Problem;
use crate::support::text;

pub struct Ambiguity {
    pub report: String,
    pub reported: String,
    pub candidates: Vec<RepoPath>,
}

impl Ambiguity {
    pub(super) fn of(report: &str, path: &ReportedPath, target: &Target) -> Option<Self> {
        let Target::Ambiguous(candidates) = target else { return None };
        Some(Self { report: report.into(), reported: path.text.clone(), candidates: candidates.clone() })
    }

    pub fn notice(&self) -> Notice {
        Notice::about(Code::AmbiguousPath, &self.reported, format!("left out: {}", self.problem().in_brief()))
    }

    pub fn problem(&self) -> Problem {
        Problem::new(format!("{} in {} could be more than one file", self.reported, self.report))
            .fact("git tracks", text::some_of(self.candidates.iter().map(|file| &**file), 4))
            .help("make a report for each folder and give each its `root` in .gatecov.yml, or add a `path_map`")
    }
}
