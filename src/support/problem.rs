//! An error that says what went wrong, the facts behind it, and what to do.

use std::{fmt, io};

#[derive(Debug, Clone, Default)]
pub struct Problem {
    pub what: String,
    pub facts: Vec<(String, String)>,
    pub help: Vec<String>,
    pub blame: Blame,
}

/// Where a problem lies, which decides whether a run may go on without the answer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Blame {
    /// The problem is in what the user gave or set up.
    #[default]
    Input,
    /// The remote did not answer, or refused.
    Remote,
    /// This user may not read or write there, as in a checkout that is mounted read-only.
    Access,
    /// This machine ran out of memory, disk space or threads, or a lock was held. No fallback may hide such a problem.
    Machine,
}

impl Blame {
    pub fn of(error: &anyhow::Error) -> Self {
        Problem::of(error).blame
    }

    pub fn of_io(error: &io::Error) -> Self {
        use io::ErrorKind as Kind;
        /// ENFILE and EMFILE, which have no `ErrorKind`.
        const TOO_MANY_FILES: [Option<i32>; 2] = [Some(23), Some(24)];
        match error.kind() {
            Kind::FileTooLarge | Kind::OutOfMemory | Kind::QuotaExceeded | Kind::StorageFull | Kind::WouldBlock => {
                Self::Machine
            }
            Kind::PermissionDenied | Kind::ReadOnlyFilesystem => Self::Access,
            _ if cfg!(unix) && TOO_MANY_FILES.contains(&error.raw_os_error()) => Self::Machine,
            _ => Self::Input,
        }
    }
}

/// Sorts the error of a step that has a fallback. The caller may fall back after the inner error. The outer error is a
/// fault of this machine, and must stop the run.
pub fn recoverable<T>(result: anyhow::Result<T>) -> anyhow::Result<anyhow::Result<T>> {
    match result {
        Err(error) if Blame::of(&error) == Blame::Machine => Err(error),
        other => Ok(other),
    }
}

pub const MORE_RESOURCES: &str = "give the job more memory, or raise its limits (`ulimit -v`, `-u` and `-n`); \
                                  with RAYON_NUM_THREADS=1 gatecov needs less";

impl Problem {
    pub fn new(what: impl Into<String>) -> Self {
        Self { what: what.into(), ..Self::default() }
    }

    /// The error for input that exceeds one of the documented limits.
    pub fn limit(what: impl fmt::Display, limit: &str) -> Self {
        Self::new(format!("{what} is over the limit of {limit}"))
            .help("the file is probably damaged or of another kind; make it again")
    }

    pub fn is_limit(&self) -> bool {
        self.what.contains("over the limit")
    }

    /// The system would not start a thread or a process.
    pub fn cannot_start(what: &str, error: impl fmt::Display) -> Self {
        Self::new(format!("cannot start {what}: {error}")).blame(Blame::Machine).help(MORE_RESOURCES)
    }

    pub fn blame(self, blame: Blame) -> Self {
        Self { blame, ..self }
    }

    pub fn fact(mut self, label: impl Into<String>, value: impl Into<String>) -> Self {
        self.facts.push((label.into(), value.into()));
        self
    }

    /// Adds the last lines that a tool printed.
    pub fn output(mut self, label: &str, text: &str) -> Self {
        const SHOWN: usize = 8;
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        for (index, line) in lines[lines.len().saturating_sub(SHOWN)..].iter().enumerate() {
            self = self.fact(if index == 0 { label } else { "" }, line.trim_end());
        }
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Gathers an error's contexts into one headline, and keeps the facts and help of the problem within it.
    pub fn of(error: &anyhow::Error) -> Self {
        let inner = error.chain().find_map(|cause| {
            let through_io = || cause.downcast_ref::<io::Error>()?.get_ref()?.downcast_ref::<Self>();
            cause.downcast_ref::<Self>().or_else(through_io)
        });
        let mut causes: Vec<String> = error.chain().map(ToString::to_string).collect();
        causes.dedup_by(|cause, outer| outer.ends_with(cause.as_str()));
        let what = causes.join(": ");
        let mut of_system = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
        match inner {
            Some(inner) => Self { what, ..inner.clone() },
            None if of_system.any(|cause| Blame::of_io(cause) == Blame::Machine) => {
                Self::new(what).blame(Blame::Machine).help(MORE_RESOURCES)
            }
            None => Self::new(what),
        }
    }

    /// Everything on one line, for a notice.
    pub fn in_brief(&self) -> String {
        let mut text = self.what.clone();
        let facts: Vec<String> =
            self.facts.iter().map(|(label, value)| format!("{label} {value}").trim().into()).collect();
        if !facts.is_empty() {
            text += &format!(" ({})", facts.join("; "));
        }
        for help in &self.help {
            text += &format!("; {help}");
        }
        text
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.what)
    }
}

impl std::error::Error for Problem {}

impl From<Problem> for io::Error {
    fn from(problem: Problem) -> Self {
        Self::other(problem)
    }
}
