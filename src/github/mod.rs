//! The pull-request comment.

mod client;
mod comment;
mod target;

pub use client::Client;
pub use comment::{BODY_BUDGET, Posted};
pub use target::{Given, Target};
