//! Joins the evidence, the guards and the baseline into a `Measurement`.

pub mod against_baseline;
pub mod carry;
pub mod components;
pub mod files;
mod measurement;
pub mod mutants;

pub use measurement::{BaselineUsed, ComponentMeasurement, Measurement, Waiver};

pub use crate::repo::base::Proof;
