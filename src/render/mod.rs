//! A file for each output. Each is a function of the verdict, so they cannot disagree.

pub mod actions;
pub mod annotation;
pub mod azure;
pub mod badge;
pub mod codequality;
mod commands;
pub mod html;
pub mod insights;
pub mod json;
pub mod junit;
pub mod markdown;
pub mod sarif;
pub mod summary;
pub mod terminal;
mod wording;

use crate::gate::Verdict;
use crate::support::problem::Problem;

/// A verdict, or the reason that there is none. Outputs are written in both cases, so that no earlier result remains.
pub type Outcome<'a> = Result<&'a Verdict, &'a Problem>;
