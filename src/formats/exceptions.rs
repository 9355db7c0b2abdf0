//! Whether a report says which of its C++ branches only an exception takes.

use crate::coverage::{Code, FileCoverage, Notice};
use crate::support::path;

const CPP: [&str; 9] = ["cc", "cpp", "cxx", "c++", "C", "mm", "hh", "hpp", "hxx"];

/// A report's value is the greatest of its files' values.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exceptions {
    #[default]
    NoCppBranches,
    Unmarked,
    /// The report marks exception branches, or its tool counts none.
    Known,
}

impl Exceptions {
    pub(super) fn of(path: &str, file: &FileCoverage) -> Self {
        if !CPP.contains(&path::extension(path)) || (file.arms.is_empty() && file.tallies.is_empty()) {
            Self::NoCppBranches
        } else if file.arms.iter().any(|arm| arm.exception) {
            Self::Known
        } else {
            Self::Unmarked
        }
    }

    pub fn are_unmarked(self) -> bool {
        self == Self::Unmarked
    }

    /// The notice for a user whose `setting` asks to leave out exception branches, when the report does not mark them.
    pub fn notice(report: &str, setting: &str) -> Notice {
        let message = format!(
            "{setting} does nothing for {report}, which marks no branch as an exception's; clang's --coverage, lcov 1 \
             and Cobertura never do, so give gatecov a build of GCC's, or of clang's with -fprofile-instr-generate \
             -fcoverage-mapping"
        );
        Notice::about(Code::UnmarkedExceptions, report, message)
    }
}
