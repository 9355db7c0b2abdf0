//! The mutation-testing-report JSON of Stryker for JavaScript, .NET and Scala, and of Mull.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;
use serde_json::Value;

use super::Format;
use super::report::{MutationReport, unfinished, unknown_status};
use crate::coverage::{Column, LineChecksum, Mutant, MutantStatus, Mutation, Point};
use crate::formats::head::{Head, first_entry};
use crate::formats::scan::json::{Json, each_known};
use crate::formats::scan::malformed;
use crate::support::problem::Problem;
use crate::support::{path, text};

pub const FORMAT: Format = Format { name: "Stryker JSON", recognises, read };

/// `schemaVersion` may come after all the sources, beyond the head, so the first key of the first file also counts as
/// proof of the format.
fn recognises(head: &Head<'_>) -> bool {
    if !head.has_key(&["schemaVersion", "mutants", "language", "source"]) {
        return false;
    }
    let files = head.after_top_key("files");
    let first_file = files.and_then(first_entry).and_then(|(_, file)| first_entry(file));
    let has_no_files = files.and_then(|files| files.strip_prefix(b"{")).is_some_and(is_closed);
    let has = |key| head.after_top_key(key).is_some();
    matches!(first_file, Some((b"language" | b"source" | b"mutants", _)))
        || (has("schemaVersion") && (has_no_files || has("thresholds") || has("testFiles")))
}

fn is_closed(rest: &[u8]) -> bool {
    rest.trim_ascii_start().starts_with(b"}")
}

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    language: String,
    /// Mull leaves it empty where it could not read the file.
    source: Option<String>,
    mutants: Vec<Written>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Written {
    location: Location,
    status: String,
    replacement: Option<String>,
    description: Option<String>,
    mutator_name: Option<String>,
}

#[derive(Deserialize)]
struct Location {
    start: Place,
    end: Option<Place>,
}

/// Both count from 1.
#[derive(Clone, Copy, Deserialize)]
struct Place {
    line: u64,
    column: u64,
}

fn read(input: &mut dyn BufRead, report: &mut MutationReport) -> Result<()> {
    let mut is_known = false;
    each_known(input, |json| {
        let has_files = document(json, report)?;
        is_known |= has_files;
        Ok(has_files)
    })?;
    if !is_known {
        return Err(malformed("it has no `files`").into());
    }
    // Stryker4s may give a root with which its paths already start.
    let is_in_paths = |root: &str| report.files.keys().all(|file| path::below(root, &path::clean(file)).is_some());
    report.roots.retain(|root| !is_in_paths(&path::clean(root)));
    Ok(())
}

/// Reads one document, and returns whether it has `files`.
fn document(json: &mut Json<'_>, report: &mut MutationReport) -> Result<bool> {
    let mut has_files = false;
    json.object(|json, key| {
        match key.as_str() {
            "files" => {
                has_files = true;
                json.object(|json, path| file(&path, json.value()?, report))?;
            }
            "projectRoot" => report.roots.extend(json.value::<Option<String>>()?),
            "schemaVersion" => check_version(&json.value()?)?,
            _ => json.skip()?,
        }
        Ok(())
    })?;
    Ok(has_files)
}

fn check_version(version: &Value) -> Result<()> {
    let version = version.as_str().map_or_else(|| version.to_string(), String::from);
    if matches!(version.split('.').next(), Some("1" | "2")) {
        return Ok(());
    }
    let what = format!("its schemaVersion is {}, and gatecov reads 1 and 2", text::quoted(version.as_bytes()));
    Err(Problem::new(what).help("upgrade gatecov, or use an earlier release of the mutation tool").into())
}

