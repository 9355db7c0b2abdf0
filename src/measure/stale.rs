//! Signs that a report, or a diff, was made from other code than the working tree's.

use std::time::SystemTime;

use anyhow::Result;

use super::inspect::Inspection;
use super::{Finding, MeasuredFile, Tree};
use crate::coverage::RepoPath;
use crate::resolve::gather::UsedReport;
use crate::support::{Set, text};
use crate::syntax::language::Language;
use crate::syntax::role::Role;

const REMEDY: &str = "run the tests again";

/// What it shows that a source is newer than a report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileTimes {
    /// In CI, a file's time is that of its checkout or download.
    Meaningless,
    Hint,
    Proof,
}

pub fn by_content(path: &RepoPath, inspection: &Inspection, is_changed: bool) -> Option<Finding> {
    let message = if let Some(line) = inspection.differs_at {
        format!("{path}:{line} is not the text that the report was made from; {REMEDY}")
    } else if !is_changed {
        return None;
    // Several tools list the line after the last.
    } else if let Some(last) = inspection.past_end.filter(|&last| last > inspection.length + 1) {
        let length = text::plural(inspection.length, "line");
        format!("{path} has {length}, but the report has a record for line {last}; {REMEDY}")
    } else {
        format!("{path}:{} is blank, but the report has a record for it; {REMEDY}", inspection.recorded_blank?)
    };
    Some(Finding { path: path.clone(), certain: true, message })
}

/// Changed sources that are newer than a report that names them or than its programs, or than every report of their language.
/// Those that are `known` to be stale are left out.
pub fn by_age(tree: Tree<'_>, reports: &[UsedReport], times: FileTimes, known: &[Finding]) -> Vec<Finding> {
    if times == FileTimes::Meaningless {
        return Vec::new();
    }
    let known: Set<&RepoPath> = known.iter().map(|finding| &finding.path).collect();
    let languages: Vec<Set<String>> =
        reports.iter().map(|report| Language::names_of(report.files.iter().map(|file| &**file))).collect();
    let mut findings = Vec::new();
    for (path, _) in tree.change.edited().filter(|(path, _)| !known.contains(path)) {
        let Some(edited) = tree.tracked.entry(path).and_then(|entry| entry.modified) else { continue };
        let is_older = |time: Option<SystemTime>| time.is_some_and(|time| time < edited);
        let naming: Vec<_> = reports.iter().filter(|report| report.files.binary_search(path).is_ok()).collect();
        // An example or a script that no report names has no bearing on any.
        let has_bearing = tree.policy.role(path) != Role::Support;
        let of_language =
            reports.iter().zip(&languages).filter(|(_, names)| has_bearing && names.contains(Language::name_of(path)));
        let newest_of_language = of_language.map(|(report, _)| report).max_by_key(|report| report.modified);
        let oldest_naming = naming.iter().copied().min_by_key(|report| report.modified);
        let message =
            if let Some(report) = oldest_naming.or(newest_of_language).filter(|report| is_older(report.modified)) {
                format!("{} is older than the changed file {path}; {REMEDY}", report.name)
            } else if let Some(report) = naming.iter().find(|report| is_older(report.built)) {
                format!(
                    "the programs that wrote {} are older than the changed file {path}; build, and {REMEDY}",
                    report.name
                )
            } else {
                continue;
            };
        findings.push(Finding { path: path.clone(), certain: times == FileTimes::Proof, message });
    }
    findings
}

/// Measured files in which a `--diff` file's added lines are not where it says.
pub fn against_patch(tree: Tree<'_>, measured: &[MeasuredFile]) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for (path, file) in tree.change.edited().filter(|(path, _)| MeasuredFile::find(measured, path).is_some()) {
        let source = tree.tracked.text(path)?;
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
