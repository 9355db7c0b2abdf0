//! The two rules that compare with the baseline. Each returns None if there is no baseline.

use super::Delta;
use super::figures::Figures;
use super::outcome::{Outcome, lines_of, none_to_measure};
use crate::coverage::{Metric, Percent, Ratio};
use crate::support::text::plural;

fn lost_lines(figures: &Figures<'_>) -> Vec<String> {
    figures.compared.iter().flatten().filter_map(|(path, file)| lines_of(path, &file.lost)).collect()
}

/// One way to compare the baseline's line coverage with the current one.
struct Comparison {
    before: Ratio,
    now: Ratio,
    /// The end of the message, which says which lines this comparison leaves out.
    remark: String,
}

impl Comparison {
    fn is_within(&self, limit: Percent, more_covered: u64) -> bool {
        Ratio::new(self.now.covered + more_covered, self.now.total).drop_within(self.before, limit) == Some(true)
    }
}

/// The plain comparison, then those that leave out the deleted lines, the newly measured old lines, and both. The rule
/// passes if any of them is within the limit.
fn comparisons(figures: &Figures<'_>, before: Ratio, now: Ratio) -> [Comparison; 4] {
    let surviving: Ratio = figures.compared_files().map(|file| file.surviving).sum();
    let entered: Ratio = figures.files.iter().map(|file| file.entered).sum();
    let staying = Ratio::new(now.covered - entered.covered, now.total - entered.total);
    let less_deleted = format!("; without the deleted lines it was {surviving}");
    let less_entered = format!("; without the old code, comments and brackets that the baseline lacks it is {staying}");
    [
        Comparison { before, now, remark: String::new() },
        Comparison { before: surviving, now, remark: less_deleted.clone() },
        Comparison { before, now: staying, remark: less_entered.clone() },
        Comparison { before: surviving, now: staying, remark: less_deleted + &less_entered },
    ]
}

pub fn max_drop(figures: &Figures<'_>, limit: Percent) -> Option<Outcome> {
    let delta = figures.delta()?;
    let before = delta.total.lines;
    let vanished: u64 = figures.compared_files().filter(|file| file.vanished).map(|file| file.surviving.total).sum();
    let measured = figures.total.lines;
    let unstable: u64 = figures.compared_files().map(|file| file.unstable.len() as u64).sum();
    let now = Ratio::new(measured.covered + unstable, measured.total + vanished);
    let judged = Delta::new(delta.total, now, delta.lost_lines, delta.gained_lines);
    let Some(points) = judged.signed() else { return Some(none_to_measure(Metric::Lines)) };

    let mut figure = format!("{points} points, from {before} to {now}");
    if vanished > 0 {
        figure += &format!(" with {} that left the reports as missed", plural(vanished, "line"));
    }
    if unstable > 0 {
        figure += &format!(" with {} as covered", plural(unstable, "unstable line"));
    }
    figure += &format!(", may drop {limit}");
    let comparisons = comparisons(figures, before, now);
    if let Some(comparison) = comparisons.iter().find(|comparison| comparison.is_within(limit, 0)) {
        return Some(Outcome::Met(figure + &comparison.remark));
    }
    let is_enough = |more: &u64| comparisons.iter().any(|comparison| comparison.is_within(limit, *more));
    let more = (1..=now.missed()).find(is_enough).unwrap_or(now.missed());
    let mut details = lost_lines(figures);
    details.extend(figures.edits.iter().filter_map(|edit| lines_of(edit.path, &edit.missed_lines())));
    Some(Outcome::Unmet(format!("{figure}: cover {more} more"), details))
}

pub fn max_lost(figures: &Figures<'_>, limit: u64) -> Option<Outcome> {
    let lost = figures.delta()?.lost_lines as u64;
    let figure = format!("{} lost, {limit} allowed", plural(lost, "line"));
    Some(if lost <= limit {
        Outcome::Met(figure)
    } else {
        Outcome::Unmet(format!("{figure}: cover {} again", lost - limit), lost_lines(figures))
    })
}
