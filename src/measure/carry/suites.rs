//! What the suites that did not run covered in the baseline.

use anyhow::Result;

use crate::baseline::{Baseline, BaselineFile};
use crate::coverage::{FileCoverage, Line, Ratio, RepoPath};
use crate::evidence::MeasuredFile;
use crate::linemap::{LineMap, Successors, WorkingTree};
use crate::policy::ChangeCounting;
use crate::support::ranges;

/// Both baselines have been followed to the working tree, and so hold no changed line.
pub struct CarriedSuites<'a> {
    sum: Baseline,
    /// Of all the suites that are judged together, whether or not they ran.
    whole: Baseline,
    line_map: &'a LineMap,
}

impl<'a> CarriedSuites<'a> {
    /// The change in `tree`, and `successors`, run from the baselines' commit.
    pub fn new(tree: WorkingTree<'_>, successors: &Successors<'a>, suites: &[&Baseline], whole: &Baseline) -> Self {
        Self {
            sum: whole.sum_of(suites).followed(tree, successors),
            whole: whole.followed(tree, successors),
            line_map: successors.line_map,
        }
    }

    /// `files` are sorted by path. `not_run` makes one that only these suites measure, from its lines with no hit.
    /// Each file's changed code has been judged by then, so a carried suite never covers that.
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
        // The whole has dropped the misses that a SimpleCov suite only guessed.
        let counts = |number| whole.line(number).is_some() && !ranges::holds(&file.excluded, number);
        let is_hit = |number| file.coverage.line(number).is_some_and(|line| line.is_hit());
        let lines = carried.lines.iter().filter(|line| counts(line.number()) && !is_hit(line.number()));
        let lines = lines.map(|line| Line { number: line.number(), hits: line.covered().into() }).collect();
        file.coverage.merge(FileCoverage { lines, ..FileCoverage::default() });
        file.totals.lines = Ratio::count(file.coverage.lines.iter().map(|line| line.is_hit()));

        // A baseline only counts branches and functions. Where no line was lost, none of those is taken to be.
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

/// Today's figure, with no more misses than there were `before` and are in the changed code.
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
