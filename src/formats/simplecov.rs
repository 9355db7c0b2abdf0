//! SimpleCov's `.resultset.json`, old and new, and its JSON formatter's `coverage.json`.

use std::io::BufRead;

use anyhow::Result;
use serde_json::Value;

use super::scan::json::{Json, each_known};
use super::scan::malformed;
use super::scan::number::{Count, identifier};
use super::{Format, Section, Sink};
use crate::support::text;

pub const FORMAT: Format = Format {
    name: "SimpleCov",
    recognises: |head| {
        head.has_key(&["simplecov_version"]) || head.after_key("coverage").is_some_and(starts_with_a_file)
    },
    read,
    for_lines: "start SimpleCov before the application's code is loaded",
};

/// "coverage" is a common key: here it opens with a file's name and its list or object.
fn starts_with_a_file(coverage: &[u8]) -> bool {
    let mut parts = coverage.splitn(3, |&byte| byte == b'"').map(<[u8]>::trim_ascii);
    let (Some(b"{"), Some(name), Some([b':', value @ ..])) = (parts.next(), parts.next(), parts.next()) else {
        return false;
    };
    (name.contains(&b'.') || name.contains(&b'/')) && matches!(value.trim_ascii_start(), [b'[' | b'{', ..])
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_known(input, |json| {
        let mut is_known = false;
        let mut field = |json: &mut Json<'_>, key: String| {
            is_known |= key == "coverage";
            if key == "coverage" { files(json, sink) } else { json.skip() }
        };
        // The formatter's document has `meta` first. A result set has a key for each suite.
        let mut has_suites = true;
        json.object(|json, key| {
            has_suites &= key != "meta";
            if has_suites && key != "coverage" && json.peek()? == Some(b'{') {
                json.object(&mut field)
            } else {
                field(json, key)
            }
        })?;
        Ok(is_known)
    })
}

fn files(json: &mut Json<'_>, sink: &mut Sink<'_>) -> Result<()> {
    json.object(|json, path| {
        let mut section = sink.start(path);
        if json.peek()? == Some(b'[') {
            lines(json, &mut section)?;
        } else {
            json.object(|json, key| match key.as_str() {
                "lines" => lines(json, &mut section),
                "branches" => branches(&json.value()?, &mut section),
                "methods" => methods(&json.value()?, &mut section),
                _ => json.skip(),
            })?;
        }
        sink.finish(section)
    })
}

fn lines(json: &mut Json<'_>, section: &mut Section) -> Result<()> {
    let mut line = 0;
    json.array(|json| {
        line += 1;
        count(&json.value()?)?.map_or(Ok(()), |hits| section.line(line, hits))
    })
}

fn methods(methods: &Value, section: &mut Section) -> Result<()> {
    methods.as_object().into_iter().flatten().try_for_each(|(method, calls)| {
        let ((start, end), name) = (span(method), method.split(", ").nth(1).unwrap_or(method));
        section.function(name, start, end, count(calls)?.unwrap_or_default())
    })
}

/// None for what is not code, or is left out by `:nocov:`.
fn count(value: &Value) -> Result<Option<Count>> {
    match value {
        Value::Number(number) => Ok(Some(number.clone().into())),
        Value::Null => Ok(None),
        _ if value == "ignored" => Ok(None),
        _ => Err(malformed(format!("{} is not a count", text::quoted(value.to_string().as_bytes()))).into()),
    }
}

/// The lines in a key such as `[:then, 1, 12, 4, 12, 20]`, which ends with two lines and their columns.
fn span(key: &str) -> (u64, u64) {
    let from_end = |index| key.trim_end_matches(']').rsplit(',').nth(index).and_then(|n| n.trim().parse().ok());
    (from_end(3).unwrap_or(0), from_end(1).unwrap_or(0))
}

fn branches(branches: &Value, section: &mut Section) -> Result<()> {
    for (condition, arms) in branches.as_object().into_iter().flatten() {
        for (arm, taken) in arms.as_object().into_iter().flatten() {
            let key = (identifier(condition.as_bytes()), identifier(arm.as_bytes()));
            section.arm(span(condition).0, key, count(taken)?.unwrap_or_default(), false)?;
        }
    }
    for (index, arm) in (0..).zip(branches.as_array().into_iter().flatten()) {
        if let (Some(line), Some(taken)) = (arm["start_line"].as_u64(), count(&arm["coverage"])?) {
            section.arm(line, (0, index), taken, false)?;
        }
    }
    Ok(())
}
