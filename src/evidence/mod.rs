//! A file's coverage, outline and line map in; for each changed line, what it counts as and why.

mod changed;
mod file;
pub mod inspect;
pub mod markers;
mod never_ran;
pub mod pragmas;
mod records;
mod simplecov;
mod status;

pub use changed::ChangedCode;
pub use file::MeasuredFile;
pub use never_ran::NeverRan;
pub use records::Records;
pub use status::LineStatus;

#[cfg(test)]
mod tests;
