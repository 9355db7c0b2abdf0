//! Files that are treated as tests because of their names alone, and so may be product code that no rule judges.

use crate::coverage::{Code, Notice};
use crate::policy::Policy;
use crate::repo::Tracked;
use crate::support::patterns::Patterns;
use crate::syntax::role::{Sign, testing};

/// A notice that the file was treated as a test. None if the policy's `tests` says what the file is. `with_what` ends
/// the phrase "was set aside", as in "with new code that no report has".
pub fn notice(policy: &Policy, path: &str, with_what: &str) -> Option<Notice> {
    if policy.tests.deciding_pattern(path).is_some() {
        return None;
    }
    let pattern = testing::sign(path)?.pattern();
    let message = format!(
        "{path} is a test by its name ({pattern}), and was set aside {with_what}; if it is product code, {}",
        offer(policy, path)
    );
    Some(Notice::about(Code::TestSetAside, path, message))
}

/// Advice on what to add to the policy so that the file counts as product code.
pub fn offer(policy: &Policy, path: &str) -> String {
    policy.offer_for_tests(&format!("!{}", Patterns::literal(path)))
}

/// Whether a file with a test's name or folder shows no other sign of being a test. A helper in a test folder counts as
/// a test if other files in that folder look like tests.
pub fn may_be_product(tracked: &Tracked, path: &str) -> bool {
    const NEIGHBOURS: usize = 50;
    let reads_as_test = |file: &str| tracked.text(file).is_ok_and(|source| testing::reads_as_test(&source));
    if testing::is_certain(path) || reads_as_test(path) {
        return false;
    }
    match testing::sign(path) {
        Some(Sign::Folder(folder)) => !tracked.below(folder).take(NEIGHBOURS).any(|file| reads_as_test(file)),
        Some(Sign::Name(_)) => true,
        None => false,
    }
}
