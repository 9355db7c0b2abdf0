//! Streaming readers of the JSON and XML that reports use. Each enforces the limits on size and nesting.

pub mod json;
pub mod number;
pub mod xml;
mod xml_tag;

use crate::support::problem::Problem;

const MAX_NESTING: usize = 128;

fn nested_too_deep() -> Problem {
    Problem::limit("its nesting", "128")
}

pub fn cut_short(place: &str) -> Problem {
    Problem::new(format!("it is truncated: it ends {place}"))
        .help("the tool that wrote it was stopped, is still writing, or ran out of space; make the report again")
}

pub fn malformed(what: impl Into<String>) -> Problem {
    Problem::new(what).help("the report is damaged, or was edited; make it again")
}
