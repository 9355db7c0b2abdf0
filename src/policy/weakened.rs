//! The ways in which one policy asks less than another.

use std::fmt::Display;

use super::{Part, Policy};
use crate::support::text;
use crate::syntax::role::Role;

/// `files` are the tracked files, on which patterns are compared.
pub fn compare<'a>(old: &Policy, new: &Policy, files: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let mut ways = Vec::new();
    let added: Vec<&String> = new
        .scope
        .exclude
        .written()
        .iter()
        .filter(|pattern| !pattern.starts_with('!') && !old.scope.exclude.written().contains(pattern))
        .collect();
    let same_scope = (old.scope.include.written(), old.scope.exclude.written())
        == (new.scope.include.written(), new.scope.exclude.written());
    let dropped: Vec<&str> =
        files.clone().filter(|file| !same_scope && old.scope.holds(file) && !new.scope.holds(file)).collect();
    let only_adds = old.scope.exclude.written().iter().all(|pattern| new.scope.exclude.written().contains(pattern));
    if !added.is_empty() && (only_adds || !dropped.is_empty()) {
        ways.push(format!("exclude gains {}", text::some_of(added, 5)));
    } else if !dropped.is_empty() {
        ways.push(format!("include and exclude now leave out {}", text::some_of(dropped, 3)));
    }
    ways.extend(new_tests(old, new, files.clone()));
    for before in &old.parts {
        let place = before.name.as_ref().map_or(String::new(), |name| format!("component {name}: "));
        let of_part = match new.parts.iter().find(|part| part.name == before.name) {
            Some(now) => compare_parts(before, now, files.clone()),
            None => vec!["it is dropped".into()],
        };
        ways.extend(of_part.into_iter().map(|way| format!("{place}{way}")));
    }
    let shards = |policy: &Policy| policy.reports.iter().filter_map(|report| report.count).sum::<usize>();
    let switches = [
        (new.unmeasured < old.unmeasured, "unmeasured is relaxed"),
        (new.stale < old.stale, "stale is relaxed"),
        (new.baseline_missing < old.baseline_missing, "baseline.missing goes from fail to warn"),
        (new.allows_waivers && !old.allows_waivers, "waivers are allowed"),
        (new.carry_forward && !old.carry_forward, "baseline.carry_forward is turned on"),
        (old.count_exception_branches && !new.count_exception_branches, "exception branches no longer count"),
        (shards(new) < shards(old), "fewer reports are required"),
    ];
    ways.extend(that_hold(switches));
    ways
}

/// A file that becomes a test is no longer judged, unless it had a test's name all along.
fn new_tests<'a>(old: &Policy, new: &Policy, files: impl Iterator<Item = &'a str>) -> Option<String> {
    if old.tests.written() == new.tests.written() {
        return None;
    }
    let is_new_test = |file: &&str| new.role(file) == Role::Test && old.role(file) != Role::Test;
    let tests: Vec<&str> = files.filter(is_new_test).collect();
    (!tests.is_empty()).then(|| format!("tests now takes in {}", text::some_of(tests, 3)))
}

fn compare_parts<'a>(old: &Part, new: &Part, mut files: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut ways = Vec::new();
    for (group, metric, before) in old.minimums() {
        let key = format!("{group}.{}", metric.plural());
        ways.extend(loosened(&key, Some(before), new.minimum(group, metric), |before, now| now.may_be_below(before)));
    }
    ways.extend(loosened("baseline.max_drop", old.max_drop, new.max_drop, |before, now| now > before));
    ways.extend(loosened("baseline.max_lost_lines", old.max_lost_lines, new.max_lost_lines, |before, now| {
        now > before
    }));
    let (before, now) = (old.counting, new.counting);
    ways.extend(loosened(
        "changed.allow_uncovered",
        Some(before.allow_uncovered),
        Some(now.allow_uncovered),
        |before, now| now > before,
    ));
    ways.extend(that_hold([
        (now.ignore_formatting && !before.ignore_formatting, "changed.ignore gains formatting"),
        (now.as_reported && !before.as_reported, "changed.as_reported is turned on"),
        (
            now.ignore_whitespace && !before.ignore_whitespace && !before.ignore_formatting,
            "changed.ignore gains whitespace",
        ),
        (now.ignore_moved && !before.ignore_moved, "changed.ignore gains moved"),
        (now.count_tests && !before.count_tests, "changed.count_tests is turned on"),
        (new.severity < old.severity, "severity goes from fail to warn"),
        (
            old.paths.written() != new.paths.written() && files.any(|file| old.holds(file) && !new.holds(file)),
            "its paths hold fewer files",
        ),
    ]));
    ways
}

fn loosened<T: Display + Copy>(
    key: &str,
    before: Option<T>,
    now: Option<T>,
    is_looser: fn(T, T) -> bool,
) -> Option<String> {
    match (before?, now) {
        (_, None) => Some(format!("{key} is dropped")),
        (before, Some(now)) => is_looser(before, now).then(|| format!("{key} goes from {before} to {now}")),
    }
}

fn that_hold<const N: usize>(claims: [(bool, &str); N]) -> impl Iterator<Item = String> {
    claims.into_iter().filter(|(holds, _)| *holds).map(|(_, claim)| claim.into())
}
