//! Notices: messages that the user should see, but that are not a pass or a fail.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Notice {
    /// A string, so that a result written by a newer release can still be read.
    pub code: String,
    pub path: Option<String>,
    pub message: String,
}

/// What a stage returns: its result, and its notices.
pub type WithNotices<T> = (T, Vec<Notice>);

/// The notices of a whole run.
#[derive(Default)]
pub struct Notices(Vec<Notice>);

impl Notices {
    /// Keeps a stage's notices, and passes its result on.
    pub fn keep<T>(&mut self, (result, notices): WithNotices<T>) -> T {
        self.0.extend(notices);
        result
    }

    pub fn with<T>(self, result: T) -> WithNotices<T> {
        (result, self.0)
    }
}

impl From<Notices> for Vec<Notice> {
    fn from(notices: Notices) -> Self {
        notices.0
    }
}

macro_rules! codes {
    ($($name:ident = $text:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Code { $($name,)* }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn as_str(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }
        }
    };
}

// Most urgent first: outputs keep this order.
codes! {
    Waived = "waived",
    WaiverUnused = "waiver-unused",
    PolicyWeakened = "policy-weakened",
    PolicyUnread = "policy-unread",
    UnmeasuredFile = "unmeasured-file",
    StaleReport = "stale-report",
    MutantsUnjudged = "mutants-unjudged",
    EmptyChange = "empty-change",
    NotPushedCommit = "not-pushed-commit",
    NoBase = "no-base",
    AssumedBase = "assumed-base",
    RemoteUnreachable = "remote-unreachable",
    BaselineMissing = "baseline-missing",
    VanishedFile = "vanished-file",
    UnexplainedLoss = "unexplained-loss",
    UnstableLines = "unstable-lines",
    HistoryMissing = "history-missing",
    UnmeasuredLanguage = "unmeasured-language",
    TestNeverRan = "test-never-ran",
    TestSetAside = "test-set-aside",
    UnparsedFile = "unparsed-file",
    MarkerAdded = "marker-added",
    MarkerUnclosed = "marker-unclosed",
    AmbiguousPath = "ambiguous-path",
    UnusedReport = "unused-report",
    UntrackedFile = "untracked-file",
    UnmatchedPath = "unmatched-path",
    UnendedReport = "unended-report",
    SummaryDiffers = "summary-differs",
    ConstantConditions = "constant-conditions",
    UnmarkedExceptions = "unmarked-exceptions",
    McdcDropped = "mcdc-dropped",
    SkippedRecords = "skipped-records",
    UntestedCompiler = "untested-compiler",
    OddCount = "odd-count",
    OddLimit = "odd-limit",
    UnusedPattern = "unused-pattern",
    CarriedForward = "carried-forward",
    ReportsFound = "reports-found",
    PolicySource = "policy-source",
    DefaultPolicy = "default-policy",
}

impl Notice {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code: code.as_str().into(), path: None, message: message.into() }
    }

    pub fn about(code: Code, path: impl ToString, message: impl Into<String>) -> Self {
        Self { path: Some(path.to_string()), ..Self::new(code, message) }
    }

    pub fn needs_action(&self) -> bool {
        !self.is(Code::ReportsFound) && !self.is(Code::CarriedForward)
    }

    pub fn is(&self, code: Code) -> bool {
        self.code == code.as_str()
    }

    pub fn sort(notices: &mut Vec<Self>) {
        notices.sort_by_cached_key(|notice| (Code::ALL.iter().position(|code| notice.is(*code)), notice.clone()));
        notices.dedup();
    }
}
