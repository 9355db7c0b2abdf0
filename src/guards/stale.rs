//! Signs that a report was made from other code than the working tree's.

use std::ops::Range;
use std::time::SystemTime;

use anyhow::Result;

use super::{Finding, languages, stale_mutants};
use crate::coverage::{FileCoverage, Piece, PieceKind, RepoPath, Versions};
use crate::evidence::inspect::Inspection;
use crate::linemap::WorkingTree;
use crate::resolve::gather::UsedReport;
use crate::support::{Set, ranges, text};
use crate::syntax::language::Language;
use crate::syntax::role::Role;
use crate::syntax::{self, Outline, numbering};

const REMEDY: &str = "run the tests again";

/// How much it proves when a source's modification time is later than a report's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileTimes {
    /// In CI, a file's time is that of its checkout or download.
    Meaningless,
    /// The same as `Meaningless`, but the time of the change's newest commit is used for each changed file.
    OfCommit(SystemTime),
    /// In a local run, a newer source gives only a warning.
    Hint,
    /// In the hook, a newer source is a certain finding.
    Proof,
}

/// Finds a line whose text was different when the report was made.
pub fn by_text(path: &RepoPath, inspection: &Inspection) -> Option<Finding> {
    let line = inspection.differs_at?;
    let message = format!("{path}:{line} is not the text that the report was made from; {REMEDY}");
    Some(Finding { path: path.clone(), certain: true, message })
}

/// Finds a record past the end of a changed file.
pub fn by_length(path: &RepoPath, inspection: &Inspection) -> Option<Finding> {
    let last = inspection.past_end?;
    // Several tools list the line after the last.
    if last <= inspection.length + 1 {
        return None;
    }
    let length = text::plural(inspection.length, "line");
    let remedy = Language::or_unknown(path).how_to_rerun;
    let message = format!("{path} has {length}, but the report has a record for line {last}; {remedy}");
    Some(Finding { path: path.clone(), certain: true, message })
}

/// Finds a record on a blank line of a changed file, in a language whose tools never record blank lines.
pub fn by_blank_lines(path: &RepoPath, source: &[u8], coverage: &FileCoverage) -> Option<Finding> {
    if !Language::or_unknown(path).has_exact_records {
        return None;
    }
    // A module with no statement is recorded on its first line.
    let mut lines = (1..).zip(text::lines(source)).skip(1);
    let (number, _) = lines.find(|(number, line)| line.trim_ascii().is_empty() && coverage.line(*number).is_some())?;
    let message = format!("{path}:{number} is blank, but the report has a record for it; {REMEDY}");
    Some(Finding { path: path.clone(), certain: true, message })
}

/// Finds a block in a changed Go file that does not fit the file's text: it starts outside every function, or overlaps
/// another block. The stale blocks that Go's test cache keeps have no hits, so only blocks that never ran are
/// suspected.
pub fn by_blocks(
    path: &RepoPath,
    source: &[u8],
    outline: &Outline,
    coverage: &FileCoverage,
) -> Result<Option<Finding>> {
    let mut blocks: Vec<&Piece> = coverage.pieces.iter().filter(|piece| piece.kind == PieceKind::Block).collect();
    if blocks.is_empty() || outline.unparsed.is_some() || numbering::has_line_directive(source) {
        return Ok(None);
    }
    blocks.sort_by_key(|block| (block.start, block.end));
    blocks.dedup_by_key(|block| (block.start, block.end));
    let mut functions: Vec<_> = outline.functions_in(outline.span()).map(|function| function.lines.clone()).collect();
    functions.extend(go_functions_by_layout(source).into_iter().filter(|function| outline.is_in_gap(function.start)));
    ranges::join(&mut functions);
    let is_parsed = outline.span().all(|number| !outline.line(number).is_unparsed);
    let outside =
        blocks.iter().find(|block| is_parsed && !block.is_hit && !ranges::holds(&functions, block.start.line));
    if outside.is_some() && !outline.gaps.is_empty() {
        return by_blocks(path, source, &syntax::outline(path, source)?, coverage);
    }
    let overlapping = blocks.windows(2).find(|pair| pair[1].start < pair[0].end && !(pair[0].is_hit && pair[1].is_hit));
    let Some(block) = outside.or(overlapping.map(|pair| &pair[1])) else { return Ok(None) };
    let remedy = Language::or_unknown(path).how_to_rerun;
    let message = format!("{path}:{} does not fit a block that the report has there; {remedy}", block.start.line);
    Ok(Some(Finding { path: path.clone(), certain: true, message }))
}

