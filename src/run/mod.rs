//! One run of the gate: joins the stages, from the user's inputs to a measurement and its verdict.

mod baseline_comparison;
mod baseline_search;
mod inputs;
mod measure;
mod policy_checks;
mod session;
mod setup;
mod side_by_side;
pub mod snapshot;
pub mod tracefiles;
mod waiver;

pub use inputs::{ChangeArgs, ReportArgs, StoreArgs};
pub use measure::{Measured, Purpose};
pub use session::Session;
