//! Maps the reports' function records to the functions in the source. A compiler may make several records for one
//! function, such as a template's instances or a destructor's variants.

use std::collections::BTreeMap;

use compact_str::CompactString;

use super::judge::FileInputs;
use super::source::Source;
use crate::coverage::{Function, Ratio};
use crate::support::{ranges, symbol};
use crate::syntax;

/// The reported functions that may be changed: their records, or their functions in the source, hold one of the sorted
/// `lines`.
pub fn around(lines: &[u32], source: &Source<'_>, inputs: FileInputs<'_>) -> Vec<Function> {
    let changed: Vec<&syntax::Function> =
        source.outline.functions_holding(lines).map(|(_, function)| function).collect();
    let mut functions = Vec::new();
    for (start, records) in by_line(inputs) {
        let holds_change = |record: &&Function| !ranges::within(lines, &(start..record.end + 1)).is_empty();
        if records.iter().any(holds_change) || changed.iter().any(|function| starts_at(function, start)) {
            functions.extend(as_written(&records, source));
        }
    }
    functions
}

/// The function records that start on each line. If two tools name one function differently, the merged coverage has it
/// twice, so each line gets the best-covered list that has no such duplicates.
fn by_line(inputs: FileInputs<'_>) -> BTreeMap<u32, Vec<&Function>> {
    let ratio = |functions: &[&Function]| Ratio::count(functions.iter().map(|function| function.hits > 0));
    let mut best: BTreeMap<u32, Vec<&Function>> = BTreeMap::new();
    for (coverage, is_sum) in inputs.reports.iter().map(|report| (*report, false)).chain([(inputs.sum, true)]) {
        let functions: Vec<&Function> = coverage.counted_functions().collect();
        for of_line in functions.chunk_by(|a, b| a.start == b.start) {
            let known = best.entry(of_line[0].start).or_default();
            let has_twins = is_sum && of_line.len() > known.len();
            if !has_twins && (known.is_empty() || ratio(of_line).rank(ratio(known)).is_ge()) {
                *known = of_line.to_vec();
            }
        }
    }
    best
}

/// Tools put a function's record anywhere from its first line to its opening brace.
fn starts_at(function: &syntax::Function, line: u32) -> bool {
    (function.lines.start..=function.body.start.line).contains(&line)
}

/// The functions that the records of one line stand for.
fn as_written(records: &[&Function], source: &Source<'_>) -> Vec<Function> {
    let start = records[0].start;
    let on_line = [start];
    let written: Vec<&syntax::Function> = source
        .outline
        .functions_holding(&on_line)
        .map(|(_, function)| function)
        .filter(|function| starts_at(function, start))
        .collect();
    // Thunks and clones have names of their own, so if the source has one function here, all records are merged
    // whatever their names.
    let is_all_one = source.language.has_function_variants && written.len() == 1;
    let mut joined: BTreeMap<CompactString, Function> = BTreeMap::new();
    for &record in records {
        let name = symbol::demangled(&record.name);
        let key = if is_all_one {
            CompactString::default()
        } else if source.language.has_function_variants || name != record.name {
            symbol::stem(&record.name).into()
        } else {
            record.name.clone()
        };
        let function = joined.entry(key).or_insert(Function { name: name.into(), hits: 0, ..record.clone() });
        function.hits = function.hits.saturating_add(record.hits);
        function.end = function.end.max(record.end);
    }
    let mut functions: Vec<Function> = joined.into_values().collect();
    if let ([function], [only]) = (functions.as_mut_slice(), written.as_slice())
        && let Some(name) = &only.name
    {
        function.name = name.into();
    }
    functions
}
