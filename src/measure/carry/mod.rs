//! Carries coverage forward from the baseline for the files and suites that a run did not measure.

pub mod files;
mod lost_tests;
pub mod suites;
pub mod unreported;
