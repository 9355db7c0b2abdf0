//! Reports meet the source files: paths become tracked files, markers apply, and stale or missing data is found.

pub mod bodies;
pub mod gather;
pub mod inspect;
pub mod language;
mod lexer;
pub mod markers;
pub mod resolve;
pub mod role;
pub mod stale;
pub mod unmeasured;
