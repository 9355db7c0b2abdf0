//! Checks each measured file against its source, and attaches the file's part of the change.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use crate::coverage::{Code, FileCoverage, Notice, Notices, RepoPath, WithNotices};
use crate::evidence::inspect::{Inspection, Inspector};
use crate::evidence::{ChangedCode, MeasuredFile, Reports, new_tests};
use crate::guards::{Finding, named_as_test, stale};
use crate::linemap::{FileMap, LineMap, WorkingTree};
use crate::policy::ChangeCounting;
use crate::support::progress::Stage;
use crate::support::{Map, text};
use crate::syntax::role::Role;
use crate::syntax::{Outline, Unparsed};

pub struct Inspected {
    /// The files in scope, sorted by path.
    pub files: Vec<MeasuredFile>,
    pub stale: Vec<Finding>,
}

pub fn inspect(
    tree: WorkingTree<'_>,
    inspector: &Inspector<'_>,
    mut coverage: Vec<(RepoPath, FileCoverage)>,
    mut parts: Map<RepoPath, Vec<(String, FileCoverage)>>,
    line_map: &LineMap,
) -> Result<WithNotices<Inspected>> {
    coverage.retain(|(path, _)| tree.policy.scope.holds(path));
    let stage = Stage::counting("reading the measured sources", coverage.len());
    tree.tracked.preload(coverage.iter().map(|(path, _)| path))?;
    let mut files: Vec<_> = coverage.into_iter().map(|(path, coverage)| MeasuredFile::new(path, coverage)).collect();
    let parts: Vec<_> = files.iter().map(|file| parts.remove(&file.path).unwrap_or_default()).collect();
    let inspect = |(file, parts): (&mut MeasuredFile, _)| match line_map.of(&file.path) {
        Some(map) => inspect_changed(tree, inspector, file, map, parts),
        None => inspect_unchanged(inspector, file),
    };
    let results: Vec<_> = files.par_iter_mut().zip(parts).map(inspect).inspect(|_| stage.advance(1)).collect();

    let mut notices = Notices::default();
    let mut stale = Vec::new();
    for result in results {
        stale.extend(notices.keep(result?));
    }
    Ok(notices.with(Inspected { files, stale }))
}

/// Builds a file that only other suites measure, from its `known` lines with no hits. New code in a test file does not
/// count as missed.
pub fn not_run(
    tree: WorkingTree<'_>,
    line_map: &LineMap,
    path: &RepoPath,
    known: FileCoverage,
) -> Result<MeasuredFile> {
    match line_map.of(path) {
        Some(map) if tree.policy.role(path) != Role::Test => {
            MeasuredFile::not_run(path, known, tree.policy, map, &tree.tracked.text(path)?)
        }
        _ => Ok(MeasuredFile::new(path.clone(), known)),
    }
}

/// Works in place, since a second copy of every file would be most of a run's memory.
fn inspect_unchanged(inspector: &Inspector<'_>, file: &mut MeasuredFile) -> Result<WithNotices<Option<Finding>>> {
    let found = inspector.inspect_unchanged(&file.path, &mut file.coverage)?;
    let stale = stale::by_text(&file.path, &found);
    let notices = source_notices(&file.path, &found, stale.as_ref());
    file.coverage.forget_details();
    file.totals = file.coverage.totals();
    file.excluded = found.markers.lines;
    Ok((stale, notices))
}

/// If several reports have the file, `parts` holds each report's name and its own coverage of the file.
fn inspect_changed(
    tree: WorkingTree<'_>,
    inspector: &Inspector<'_>,
    file: &mut MeasuredFile,
    map: &Arc<FileMap>,
    mut parts: Vec<(String, FileCoverage)>,
) -> Result<WithNotices<Option<Finding>>> {
    let path = &file.path.clone();
    let source = tree.tracked.text(path)?;
    parts.sort_by(|(a, _), (b, _)| a.cmp(b));
    let mut parts: Vec<FileCoverage> = parts.into_iter().map(|(_, part)| part).collect();

    let (found, stale) = inspect_closely(inspector, path, &source, Some(&map.outline), &mut file.coverage, &parts)?;
    let mut notices = source_notices(path, &found, stale.as_ref());
    for part in &mut parts {
        inspector.apply(part, &found.markers, found.length);
        // A SimpleCov suite guesses the lines of a file that it never loaded. The sum omits the wrong guesses, so drop
        // them here too.
        part.lines.retain(|line| file.coverage.line(line.number).is_some());
    }
    file.totals = file.coverage.totals();
    file.excluded = found.markers.lines;
    file.add_change(tree.policy, map, &source, Reports::Parts(&parts))?;
    notices.extend(new_tests::never_ran(file, &source));
    notices.extend(edit_notice(tree, file));
    Ok((stale, notices))
}

/// Runs every check for reports that were made from another version of the source. `outline` is needed only to check a
/// Go profile's blocks.
pub fn inspect_closely(
    inspector: &Inspector<'_>,
    path: &RepoPath,
    source: &[u8],
    outline: Option<&Outline>,
    sum: &mut FileCoverage,
    parts: &[FileCoverage],
) -> Result<(Inspection, Option<Finding>)> {
    let mut by_blocks = None;
    if let Some(outline) = outline {
        let mut findings = parts.iter().chain([&*sum]).map(|part| stale::by_blocks(path, source, outline, part));
        by_blocks = findings.find_map(Result::transpose).transpose()?;
    }
    let on_blank_line = stale::by_blank_lines(path, source, sum);
    let found = inspector.inspect(path, source, sum)?;
    let stale = stale::by_text(path, &found).or_else(|| stale::by_length(path, &found)).or(on_blank_line).or(by_blocks);
    Ok((found, stale))
}

/// A notice if the file's changed lines are judged in a way that a user may not expect: the file is treated as a test,
/// or could not be parsed.
fn edit_notice(tree: WorkingTree<'_>, file: &MeasuredFile) -> Option<Notice> {
    let path = &file.path;
    let countings: Vec<_> = tree.policy.judging_change_of(path).map(|rule_set| rule_set.counting).collect();
    let counting = *countings.first()?;
    if file.is_test && !countings.iter().any(|counting| counting.count_tests) {
        let with_tests = ChangeCounting { count_tests: true, partial_is_missed: false, ..counting };
        let missed = ChangedCode::of(file, with_tests)?.missed().count();
        if missed == 0 || !named_as_test::may_be_product(tree.tracked, path) {
            return None;
        }
        let what = format!("with {}", text::plural(missed, "missed changed line"));
        return named_as_test::notice(tree.policy, path, &what);
    }
    let why = file.map.as_ref()?.outline.unparsed?;
    if why == Unparsed::NoGrammar || counting.as_reported {
        return None;
    }
    let message = format!("{path} was not parsed, since {}; its lines count as they are reported", why.reason());
    Some(Notice::about(Code::UnparsedFile, path, message))
}

fn source_notices(path: &RepoPath, found: &Inspection, stale: Option<&Finding>) -> Vec<Notice> {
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
