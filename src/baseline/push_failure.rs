//! What a failed push of baselines means.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use crate::support::problem::Problem;

fn says(error: &anyhow::Error, signs: &[&str]) -> bool {
    let said = Problem::of(error).in_brief().to_lowercase();
    signs.iter().any(|sign| said.contains(sign))
}

/// Another push, or the host's upkeep, held the ref.
pub fn is_contention(error: &anyhow::Error) -> bool {
    says(error, &["cannot lock", "failed to lock", "failed to update ref", "already exists", "incorrect old value"])
}

/// For a time that differs from job to job, so that two do not meet again.
pub fn pause(attempt: u64) {
    let scatter = RandomState::new().hash_one(attempt) % 80;
    std::thread::sleep(Duration::from_millis(attempt.min(10) * (20 + scatter)));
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
    if says(error, &NO_ACCESS) {
        problem = problem.help("pushing needs write access (in GitHub Actions, `contents: write`)");
    }
    // A proxy that filters refs answers 403.
    if says(error, &["remote rejected", "error: 403"]) {
        problem = problem.help(if_refused);
    }
    problem
}