fn file(path: &str, file: File, report: &mut MutationReport) -> Result<()> {
    report.file(path)?.checksums.extend(checksums(file.source.unwrap_or_default()));
    let is_mulls = matches!(file.language.as_str(), "c" | "cpp");
    let point = |place: Place| {
        let offset = u32::try_from(place.column.saturating_sub(1)).unwrap_or(u32::MAX);
        Point::new(place.line, if is_mulls { Column::Bytes(offset) } else { Column::Utf16(offset) })
    };
    for written in file.mutants {
        let status = match written.status.as_str() {
            "Killed" | "Timeout" => MutantStatus::Detected,
            // Mull gives this status when the tests crashed, which means that they failed.
            "RuntimeError" if is_mulls => MutantStatus::Detected,
            "Survived" => MutantStatus::Survived,
            "NoCoverage" => MutantStatus::NotCovered,
            "CompileError" | "BuildError" | "RuntimeError" => MutantStatus::Unviable,
            "Ignored" | "Skipped" => MutantStatus::Ignored,
            "Pending" => return Err(unfinished(format!("a mutant of {path} is still Pending")).into()),
            other => return Err(unknown_status(other).into()),
        };
        let Location { start, end } = written.location;
        let mutation = mutation(written);
        let mutant = Mutant { start: point(start), end: point(end.unwrap_or(start)), mutation, instruction: 0, status };
        report.add(path, mutant)?;
    }
    Ok(())
}

fn mutation(written: Written) -> Mutation {
    match (written.replacement, written.description, written.mutator_name) {
        (Some(replacement), ..) => Mutation::Replacement(replacement),
        (None, Some(description), _) if !description.trim().is_empty() => Mutation::Described(description),
        (None, _, Some(mutator)) => Mutation::Described(format!("the mutator {mutator} changed this line")),
        (None, _, None) => Mutation::Described("this line was changed".into()),
    }
}

fn checksums(source: String) -> Vec<LineChecksum> {
    if source.is_empty() {
        return Vec::new();
    }
    let source = text::normalize(source.into_bytes());
    let mut checksums = Vec::new();
    for (line, text) in (1..).zip(text::lines(&source)) {
        // A tool that read a legacy code page as UTF-8 has lost the line's text.
        if !text::contains(text, "\u{fffd}") {
            checksums.push(LineChecksum { line, digest: LineChecksum::digest_of(text) });
        }
    }
    checksums.push(LineChecksum { line: text::line_count(&source) + 1, digest: LineChecksum::NO_SUCH_LINE });
    checksums
}

#[cfg(test)]
mod tests {
    use crate::coverage::MutantStatus::*;
    use crate::formats::mutation::tests::{read, refusal, statuses};

    fn report(language: &str, status: &str) -> String {
        let mutant = format!(r#"{{"id":7,"status":"{status}","location":{{"start":{{"line":1,"column":1}}}}}}"#);
        format!(r#"{{"files":{{"src/a":{{"language":"{language}","mutants":[{mutant}]}}}},"schemaVersion":"1.5"}}"#)
    }

    #[test]
    fn each_status_has_its_meaning() {
        for (status, meaning) in [
            ("Timeout", Detected),
            ("NoCoverage", NotCovered),
            ("RuntimeError", Unviable),
            ("BuildError", Unviable),
            ("Skipped", Ignored),
        ] {
            assert_eq!(statuses(report("cs", status)), [meaning], "{status}");
        }
        assert_eq!(statuses(report("cpp", "RuntimeError")), [Detected]);
        assert!(refusal(report("cs", "Pending")).contains("did not finish"));
        assert!(refusal(report("cs", "Flaky")).contains("`Flaky`"));
    }

    #[test]
    fn a_later_schema_is_refused() {
        assert!(refusal(report("cs", "Killed").replace("1.5", "3")).contains("schemaVersion is `3`"));
    }

    #[test]
    fn it_is_known_though_its_first_source_is_longer_than_the_head() {
        let source = format!(r#""source":"{}","language""#, "a;\\n".repeat(400_000));
        assert_eq!(statuses(report("cs", "Killed").replace("\"language\"", &source)), [Detected]);
    }

    #[test]
    fn a_root_that_starts_the_paths_is_not_put_before_them() {
        let roots = |root: &str| {
            let rooted = report("scala", "Killed").replacen('{', &format!(r#"{{"projectRoot":"{root}","#), 1);
            read(rooted.as_bytes()).unwrap().roots
        };
        assert_eq!((roots("src"), roots("/ci/web")), (vec![], vec!["/ci/web".into()]));
    }

    #[test]
    fn a_run_with_nothing_to_mutate_is_read_and_one_with_no_list_is_not() {
        assert_eq!(statuses(r#"{"files": { }, "schemaVersion": "1.0"}"#), []);
        assert!(refusal(r#"{"schemaVersion": "1", "thresholds": {}}"#).contains("no `files`"));
    }
}
