//! Codecov's own JSON, as written by cargo-llvm-cov, Devel::Cover and Codecov's older uploaders.

use std::io::BufRead;

use anyhow::Result;
use serde_json::Value;

use super::flaws::Unusable;
use super::head::{Head, first_entry, is_path};
use super::scan::json::{Json, each_field};
use super::scan::number::{Count, count, line_number, not_a_count};
use super::{Format, Section, Sink};
use crate::support::lines::digits;

pub const FORMAT: Format =
    Format { name: "Codecov JSON", recognises, read, no_lines_help: "check that the tests ran with coverage on" };

/// SimpleCov's reports have a `coverage` key too, but within a suite, or with `lines` under each file.
fn recognises(head: &Head<'_>) -> bool {
    let Some((name, lines)) = head.after_top_key("coverage").and_then(first_entry) else { return false };
    match lines {
        _ if head.has_key(&["simplecov_version"]) => false,
        [b'[', rest @ ..] => is_path(name) || rest.trim_ascii_start().starts_with(b"null"),
        [b'{', rest @ ..] if rest.trim_ascii_start().starts_with(b"}") => is_path(name),
        _ => first_entry(lines).is_some_and(|(line, _)| digits(line).is_some()),
    }
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_field(input, "coverage", |json| {
        json.object(|json, path| {
            let mut section = sink.start(path);
            file(json, &mut section)?;
            sink.finish(section)
        })
    })
}

fn file(json: &mut Json<'_>, section: &mut Section) -> Result<()> {
    if json.peek()? != Some(b'[') {
        return json.object(|json, number| line(line_number(number)?, &json.value()?, section));
    }
    // The index is the line, so the list starts with a null.
    let mut number = 0;
    json.array(|json| {
        line(number, &json.value()?, section)?;
        number += 1;
        Ok(())
    })
}

fn line(number: u64, value: &Value, section: &mut Section) -> Result<()> {
    let Some(hits) = hits(value)? else { return Ok(()) };
    if number == 0 {
        section.note(Unusable::NoLine);
    }
    section.line(number, hits)
}

/// None for what is not code.
fn hits(value: &Value) -> Result<Option<Count>> {
    Ok(Some(match value {
        Value::Null => return Ok(None),
        Value::Number(number) => number.clone().into(),
        // `true` marks a line that partly ran.
        Value::Bool(ran) => (*ran).into(),
        // One tool means branches by "1/2", and another regions or statements. So only the first number is used, as
        // hits.
        Value::String(text) => count(text.split('/').next().unwrap_or_default())?,
        _ => return Err(not_a_count(value.to_string().as_bytes()).into()),
    }))
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{notices, only_file};
    use crate::fuzzing::read;

    fn lines(report: &str) -> Vec<(u32, u64)> {
        only_file(report).1.lines.iter().map(|line| (line.number, line.hits)).collect()
    }

    #[test]
    fn a_lists_index_is_the_line() {
        let report = r#"{"meta":{"version":"1"},"coverage":{"a.py":[null,3,null,true,"0/2","1/2"]},"messages":{}}"#;
        assert_eq!(lines(report), [(1, 3), (3, 1), (4, 0), (5, 1)]);
        assert_eq!(
            notices(r#"{"coverage":{"a.py":[1,0]}}"#),
            ["it has 1 record with no line number, in a.py; it was skipped"]
        );
    }

    #[test]
    fn it_is_told_from_simplecovs() {
        for (report, format) in [
            (r#"{"coverage":{"a.rb":[null,1]}}"#, "Codecov JSON"),
            (r#"{"coverage":{"Rakefile":{"1":1}}}"#, "Codecov JSON"),
            (r#"{"coverage":{"a.rs":{},"b.rs":{"1":"1/1"}}}"#, "Codecov JSON"),
            (r#"{"RSpec":{"coverage":{"a.rb":[null,1]}}}"#, "SimpleCov"),
            (r#"{"coverage":{"a.rb":{"lines":[null,1]}}}"#, "SimpleCov"),
        ] {
            assert_eq!(read(report.as_bytes()).unwrap().0.format, format, "{report}");
        }
    }
}
