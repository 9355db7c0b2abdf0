//! What a run takes from the baseline, where it has not measured that itself.

pub mod files;
mod lost_tests;
pub mod suites;
pub mod unreported;
