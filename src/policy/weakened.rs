//! The ways in which a new policy is weaker than the old one.

use std::fmt::Display;

use super::{Ignore, Policy, Report, RuleSet, Scope, StoreKind};
use crate::support::{path, text};
use crate::syntax::role::Role;

/// `files` are the tracked files, on which patterns are compared.
pub fn compare<'a>(old: &Policy, new: &Policy, files: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let mut ways = Vec::new();
    ways.extend(narrower_scope(&old.scope, &new.scope, files.clone()));
    ways.extend(new_tests(old, new, files.clone()));
    for before in &old.rule_sets {
        let place = before.name.as_ref().map_or(String::new(), |name| format!("component {name}: "));
        let of_rule_set = match new.rule_sets.iter().find(|rule_set| rule_set.name == before.name) {
            Some(now) => compare_rule_sets(before, now, files.clone()),
            None => vec!["it is dropped".into()],
        };
        ways.extend(of_rule_set.into_iter().map(|way| format!("{place}{way}")));
    }
    ways.extend(old.reports.iter().filter_map(|report| less_required("reports", report, &new.reports)));
    for report in &old.mutation_reports {
        ways.extend(less_required("mutants.reports", report, &new.mutation_reports));
    }
    if !is_same_store(&old.store, &new.store) {
        ways.push(format!("baseline.store moves from {} to {}, which may hold no baseline", old.store, new.store));
    }
    let switches = [
        (new.unmeasured < old.unmeasured, "unmeasured is relaxed"),
        (new.stale < old.stale, "stale is relaxed"),
        (new.unproven_base < old.unproven_base, "unproven_base is relaxed"),
        (new.baseline_missing < old.baseline_missing, "baseline.missing goes from fail to warn"),
        (new.allows_waivers && !old.allows_waivers, "waivers are allowed"),
        (new.carry_forward && !old.carry_forward, "baseline.carry_forward is turned on"),
        (old.count_exception_branches && !new.count_exception_branches, "exception branches no longer count"),
    ];
    ways.extend(true_claims(switches));
    ways
}

fn less_required(key: &str, old: &Report, reports: &[Report]) -> Option<String> {
    let path = &old.path;
    let Some(new) = reports.iter().find(|new| path::clean(&new.path) == path::clean(path)) else {
        return Some(format!("{key} no longer has {path}"));
    };
    if new.may_be_absent() && !old.may_be_absent() {
        Some(format!("the report {path} may now be absent"))
    } else if old.may_be_absent() && new.may_be_absent() && new.suite != old.suite {
        Some(format!("the report {path} moves to another suite, which may have no baseline"))
    } else if new.count < old.count {
        Some(format!("fewer reports are required of {path}"))
    } else {
        None
    }
}

fn is_same_store(old: &StoreKind, new: &StoreKind) -> bool {
    match (old, new) {
        (StoreKind::Folder(old), StoreKind::Folder(new)) => {
            path::clean(&old.to_string_lossy()) == path::clean(&new.to_string_lossy())
        }
        _ => old == new,
    }
}

fn narrower_scope<'a>(old: &Scope, new: &Scope, files: impl Iterator<Item = &'a str>) -> Option<String> {
    let old_excludes = old.exclude.written();
    let new_excludes = new.exclude.written();
    if old_excludes == new_excludes && old.include.written() == new.include.written() {
        return None;
    }
    let added: Vec<&String> =
        new_excludes.iter().filter(|pattern| !pattern.starts_with('!') && !old_excludes.contains(pattern)).collect();
    let dropped: Vec<&str> = files.filter(|file| old.holds(file) && !new.holds(file)).collect();
    let only_adds = old_excludes.iter().all(|pattern| new_excludes.contains(pattern));
    if !added.is_empty() && (only_adds || !dropped.is_empty()) {
        Some(format!("exclude gains {}", text::some_of(added, 5)))
    } else if !dropped.is_empty() {
        Some(format!("include and exclude now leave out {}", text::some_of(dropped, 3)))
    } else {
        None
    }
}

/// Describes the files that the new policy's `tests` turns into tests, since their changes stop being judged. Files
/// that were tests already, such as by their names, are not listed.
fn new_tests<'a>(old: &Policy, new: &Policy, files: impl Iterator<Item = &'a str>) -> Option<String> {
    if old.tests.written() == new.tests.written() {
        return None;
    }
    let is_new_test = |file: &&str| new.role(file) == Role::Test && old.role(file) != Role::Test;
    let tests: Vec<&str> = files.filter(is_new_test).collect();
    (!tests.is_empty()).then(|| format!("tests now takes in {}", text::some_of(tests, 3)))
}

fn compare_rule_sets<'a>(old: &RuleSet, new: &RuleSet, mut files: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut ways = Vec::new();
    for (group, metric, before) in old.minimums() {
        let key = format!("{group}.{}", metric.plural());
        ways.extend(loosened(&key, Some(before), new.minimum(group, metric), |before, now| now.may_be_below(before)));
    }
    ways.extend(raised("baseline.max_drop", old.max_drop, new.max_drop));
    ways.extend(raised("baseline.max_lost_lines", old.max_lost_lines, new.max_lost_lines));
    ways.extend(raised("changed.max_excluded", old.max_excluded, new.max_excluded));
    ways.extend(raised("mutants.max_survivors", old.max_survivors, new.max_survivors));
    let before = old.counting;
    let now = new.counting;
    ways.extend(raised("changed.allow_uncovered", Some(before.allow_uncovered), Some(now.allow_uncovered)));
    let gains = |option| now.ignore.has(option) && !before.ignore.has(option);
    for option in Ignore::ALL {
        if gains(option) && !(option == Ignore::Whitespace && gains(Ignore::Formatting)) {
            ways.push(format!("changed.ignore gains {}", option.name()));
        }
    }
    let holds_fewer =
        old.paths.written() != new.paths.written() && files.any(|file| old.holds(file) && !new.holds(file));
    let takes_more_suites =
        !old.suites.is_empty() && (new.suites.is_empty() || new.suites.iter().any(|suite| !old.suites.contains(suite)));
    ways.extend(true_claims([
        (now.as_reported && !before.as_reported, "changed.as_reported is turned on"),
        (
            now.warns_if_already_missed && !before.warns_if_already_missed,
            "changed.already_missed goes from fail to warn",
        ),
        (before.partial_is_missed && !now.partial_is_missed, "changed.partial goes from missed to covered"),
        (now.count_tests && !before.count_tests, "changed.count_tests is turned on"),
        (new.severity < old.severity, "severity goes from fail to warn"),
        (holds_fewer, "its paths hold fewer files"),
        (takes_more_suites, "more suites may cover it"),
    ]));
    ways
}

/// Describes a limit that was raised or dropped.
fn raised<T: Display + Copy + PartialOrd>(key: &str, before: Option<T>, now: Option<T>) -> Option<String> {
    loosened(key, before, now, |before, now| now > before)
}

fn loosened<T: Display + Copy>(
    key: &str,
    before: Option<T>,
    now: Option<T>,
    is_looser: fn(T, T) -> bool,
) -> Option<String> {
    let before = before?;
    match now {
        None => Some(format!("{key} is dropped")),
        Some(now) if is_looser(before, now) => Some(format!("{key} goes from {before} to {now}")),
        Some(_) => None,
    }
}

fn true_claims<const N: usize>(claims: [(bool, &str); N]) -> impl Iterator<Item = String> {
    claims.into_iter().filter(|(holds, _)| *holds).map(|(_, claim)| claim.into())
}
