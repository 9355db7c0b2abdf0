//! The inside of the `gatecov` command.
//!
//! **This library is internal**, and changes without notice. The public interface is the command line, the policy,
//! the JSON result, the Action's inputs and outputs, and the baseline format.
#![doc(hidden)]

pub mod baseline;
pub mod capture;
pub mod coverage;
pub mod formats;
pub mod gate;
pub mod policy;
pub mod render;
pub mod repo;
pub mod reports;
pub mod sources;
pub mod support;
