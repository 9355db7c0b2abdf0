//! One run of the gate: joins the stages, from the user's inputs to a measurement and its verdict.

mod baseline_comparison;
mod baseline_search;
mod change;
mod inputs;
mod measure;
mod mutants;
mod policy_checks;
mod prefetch;
mod purpose;
mod session;
mod setup;
pub mod snapshot;
mod snapshot_carry;
pub mod tracefiles;
mod waiver;

pub use inputs::{ChangeArgs, ReportArgs, StoreArgs};
pub use measure::Measured;
pub use purpose::Purpose;
pub use session::Session;
