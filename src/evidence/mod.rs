//! Decides what each changed line counts as, and why, from a file's coverage, outline and line map.
//! `judge::Judge::status` makes that decision from what each `report::Report` says by itself.

mod arms;
mod blind_spots;
mod calls;
mod changed;
pub mod exclusions;
mod file;
mod findings;
mod functions;
mod gaps;
pub mod inspect;
mod judge;
mod mutants;
mod never_ran;
pub mod new_tests;
mod partial;
mod places;
mod platform;
mod records;
mod report;
mod reported_functions;
mod source;
mod status;
mod survivor;

pub use changed::ChangedCode;
pub use file::{MeasuredFile, Reports};
pub use mutants::ChangedMutants;
pub use never_ran::NeverRan;
pub use status::{Basis, BlindSpot, Count, Exclusion, LineStatus};
pub use survivor::Survivor;
