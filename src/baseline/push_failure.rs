//! What a failed push of baselines means.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use crate::support::problem::Problem;

fn mentions(error: &anyhow::Error, phrases: &[&str]) -> bool {
    let said = Problem::of(error).in_brief().to_lowercase();
    phrases.iter().any(|phrase| said.contains(phrase))
}

/// Whether the push failed because another push, or the host's maintenance, had locked or moved the ref.
pub fn is_contention(error: &anyhow::Error) -> bool {
    mentions(error, &["cannot lock", "failed to lock", "failed to update ref", "already exists", "incorrect old value"])
}

/// Sleeps for a random time that grows with `attempt`, so that two jobs do not collide again.
pub fn back_off(attempt: u64) {
    let jitter = RandomState::new().hash_one(attempt) % 80;
    std::thread::sleep(Duration::from_millis(attempt.min(10) * (20 + jitter)));
}

/// Adds only the help that fits git's message. `if_refused` is the help for a host that rejects the ref.
pub fn explain(error: &anyhow::Error, if_refused: &str) -> Problem {
    const NO_ACCESS: [&str; 7] = [
        "error: 403",
        "error: 401",
        "denied",
        "permission",
        "write access",
        "authentication",
        "could not read username",
    ];
    let mut problem = Problem::of(error);
    if mentions(error, &NO_ACCESS) {
        problem = problem.help("pushing needs write access (in GitHub Actions, `contents: write`)");
    }
    // A proxy that filters refs answers 403.
    if mentions(error, &["remote rejected", "error: 403"]) {
        problem = problem.help(if_refused);
    }
    problem
}
