//! The result as JSON.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::wording;
use crate::ci::PullRequest;
use crate::gate::{SCHEMA, Verdict};
use crate::support::problem::Problem;

/// The JSON result of a run that could not be judged (exit code 2).
#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    pub schema: u32,
    pub status: String,
    pub key: Option<String>,
    pub pull_request: Option<PullRequest>,
    pub error: Cause,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Cause {
    pub message: String,
    pub details: Vec<String>,
}

impl Failure {
    pub fn new(problem: &Problem, key: Option<String>, pull_request: Option<PullRequest>) -> Self {
        let error = Cause { message: problem.what.clone(), details: wording::explanation(problem) };
        Self { schema: SCHEMA, status: "error".into(), key, pull_request, error }
    }

    pub fn problem(&self) -> Problem {
        let mut problem = Problem::new(&self.error.message);
        for detail in &self.error.details {
            problem = problem.fact("", detail);
        }
        problem
    }
}

pub fn write(result: Result<&Verdict, &Failure>, out: &mut dyn Write) -> io::Result<()> {
    match result {
        Ok(verdict) => value(verdict, out),
        Err(failure) => value(failure, out),
    }
}

/// Writes compact JSON in which `##` is escaped, since a CI runner obeys `##[` even inside JSON on standard output.
pub fn value(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    struct HashEscaper;
    impl serde_json::ser::Formatter for HashEscaper {
        fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
            if fragment.bytes().any(|byte| byte == b'#') {
                out.write_all(fragment.replace("##", "#\\u0023").as_bytes())
            } else {
                out.write_all(fragment.as_bytes())
            }
        }
    }
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, HashEscaper))?;
    writeln!(out)?;
    out.flush()
}
