//! An error that says what went wrong, the facts behind it, and what to do.

use std::fmt;

#[derive(Debug, Clone, Default)]
pub struct Problem {
    pub what: String,
    pub facts: Vec<(String, String)>,
    pub help: Vec<String>,
}

impl Problem {
    pub fn new(what: impl Into<String>) -> Self {
        Self { what: what.into(), ..Self::default() }
    }

    /// A refusal under one of the documented limits.
    pub fn limit(what: impl fmt::Display, limit: &str) -> Self {
        Self::new(format!("{what} is over the limit of {limit}"))
            .help("the file is probably damaged or of another kind; make it again")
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
            let through_io = || cause.downcast_ref::<std::io::Error>()?.get_ref()?.downcast_ref::<Self>();
            cause.downcast_ref::<Self>().or_else(through_io)
        });
        let mut causes: Vec<String> = error.chain().map(ToString::to_string).collect();
        causes.dedup_by(|cause, outer| outer.ends_with(cause.as_str()));
        Self { what: causes.join(": "), ..inner.cloned().unwrap_or_default() }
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

impl From<Problem> for std::io::Error {
    fn from(problem: Problem) -> Self {
        Self::other(problem)
    }
}
