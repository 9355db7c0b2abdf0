//! `llvm-cov export`. Lines are those that its lcov export gives; branches and functions are those of its own figures.

mod branches;
mod functions;
mod lines;

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::scan::json::each_field;
use super::scan::number::Count;
use super::{Exceptions, Format, Section, Sink};
use crate::support::Map;
use branches::{Branches, Condition, Position};
use functions::{BRANCH_FILE, Functions};

pub const FORMAT: Format = Format {
    name: "llvm-cov JSON",
    recognises: |head| {
        head.after_key("data").is_some_and(|data| data.starts_with(b"["))
            && head.has_key(&["files"])
            && head.has_key(&["segments", "filename", "branches", "totals"])
    },
    read,
    no_lines_help: "run llvm-cov export without --summary-only",
};

#[derive(Deserialize)]
struct File {
    filename: String,
    segments: Option<Vec<lines::Segment>>,
    #[serde(default)]
    branches: Vec<Region>,
    #[serde(default)]
    expansions: Vec<Expansion>,
    #[serde(default)]
    mcdc_records: Vec<IgnoredAny>,
    #[serde(default)]
    summary: Summary,
}

/// The start's line and column, the end's, then counts and file indexes.
type Region = Vec<Count>;

/// A macro's use, with the branches within it.
#[derive(Deserialize)]
struct Expansion {
    source_region: Region,
    #[serde(default)]
    branches: Vec<Region>,
}

#[derive(Default, Deserialize)]
struct Summary {
    branches: Option<Figure>,
}

#[derive(Deserialize)]
struct Figure {
    count: usize,
}

/// A file whose lines are read, and whose functions are yet to come.
struct Pending {
    section: Section,
    /// The file's own list of branches, which includes constant conditions and those of every instance. It is used only
    /// if the export's functions do not list branches.
    conditions: Vec<Condition>,
    stated_branches: Option<usize>,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    sink.facts.exceptions = Exceptions::Known;
    each_field(input, "data", |json| {
        json.array(|json| {
            // Functions are listed apart from files, and include those of files that were filtered out.
            let mut files: Map<String, Pending> = Map::default();
            let mut functions = Functions::default();
            json.object(|json, key| match key.as_str() {
                "files" => json.array(|json| start(json.value()?, &mut files, sink)),
                "functions" => json.array(|json| functions.add(json.value()?)),
                _ => json.skip(),
            })?;
            for file in files.into_values() {
                finish(file, &mut functions, sink)?;
            }
            Ok(())
        })
    })
}

fn start(file: File, files: &mut Map<String, Pending>, sink: &mut Sink<'_>) -> Result<()> {
    sink.facts.summary_only |= file.segments.is_none();
    sink.facts.has_mcdc |= !file.mcdc_records.is_empty();
    let pending = files.entry(file.filename).or_insert_with_key(|path| Pending {
        section: sink.start(path),
        conditions: Vec::new(),
        stated_branches: file.summary.branches.map(|figure| figure.count),
    });
    lines::record(&file.segments.unwrap_or_default(), &mut pending.section, sink)?;
    // LLVM 22 lists a macro's branches where it is defined too.
    for branch in file.branches.iter().filter(|branch| branch.get(BRANCH_FILE).is_none_or(|file| file.hits == 0)) {
        pending.conditions.push(Condition::new(branch, None)?);
    }
    for Expansion { source_region, branches } in &file.expansions {
        let used_at = source_region.first_chunk().map(|&[line, column]| Position::new(line, column));
        let mut within = branches.iter().map(|branch| Condition::new(branch, used_at)).collect::<Result<Vec<_>>>()?;
        branches::number_repeats(&mut within);
        pending.conditions.extend(within);
    }
    Ok(())
}

