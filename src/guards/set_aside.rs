//! Files that are taken for tests by their names alone, and so may be product code that nothing judges.

use crate::coverage::{Code, Notice};
use crate::policy::Policy;
use crate::repo::Tracked;
use crate::support::patterns::Patterns;
use crate::syntax::role::{Sign, testing};

/// None where the policy has said what the file is.
pub fn notice(policy: &Policy, path: &str, with_what: &str) -> Option<Notice> {
    if policy.tests.deciding(path).is_some() {
        return None;
    }
    let pattern = testing::sign(path)?.pattern();
    let message = format!(
        "{path} is a test by its name ({pattern}), and was set aside {with_what}; if it is product code, {}",
        offer(policy, path)
    );
    Some(Notice::about(Code::TestSetAside, path, message))
}

/// The line of policy that makes a file product code.
pub fn offer(policy: &Policy, path: &str) -> String {
    policy.written_tests.offer([format!("!{}", Patterns::literal(path))])
}

/// Whether a file with a test's name shows no other sign of being one. A helper is vouched for by the tests around it.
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
