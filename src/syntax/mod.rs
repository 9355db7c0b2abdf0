//! All that is known of each language.

pub mod bodies;
pub mod language;
mod lexer;
pub mod role;