/// The lines of each Go function, assuming gofmt's layout. This is enough to show that a block is inside a function
/// that was not parsed.
fn go_functions_by_layout(source: &[u8]) -> Vec<Range<u32>> {
    let mut functions = Vec::new();
    let mut start = None;
    for (number, line) in (1..).zip(text::lines(source)) {
        if line.starts_with(b"func ") {
            start = Some(number);
        }
        if line.ends_with(b"}") && !line.starts_with(b"\t") {
            functions.extend(start.take().map(|start| start..number + 1));
        }
    }
    functions
}

/// Finds sources that raw build output has in two versions, because an earlier build left some of its files behind.
pub fn by_leftovers(tree: WorkingTree<'_>, reports: &[UsedReport], times: FileTimes) -> Vec<Finding> {
    let mut findings = Vec::new();
    for report in reports {
        for (path, compiled) in report.compiled.iter().filter(|(path, _)| tree.policy.scope.holds(path)) {
            if let Some(message) = compiled.mix(path) {
                findings.push(Finding { path: path.clone(), certain: true, message });
            } else if tree.change.to(path).is_some()
                && let Some(edited) = tree.tracked.entry(path).and_then(|entry| entry.modified)
                // In CI, a checkout is newer than all of a build's files or than none, so this test works there too.
                && compiled.oldest_time < edited
                && report.built >= Some(edited)
            {
                let message = format!(
                    "{} is older than the changed file {path}, and the last build did not replace it; {}",
                    compiled.oldest,
                    compiled.oldest_kind.remedy()
                );
                let certain = times == FileTimes::Proof || compiled.versions == Versions::PerhapsTwo;
                findings.push(Finding { path: path.clone(), certain, message });
            }
        }
    }
    findings
}

/// Finds changed sources that are newer than their reports. Files that are already `known` to be stale are skipped.
pub fn by_age(tree: WorkingTree<'_>, reports: &[UsedReport], times: FileTimes, known: &[Finding]) -> Vec<Finding> {
    if times == FileTimes::Meaningless {
        return Vec::new();
    }
    let known: Set<&RepoPath> = known.iter().map(|finding| &finding.path).collect();
    let languages: Vec<Set<String>> = reports
        .iter()
        .map(|report| languages::measured(tree.policy, report.files.iter().map(|file| &**file)))
        .collect();
    let mut findings = Vec::new();
    for (path, _) in tree.change.edited().filter(|(path, _)| !known.contains(path)) {
        let Some(edited) = tree.tracked.entry(path).and_then(|entry| entry.modified) else { continue };
        let edited = if let FileTimes::OfCommit(committed) = times { committed } else { edited };
        let naming: Vec<_> = reports.iter().filter(|report| report.files.binary_search(path).is_ok()).collect();
        let mut message = naming.iter().find_map(|report| older_report(report, path, edited));
        message = message.or_else(|| naming.iter().find_map(|report| older_programs(report, path, edited)));
        // Editing a test can make the reports of its language stale. Editing an example or a script cannot.
        if naming.is_empty() && tree.policy.role(path) != Role::Support {
            // A mutation run that found nothing to mutate names no file, and so no language.
            let of_language = reports.iter().zip(&languages).filter(|(report, names)| {
                names.contains(Language::name_of(path)) || (report.files.is_empty() && Language::of(path).is_some())
            });
            let newest = of_language.map(|(report, _)| report).max_by_key(|report| report.modified);
            message = newest.and_then(|report| older_report(report, path, edited));
        }
        if let Some(message) = message {
            findings.push(Finding { path: path.clone(), certain: times == FileTimes::Proof, message });
        }
    }
    findings
}

fn older_report(report: &UsedReport, path: &str, edited: SystemTime) -> Option<String> {
    let remedy = if report.has_mutants { stale_mutants::REMEDY } else { REMEDY };
    (report.modified? < edited).then(|| format!("{} is older than the changed file {path}; {remedy}", report.name))
}

fn older_programs(report: &UsedReport, path: &str, edited: SystemTime) -> Option<String> {
    let name = &report.name;
    (report.built? < edited)
        .then(|| format!("the programs that wrote {name} are older than the changed file {path}; build, and {REMEDY}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coverage::Line;

    #[test]
    fn a_record_just_past_the_end_is_no_sign_and_one_further_is() {
        let is_stale = |last| {
            by_length(&RepoPath::new("a.c"), &Inspection { length: 9, past_end: Some(last), ..Inspection::default() })
                .is_some()
        };
        assert!(!is_stale(10));
        assert!(is_stale(11));
    }

    #[test]
    fn a_record_on_a_blank_line_is_a_sign_only_where_tools_write_none() {
        let coverage = FileCoverage { lines: vec![Line { number: 2, hits: 0 }], ..FileCoverage::default() };
        let is_stale = |path| by_blank_lines(&RepoPath::new(path), b"a\n\nb\n", &coverage).is_some();
        assert!(is_stale("a.py"));
        assert!(!is_stale("a.go"));
    }
}