fn finish(file: Pending, functions: &mut Functions, sink: &mut Sink<'_>) -> Result<()> {
    let mut section = file.section;
    let mut of_functions: Option<Branches> = None;
    for (start, function) in functions.take(&section.path.text) {
        section.function(function.name, start.line, function.end, function.calls.into())?;
        if !function.conditions.is_empty() {
            let all = of_functions.get_or_insert_default();
            all.counted.extend(branches::of_best_instance(&function.conditions));
            if function.conditions.len() > 1 {
                all.of_instances.extend(function.conditions.into_iter().flatten());
            }
        }
    }
    // With no functions in the export, instances cannot be told apart.
    let of_file = || Branches { counted: branches::sum_by_place(file.conditions), of_instances: Vec::new() };
    let all = of_functions.unwrap_or_else(of_file);
    sink.facts.has_hidden_constants |= branches::record(all, file.stated_branches, &mut section)?;
    sink.finish(section)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::formats::tests::{branches, totals};
    use crate::fuzzing::read;

    fn export(listed: Value, stated: u32, functions: &[Value]) -> String {
        let segments = json!([[1, 1, 1, true, true], [1, 9, 0, false, false]]);
        let summary = json!({"branches": {"count": stated}});
        let file = json!({"filename": "a.c", "segments": segments, "branches": listed, "summary": summary});
        json!({"data": [{"files": [file], "functions": functions}]}).to_string()
    }

    /// A function that starts on line 1, and on line 9 uses a macro that uses another.
    fn function(name: &str, column: u32, calls: u32, branches: Value) -> Value {
        let regions = json!([[1, column, 20, 2, calls, 0, 0, 0], [40, 3, 40, 8, 1, 1, 2, 1], [9, 3, 9, 7, 1, 0, 1, 1]]);
        let files = ["a.c", "m.h", "m.h"];
        json!({"name": name, "count": calls, "filenames": files, "regions": regions, "branches": branches})
    }

    fn branch(line: u32, width: u32, [taken, not_taken]: [u32; 2], file: u32) -> Value {
        json!([line, 10, line, 10 + width, taken, not_taken, file, 0, 4])
    }

    #[test]
    fn a_macros_branches_count_once_where_it_is_used() {
        let in_macro = branch(41, 7, [1, 0], 2);
        let constant = branch(3, 7, [0, 0], 0);
        let report = export(json!([constant, in_macro]), 4, &[function("f", 1, 1, json!([in_macro, in_macro]))]);
        assert_eq!(branches(report), "9:2/4");
    }

    #[test]
    fn a_macro_that_is_used_from_no_place_has_no_branches_and_hides_none() {
        let listed = json!([branch(3, 9, [1, 0], 0), branch(4, 9, [0, 0], 0), branch(41, 7, [1, 1], 3)]);
        let report = export(json!([]), 4, &[function("f", 1, 1, listed)]);
        assert_eq!(totals(&report), "1/1 1/4 1/1");
        assert!(!read(report.as_bytes()).unwrap().0.has_hidden_constants);
    }

    #[test]
    fn a_template_is_one_function_with_its_best_instances_branches() {
        let functions = [
            function("f<a>", 1, 1, json!([branch(3, 7, [1, 0], 0), branch(4, 7, [0, 1], 0)])),
            function("f<b>", 1, 0, json!([branch(3, 7, [0, 0], 0), branch(5, 7, [0, 0], 0), branch(6, 7, [0, 0], 0)])),
            function("f<c>", 1, 1, json!([branch(3, 7, [0, 1], 0)])),
            function("neighbour", 30, 0, json!([])),
        ];
        assert_eq!(totals(export(json!([]), 6, &functions)), "1/1 2/6 1/2");
    }

    #[test]
    fn a_constant_that_cannot_be_found_leaves_the_totals_and_hides_no_miss() {
        let listed = json!([branch(3, 9, [1, 0], 0), branch(4, 4, [1, 0], 0), branch(41, 1, [0, 1], 2)]);
        for (stated, by_line, is_hidden) in [
            (6, "3:1/2 4:1/2 9:1/2", false),
            (5, "3:1/2 4:1/2 9:1/1", false),
            (4, "3:1/2 4:1/2 9:1/1", true),
            (3, "3:1/1 4:1/1 9:1/1", false),
        ] {
            let report = export(json!([]), stated, &[function("f", 1, 1, listed.clone())]);
            assert_eq!((totals(&report), branches(&report)), (format!("1/1 3/{stated} 1/1"), by_line.into()));
            assert_eq!(read(report.as_bytes()).unwrap().0.has_hidden_constants, is_hidden, "{stated}");
        }
    }

    #[test]
    fn a_summary_that_does_not_fit_takes_no_miss_away() {
        assert_eq!(branches(export(json!([]), 0, &[function("f", 1, 1, json!([branch(3, 9, [1, 0], 0)]))])), "3:1/2");
    }

    #[test]
    fn with_no_functions_the_files_own_list_serves() {
        let listed = json!([
            branch(3, 7, [1, 0], 0),
            branch(3, 7, [0, 1], 0),
            branch(5, 7, [0, 0], 0),
            branch(41, 7, [1, 0], 2)
        ]);
        let report = export(listed, 2, &[]);
        assert_eq!(branches(&report), "3:2/2");
        assert!(!read(report.as_bytes()).unwrap().0.has_hidden_constants);
    }
}
