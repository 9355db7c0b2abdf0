//! Adds the baseline's coverage for the suites that did not run.

use anyhow::Result;

use crate::baseline::{Baseline, BaselineFile};
use crate::coverage::{FileCoverage, Line, Ratio, RepoPath};
use crate::evidence::MeasuredFile;
use crate::linemap::{LineMap, Successors, WorkingTree};
use crate::policy::ChangeCounting;
use crate::support::ranges;

/// The coverage of the suites that did not run. Both baselines are mapped to the working tree, so they contain no
/// changed line.
pub struct CarriedSuites<'a> {
    sum: Baseline,
    /// The baseline of all the suites that are judged together, whether or not they ran.
    whole: Baseline,
    line_map: &'a LineMap,
}

impl<'a> CarriedSuites<'a> {
    /// The change in `tree` and `successors` must both start at the baselines' commit.
    pub fn new(tree: WorkingTree<'_>, successors: &Successors<'a>, suites: &[&Baseline], whole: &Baseline) -> Self {
        Self {
            sum: whole.sum_of(suites).followed(tree, successors),
            whole: whole.followed(tree, successors),
            line_map: successors.line_map,
        }
    }

    /// Adds the carried coverage to `files`, which must be sorted by path. For a file that only the carried suites
    /// measure, `not_run` builds the entry from the file's lines with no hits. Changed code has already been judged, so
    /// a carried suite never covers it.
    pub fn add_to(
        &self,
        files: &mut Vec<MeasuredFile>,
        not_run: impl Fn(&RepoPath, FileCoverage) -> Result<MeasuredFile>,
    ) -> Result<()> {
        let reported = files.len();
        for carried in &self.sum.files {
            let Some(whole) = self.whole.file(&carried.path) else { continue };
            match files[..reported].binary_search_by(|file| file.path.cmp(&carried.path)) {
                Ok(index) => self.add_to_file(&mut files[index], carried, whole),
                Err(_) => {
                    let lines = whole.lines.iter().map(|line| Line { number: line.number(), hits: 0 }).collect();
                    let mut file = not_run(&carried.path, FileCoverage { lines, ..FileCoverage::default() })?;
                    file.carried = true;
                    self.add_to_file(&mut file, carried, whole);
                    files.push(file);
                }
            }
        }
        files.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(())
    }

    fn add_to_file(&self, file: &mut MeasuredFile, carried: &BaselineFile, whole: &BaselineFile) {
        // A SimpleCov suite guesses the lines of a file that it never loaded. `whole` omits the wrong guesses, so only
        // its lines count.
        let counts = |number| whole.line(number).is_some() && !ranges::holds(&file.excluded, number);
        let is_hit = |number| file.coverage.line(number).is_some_and(|line| line.is_hit());
        let lines = carried.lines.iter().filter(|line| counts(line.number()) && !is_hit(line.number()));
        let lines = lines.map(|line| Line { number: line.number(), hits: line.covered().into() }).collect();
        file.coverage.merge(FileCoverage { lines, ..FileCoverage::default() });
        file.totals.lines = Ratio::count(file.coverage.lines.iter().map(|line| line.is_hit()));

        // A baseline has only counts of branches and functions. If no line was lost, assume that no branch or function
        // was lost either.
        let is_missed = |number| file.coverage.line(number).is_some_and(|line| !line.is_hit());
        let has_lost = whole.lines.iter().any(|line| line.covered() && is_missed(line.number()));
        let before = if carried.has_covered_line() && !has_lost { whole } else { carried };
        let map = self.line_map.of(&file.path);
        let changed: Vec<u32> =
            map.iter().flat_map(|map| map.changed(ChangeCounting::default())).map(|line| line.number).collect();
        let new_branches = changed.iter().map(|&number| file.coverage.branches_on(number).missed()).sum();
        let uncalled = file.coverage.counted_functions().filter(|function| function.hits == 0);
        let new_functions = uncalled.filter(|function| changed.binary_search(&function.start).is_ok()).count();
        file.totals.branches = no_worse_than(before.branches, new_branches, file.totals.branches);
        file.totals.functions = no_worse_than(before.functions, new_functions as u64, file.totals.functions);
    }
}

/// Today's ratio, with its misses capped at the misses in `before` plus `changed_misses`.
fn no_worse_than(before: Ratio, changed_misses: u64, today: Ratio) -> Ratio {
    if today.total == 0 {
        return before;
    }
    if before.covered == 0 {
        return today;
    }
    Ratio::new(today.total - today.missed().min(before.missed() + changed_misses), today.total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_carried_figure_excuses_old_misses_and_no_new_one() {
        assert_eq!(no_worse_than(Ratio::new(7, 8), 0, Ratio::new(2, 8)), Ratio::new(7, 8));
        assert_eq!(no_worse_than(Ratio::new(7, 8), 2, Ratio::new(2, 10)), Ratio::new(7, 10));
        assert_eq!(no_worse_than(Ratio::new(3, 8), 0, Ratio::new(6, 8)), Ratio::new(6, 8));
        assert_eq!(no_worse_than(Ratio::default(), 0, Ratio::new(2, 8)), Ratio::new(2, 8));
    }
}
