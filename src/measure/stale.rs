//! Signs that a report, or a diff, was made from other code than the working tree's.

use anyhow::Result;

use super::Finding;
use super::inspect::Inspection;
use crate::coverage::RepoPath;
use crate::repo::{Change, Tracked};
use crate::resolve::gather::UsedReport;
use crate::support::{Set, text};
use crate::syntax::language::Language;

const REMEDY: &str = "run the tests again";

pub fn by_content(path: &RepoPath, inspection: &Inspection, is_changed: bool) -> Option<Finding> {
    let message = match (inspection.differs_at, inspection.past_end) {
        (Some(line), _) => format!("{path}:{line} is not the text that the report was made from; {REMEDY}"),
        // Several tools list the line after the last.
        (_, Some(last)) if is_changed && last > inspection.length + 1 => {
            format!(
                "{path} has {}, but the report has a record for line {last}; {REMEDY}",
                text::plural(inspection.length, "line")
            )
        }
        _ => return None,
    };
    Some(Finding { path: path.clone(), certain: true, message })
}

/// Changed sources that are newer than a report that names them, or than every report of their language.
pub fn by_age(reports: &[UsedReport], change: &Change, tracked: &Tracked, certain: bool) -> Vec<Finding> {
    let languages: Vec<Set<String>> = reports.iter().map(|report| Language::names_of(report.files.iter())).collect();
    let finding = |path: &RepoPath| {
        let naming = reports.iter().filter(|report| report.files.binary_search(path).is_ok());
        let of_language = reports
            .iter()
            .zip(&languages)
            .filter(|(_, known)| known.contains(Language::name_of(path)))
            .map(|(report, _)| report);
        let report =
            naming.min_by_key(|report| report.modified).or_else(|| of_language.max_by_key(|report| report.modified))?;
        let message = format!("{} is older than the changed file {path}; {REMEDY}", report.name);
        (report.modified? < tracked.entry(path)?.modified?).then(|| Finding { path: path.clone(), certain, message })
    };
    change.edited().filter_map(|(path, _)| finding(path)).collect()
}

/// Files in which a `--diff` file's added lines are not where it says.
pub fn against_patch(change: &Change, tracked: &Tracked, is_measured: impl Fn(&str) -> bool) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for (path, file) in change.edited().filter(|(path, _)| is_measured(path)) {
        let source = tracked.text(path)?;
        let lines: Vec<&[u8]> = text::lines(&source).collect();
        // A shell may have recoded the diff, so only ASCII is compared.
        let ascii = |line: &[u8]| line.trim_ascii().iter().copied().filter(u8::is_ascii).collect::<Vec<_>>();
        let is_there =
            |number: u32, added: &[u8]| lines.get(number as usize - 1).is_some_and(|line| ascii(line) == ascii(added));
        if let Some((number, _)) = file.added_lines().find(|(number, added)| !is_there(*number, added)) {
            let message =
                format!("{path}:{number} is not the line that the diff adds there; make the diff from this tree");
            findings.push(Finding { path: path.clone(), certain: false, message });
        }
    }
    Ok(findings)
}
