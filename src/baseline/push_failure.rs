//! What a failed push of baselines means.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use crate::support::problem::Problem;

fn mentions(error: &anyhow::Error, phrases: &[&str]) -> bool {
    let said = Problem::of(error).in_brief().to_lowercase();
    phrases.iter().any(|phrase| said.contains(phrase))
}

/// Another push, or the host's upkeep, held the ref.
pub fn is_contention(error: &anyhow::Error) -> bool {
    mentions(error, &["cannot lock", "failed to lock", "failed to update ref", "already exists", "incorrect old value"])
}

/// For a time that differs from job to job, so that two do not meet again.
pub fn back_off(attempt: u64) {
    let jitter = RandomState::new().hash_one(attempt) % 80;
    std::thread::sleep(Duration::from_millis(attempt.min(10) * (20 + jitter)));
}

/// Offers only the remedies that fit what git said. `if_refused` is for a host that will not take the ref.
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
