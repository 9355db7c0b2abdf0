//! Holds each measured or changed file against its source.

use anyhow::Result;
use rayon::prelude::*;

use crate::coverage::{Code, FileCoverage, Notice, RepoPath};
use crate::measure::inspect::Inspector;
use crate::measure::markers::Markers;
use crate::measure::{Added, Finding, Kept, MeasuredFile, Measurement, Moves};
use crate::measure::{stale, unmeasured};
use crate::policy::Policy;
use crate::repo::{Change, Tracked};
use crate::support::{Map, Set, ranges, text};
use crate::syntax::language::Language;
use crate::syntax::role::Role;

/// The working tree, as the policy and the change see it.
pub struct Tree<'a> {
    pub policy: &'a Policy,
    pub tracked: &'a Tracked,
    pub change: &'a Change,
    pub inspector: &'a Inspector<'a>,
}

impl Tree<'_> {
    pub fn inspect_all(
        &self,
        mut files: Vec<(RepoPath, FileCoverage)>,
        moves: &Moves,
        measurement: &mut Measurement,
    ) -> Result<()> {
        files.retain(|(path, _)| self.policy.scope.holds(path));
        self.tracked.preload(files.iter().map(|(path, _)| path))?;
        let kept: Map<(&str, u32), Kept> = moves.0.iter().map(|line| ((&*line.to.0, line.to.1), line.kind)).collect();
        measurement.files = files.into_iter().map(|(path, coverage)| MeasuredFile::new(path, coverage)).collect();
        let inspected: Vec<_> = measurement.files.par_iter_mut().map(|file| self.inspect(file, &kept)).collect();
        for result in inspected {
            let (stale, notices) = result?;
            measurement.stale.extend(stale);
            measurement.notices.extend(notices);
        }
        Ok(())
    }

    fn inspect(
        &self,
        file: &mut MeasuredFile,
        kept: &Map<(&str, u32), Kept>,
    ) -> Result<(Option<Finding>, Vec<Notice>)> {
        let path = &file.path;
        let found = self.inspector.inspect(path, &mut file.coverage)?;
        let change = self.change.to(path).filter(|change| !change.hunks.is_empty());
        let stale = stale::by_content(path, &found, change.is_some());
        let past_end = found.past_end.filter(|_| stale.is_none()).map(|last| {
            Notice::about(
                Code::StaleReport,
                path,
                format!("{path} has {}; records up to line {last} were dropped", text::plural(found.length, "line")),
            )
        });
        let unclosed = found.markers.unclosed.iter().map(|line| {
            Notice::about(
                Code::MarkerUnclosed,
                path,
                format!("{path}:{line} has a START marker with no STOP, so it excludes nothing"),
            )
        });
        let notices = unclosed.chain(past_end).collect();
        let language = change.and_then(|_| Language::of(path));
        let added = change.into_iter().flat_map(|change| change.added_lines());
        let added =
            added.filter(|(line, source)| Language::is_code(language, source) && !found.markers.excludes(*line));
        file.added = added.map(|(line, _)| Added { line, kept: kept.get(&(&**path, line)).copied() }).collect();
        file.edited = change.iter().flat_map(|change| &change.hunks).map(|hunk| hunk.new.clone()).collect();
        ranges::join(&mut file.edited);
        file.is_test = !file.added.is_empty() && Role::of(path) == Role::Test;
        file.totals = file.coverage.totals();
        file.excluded = found.markers.lines;
        Ok((stale, notices))
    }

    /// Looks at the changed files of the measured languages, whether or not a report names them.
    pub fn inspect_change(&self, languages: &Set<String>, measurement: &mut Measurement) -> Result<()> {
        let counts = |path: &str| {
            self.policy.scope.holds(path)
                && languages.contains(Language::name_of(path))
                && self.tracked.get(path).is_some()
        };
        let edited: Vec<_> = self.change.edited().filter(|(path, _)| counts(path)).collect();
        let found = edited.par_iter().map(|(path, change)| {
            let finding = unmeasured::check(
                path,
                change,
                &self.tracked.text(path)?,
                measurement.file(path).map(|file| &file.coverage),
            );
            let marked = || {
                change.added_lines().filter(|(_, line)| Markers::count_in(line) > 0).map(|(line, _)| line.to_string())
            };
            let marker = (Markers::count_in(&change.added) > Markers::count_in(&change.removed)).then(|| {
                Notice::about(
                    Code::MarkerAdded,
                    path,
                    format!("the change adds an exclusion marker at {path}:{}", text::some_of(marked(), 10)),
                )
            });
            Ok((finding, marker))
        });
        for (finding, marker) in found.collect::<Result<Vec<_>>>()? {
            measurement.unmeasured.extend(finding);
            measurement.notices.extend(marker);
        }
        Ok(())
    }
}
