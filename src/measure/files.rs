//! Holds each measured file against its source and its share of the change.

use anyhow::Result;
use rayon::prelude::*;

use super::inspect::{Inspection, Inspector};
use super::{Added, Finding, Kept, MeasuredFile, Moves, Tree, stale};
use crate::coverage::{Code, FileCoverage, Notice, RepoPath};
use crate::support::{Map, ranges, text};
use crate::syntax::language::Language;
use crate::syntax::role::Role;

pub struct Inspected {
    /// The files in scope, sorted by path.
    pub files: Vec<MeasuredFile>,
    pub stale: Vec<Finding>,
    pub notices: Vec<Notice>,
}

pub fn inspect(
    tree: Tree<'_>,
    inspector: &Inspector<'_>,
    mut coverage: Vec<(RepoPath, FileCoverage)>,
    moves: &Moves,
) -> Result<Inspected> {
    coverage.retain(|(path, _)| tree.policy.scope.holds(path));
    tree.tracked.preload(coverage.iter().map(|(path, _)| path))?;
    let kept: Map<(&str, u32), Kept> = moves.0.iter().map(|line| ((&*line.to.0, line.to.1), line.kind)).collect();
    let mut files: Vec<_> = coverage.into_iter().map(|(path, coverage)| MeasuredFile::new(path, coverage)).collect();
    let results: Vec<_> = files.par_iter_mut().map(|file| inspect_file(tree, inspector, file, &kept)).collect();

    let mut inspected = Inspected { files, stale: Vec::new(), notices: Vec::new() };
    for result in results {
        let (stale, notices) = result?;
        inspected.stale.extend(stale);
        inspected.notices.extend(notices);
    }
    Ok(inspected)
}

/// Works in place, since a second copy of every file would be most of a run's memory.
fn inspect_file(
    tree: Tree<'_>,
    inspector: &Inspector<'_>,
    file: &mut MeasuredFile,
    kept: &Map<(&str, u32), Kept>,
) -> Result<(Option<Finding>, Vec<Notice>)> {
    let path = &file.path;
    let found = inspector.inspect(path, &mut file.coverage)?;
    let change = tree.change.to(path).filter(|change| !change.hunks.is_empty());
    let stale = stale::by_content(path, &found, change.is_some());
    let notices = notices(path, &found, stale.is_some());
    if let Some(change) = change {
        let language = Language::of(path);
        for (line, source) in change.added_lines() {
            if Language::is_code(language, source) && !found.markers.excludes(line) {
                file.added.push(Added { line, kept: kept.get(&(&**path, line)).copied() });
            }
        }
        file.edited = change.hunks.iter().map(|hunk| hunk.new.clone()).collect();
        ranges::join(&mut file.edited);
        file.is_test = !file.added.is_empty() && Role::of(path) == Role::Test;
    }
    file.totals = file.coverage.totals();
    file.excluded = found.markers.lines;
    Ok((stale, notices))
}

fn notices(path: &RepoPath, found: &Inspection, is_stale: bool) -> Vec<Notice> {
    let mut notices = Vec::new();
    for line in &found.markers.unclosed {
        let message = format!("{path}:{line} has a START marker with no STOP, so it excludes nothing");
        notices.push(Notice::about(Code::MarkerUnclosed, path, message));
    }
    if let Some(last) = found.past_end
        && !is_stale
    {
        let length = text::plural(found.length, "line");
        let message = format!("{path} has {length}; records up to line {last} were dropped");
        notices.push(Notice::about(Code::StaleReport, path, message));
    }
    notices
}
