//! The inside of the `gatecov` command.
//!
//! **This library is internal**, and changes without notice. The public interface is the command line, the policy,
//! the JSON result, the Action's inputs and outputs, and the baseline format.
#![doc(hidden)]

mod baseline;
mod capture;
mod ci;
mod cli;
mod coverage;
mod evidence;
mod formats;
mod gate;
mod guards;
mod hosts;
mod init;
mod linemap;
mod measure;
mod policy;
mod render;
mod repo;
mod reports;
mod resolve;
mod run;
mod support;
mod syntax;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;

pub use cli::main;
