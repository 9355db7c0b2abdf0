//! Streaming readers of the three syntaxes that reports use. Each enforces the limits on size and nesting.

pub mod json;
pub mod lines;
pub mod number;
pub mod xml;
mod xml_tag;

use crate::support::problem::Problem;

const MAX_TOKEN: usize = 16 << 20;
const MAX_NESTING: usize = 128;

fn token_too_long(what: &str) -> Problem {
    Problem::limit(what, "16 MiB")
}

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
