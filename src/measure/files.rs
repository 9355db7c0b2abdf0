//! Holds each measured file against its source and its share of the change.

use anyhow::Result;
use rayon::prelude::*;

use crate::coverage::{Code, FileCoverage, Noted, Notice, Notices, RepoPath};
use crate::evidence::inspect::{Inspection, Inspector};
use crate::evidence::{ChangedCode, MeasuredFile};
use crate::guards::{Finding, set_aside, stale};
use crate::linemap::{LineMap, WorkingTree};
use crate::policy::{ChangeCounting, Policy};
use crate::support::{ranges, text};
use crate::syntax::Unparsed;
use crate::syntax::modules::Declared;
use crate::syntax::role::{Role, generated};

pub struct Inspected {
    /// The files in scope, sorted by path.
    pub files: Vec<MeasuredFile>,
    pub stale: Vec<Finding>,
}

pub fn inspect(
    tree: WorkingTree<'_>,
    inspector: &Inspector<'_>,
    mut coverage: Vec<(RepoPath, FileCoverage)>,
    line_map: &LineMap,
) -> Result<Noted<Inspected>> {
    coverage.retain(|(path, _)| tree.policy.scope.holds(path));
    tree.tracked.preload(coverage.iter().map(|(path, _)| path))?;
    let mut files: Vec<_> = coverage.into_iter().map(|(path, coverage)| MeasuredFile::new(path, coverage)).collect();
    let results: Vec<_> = files.par_iter_mut().map(|file| inspect_file(tree, inspector, file, line_map)).collect();

    let mut notices = Notices::default();
    let mut stale = Vec::new();
    for result in results {
        stale.extend(notices.keep(result?));
    }
    Ok(notices.with(Inspected { files, stale }))
}

/// Works in place, since a second copy of every file would be most of a run's memory.
fn inspect_file(
    tree: WorkingTree<'_>,
    inspector: &Inspector<'_>,
    file: &mut MeasuredFile,
    line_map: &LineMap,
) -> Result<Noted<Option<Finding>>> {
    let path = &file.path;
    let map = line_map.of(path);
    let (found, stale) = if map.is_some() {
        let source = tree.tracked.text(path)?;
        file.generated = generated::pattern(path, &source);
        let on_blank_line = stale::by_blank_lines(path, &source, &file.coverage);
        let found = inspector.inspect(path, &source, &mut file.coverage);
        let stale = stale::by_text(path, &found).or_else(|| stale::by_length(path, &found)).or(on_blank_line);
        (found, stale)
    } else {
        let found = inspector.inspect_unchanged(path, &mut file.coverage)?;
        let stale = stale::by_text(path, &found);
        (found, stale)
    };
    let mut notices = about_source(path, &found, stale.as_ref());
    file.totals = file.coverage.totals();
    file.excluded = found.markers.lines;
    if let Some(map) = map {
        file.edited.extend(map.changed(ChangeCounting::default()).map(|line| line.number..line.number + 1));
        ranges::join(&mut file.edited);
        file.map = Some(map.clone());
        file.is_test = map.declared == Declared::ForTests || tree.policy.role(path) == Role::Test;
        notices.extend(about_edit(tree.policy, file));
    }
    Ok((stale, notices))
}

/// Says where changed lines are judged otherwise than a user would expect.
fn about_edit(policy: &Policy, file: &MeasuredFile) -> Option<Notice> {
    let path = &file.path;
    let countings: Vec<_> = policy.judging_change_of(path).map(|part| part.counting).collect();
    let counting = *countings.first()?;
    if file.is_test && !countings.iter().any(|counting| counting.count_tests) {
        let missed = ChangedCode::of(file, ChangeCounting { count_tests: true, ..counting })?.missed().count();
        if missed == 0 {
            return None;
        }
        let what = format!("with {}", text::plural(missed, "missed changed line"));
        return set_aside::notice(policy, path, &what);
    }
    let why = file.map.as_ref()?.outline.unparsed?;
    if why == Unparsed::NoGrammar || counting.as_reported {
        return None;
    }
    let message = format!("{path} was not parsed, since {}; its lines count as they are reported", why.reason());
    Some(Notice::about(Code::UnparsedFile, path, message))
}

fn about_source(path: &RepoPath, found: &Inspection, stale: Option<&Finding>) -> Vec<Notice> {
    let mut notices = Vec::new();
    for line in &found.markers.unclosed {
        let message = format!("{path}:{line} starts an exclusion that no marker stops, so it excludes nothing");
        notices.push(Notice::about(Code::MarkerUnclosed, path, message));
    }
    if let Some(last) = found.past_end
        && stale.is_none()
    {
        let length = text::plural(found.length, "line");
        let message = format!("{path} has {length}; records up to line {last} were dropped");
        notices.push(Notice::about(Code::StaleReport, path, message));
    }
    notices
}
