//! A repository or a `codecov.yml` in, a first policy out. Nothing here writes a file.

mod codecov;
mod draft;
mod entries;
mod exclusions;
mod recipes;
mod starter;
mod workflow;

pub use draft::{Draft, HOOK_RUN_ADVICE, SCHEMA_FILE, draft};
pub use recipes::Recipe;
pub use workflow::workflow;
