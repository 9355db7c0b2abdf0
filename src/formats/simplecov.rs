//! SimpleCov's `.resultset.json`, old and new, and its JSON formatter's `coverage.json`.

use std::collections::BTreeMap;
use std::io::BufRead;

use anyhow::Result;
use serde_json::Value;

use super::head::{first_entry, is_path};
use super::scan::json::{Json, each_known};
use super::scan::malformed;
use super::scan::number::{Count, identifier, line_number, not_a_count};
use super::{Format, Section, Sink};
use crate::coverage::{Column, Piece, PieceKind, Point};
use crate::support::lines::digits;
use crate::support::{Map, text};

pub const FORMAT: Format = Format {
    name: "SimpleCov",
    recognises: |head| {
        head.has_key(&["simplecov_version"]) || head.after_key("coverage").is_some_and(starts_with_a_file)
    },
    read,
    no_lines_help: "start SimpleCov before the application's code is loaded",
};

/// "coverage" is a common key in JSON. SimpleCov's value starts with a file's name, and that file's list or object.
fn starts_with_a_file(coverage: &[u8]) -> bool {
    first_entry(coverage).is_some_and(|(name, value)| is_path(name) && matches!(value, [b'[' | b'{', ..]))
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_known(input, |json| {
        let mut is_known = false;
        // The formatter's document names its version first. In a result set, each key is a suite, of any name.
        let mut is_formatted = false;
        json.object(|json, key| {
            let may_be_suite = !is_formatted && key != "coverage" && json.peek()? == Some(b'{');
            let mut field = |json: &mut Json<'_>, key: String| {
                is_formatted |= key == "simplecov_version";
                is_known |= key == "coverage";
                if key == "coverage" { files(json, sink) } else { json.skip() }
            };
            if may_be_suite { json.object(field) } else { field(json, key) }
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
                // These keys mean that the report is Codecov's JSON, whose first file did not give that away.
                _ if digits(key.as_bytes()).is_some() => Err(malformed("a file has line numbers for keys").into()),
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
        match count(&json.value()?)? {
            Some(hits) => section.line(line, hits),
            None => section.not_code(line),
        }
    })
}

/// Ruby records a method once for each class and name that it is defined under. SimpleCov counts the methods at one
/// position as one.
fn methods(methods: &Value, section: &mut Section) -> Result<()> {
    let mut by_place: BTreeMap<[u64; 4], (&str, u64)> = BTreeMap::new();
    for (key, calls) in methods.as_object().into_iter().flatten() {
        let Key { before, place } = Key::of(key)?;
        let name = before.rsplit(' ').next().unwrap_or_default().trim_start_matches(':').trim_matches('"');
        let (least, sum) = by_place.entry(place).or_insert((name, 0));
        *least = name.min(*least);
        *sum = sum.saturating_add(count(calls)?.unwrap_or_default().hits);
    }
    for ([start, _, end, _], (name, calls)) in by_place {
        section.function(name, start, end, calls.into())?;
    }
    for method in listed(methods)? {
        if let Some(calls) = count(&method["coverage"])? {
            let line = |key| method[key].as_u64().unwrap_or(0);
            let name = method["name"].as_str().unwrap_or_default();
            section.function(name, line("start_line"), line("end_line"), calls)?;
        }
    }
    Ok(())
}

/// The entries of the JSON formatter's list of branches or methods. A result set has a map instead, and gives none.
fn listed(value: &Value) -> Result<&[Value]> {
    let entries = value.as_array().map_or(&[][..], Vec::as_slice);
    if entries.iter().any(|entry| entry.get("coverage").is_none()) {
        return Err(malformed("a branch or a method has no `coverage`").into());
    }
    Ok(entries)
}

/// None for what is not code, or is left out by `:nocov:`.
fn count(value: &Value) -> Result<Option<Count>> {
    match value {
        Value::Number(number) => Ok(Some(number.clone().into())),
        Value::Null => Ok(None),
        _ if value == "ignored" => Ok(None),
        _ => Err(not_a_count(value.to_string().as_bytes()).into()),
    }
}

/// A key such as `[:then, 1, 12, 4, 12, 20]` or `[Cart, :total, 3, 2, 5, 5]`.
struct Key<'a> {
    before: &'a str,
    /// The line and column of its start, and of its end.
    place: [u64; 4],
}

impl<'a> Key<'a> {
    fn of(key: &'a str) -> Result<Self> {
        let broken = || malformed(format!("{} does not end in a place", text::quoted(key.as_bytes())));
        let mut before = key.trim_end_matches(']');
        let mut place = [0; 4];
        for number in place.iter_mut().rev() {
            let (rest, last) = before.rsplit_once(',').ok_or_else(broken)?;
            *number = line_number(last)?;
            before = rest;
        }
        Ok(Self { before, place })
    }

    /// An id made from the key's kind and position. The number between those two is left out, since it is only the
    /// order in which one process met the branch.
    fn identity(&self) -> u32 {
        identifier(format!("{}{:?}", self.kind(), self.place).as_bytes())
    }

    fn kind(&self) -> &str {
        self.before.split(',').next().unwrap_or_default()
    }

    fn piece(&self, kind: PieceKind, taken: Count) -> Piece {
        let [line, column, end_line, end_column] = self.place;
        let start = Point::new(line, Column::bytes(column));
        Piece { start, end: Point::new(end_line, Column::bytes(end_column)), kind, is_hit: taken.hits > 0 }
    }

    /// Records where one of this condition's arms is.
    fn place_arm(&self, arm: &Self, taken: Count, section: &mut Section) {
        let is_first_arm = arm.kind() == "[:then";
        match self.kind() {
            "[:if" => section.piece(self.piece(PieceKind::If(is_first_arm), taken)),
            "[:unless" => section.piece(self.piece(PieceKind::If(!is_first_arm), taken)),
            _ => {}
        }
        // An implicit arm, such as a missing `else`, has the position of the whole condition.
        if arm.place != self.place {
            section.piece(arm.piece(PieceKind::Code, taken));
        }
    }
}

fn branches(branches: &Value, section: &mut Section) -> Result<()> {
    for (condition, arms) in branches.as_object().into_iter().flatten() {
        let condition = Key::of(condition)?;
        let [line, ..] = condition.place;
        for (arm, taken) in arms.as_object().into_iter().flatten() {
            let arm = Key::of(arm)?;
            let taken = count(taken)?.unwrap_or_default();
            section.arm(line, (condition.identity(), arm.identity()), taken, false)?;
            condition.place_arm(&arm, taken, section);
        }
    }
    // The formatter's order also depends on the process. So an arm is identified by its type and lines, and by its rank
    // among the arms that share those.
    let mut seen: Map<u32, u32> = Map::default();
    for arm in listed(branches)? {
        let like = identifier(format!("{} {} {}", arm["type"], arm["start_line"], arm["end_line"]).as_bytes());
        let rank = seen.entry(like).or_default();
        *rank += 1;
        if let Some(taken) = count(&arm["coverage"])? {
            // SimpleCov 1 gives the line on which it shows an arm: that of its keyword, so the condition's for the
            // first arm.
            let line = arm["report_line"].as_u64().or(arm["start_line"].as_u64());
            section.arm(line.unwrap_or(0), (like, *rank), taken, false)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::formats::tests::{only_file, refusal, totals};

    fn suite(file: Value) -> Value {
        json!({"coverage": {"a.rb": file}, "timestamp": 1})
    }

    fn formatted(file: Value) -> String {
        format!(r#"{{"meta":{{"simplecov_version":"1.0.0"}},"coverage":{{"a.rb":{file}}}}}"#)
    }

    #[test]
    fn a_count_is_a_number_null_or_ignored() {
        let report = |lines| json!({"unit": suite(json!({"lines": lines}))}).to_string();
        assert_eq!(totals(report(json!([null, "ignored", 0]))), "0/1 0/0 0/0");
        assert!(refusal(report(json!([1, "0"]))).contains("is not a count"));
    }

    #[test]
    fn a_miss_that_another_suite_calls_no_code_was_a_guess() {
        let loaded = suite(json!({"lines": [1, null, 0, null]}));
        let tracked = suite(json!({"lines": [0, 0, 0, 0]}));
        assert_eq!(totals(json!({"a": loaded, "b": tracked}).to_string()), "1/2 0/0 0/0");
        assert_eq!(totals(json!({"a": tracked, "b": loaded, "c": tracked}).to_string()), "1/2 0/0 0/0");
    }

    #[test]
    fn suites_may_number_one_branch_differently() {
        let numbered = |first: u32, then, otherwise| {
            let key = |kind, nth: u32| format!("[:{kind}, {}, {nth}, 2, {nth}, 5]", first + nth);
            let arms = json!({key("then", 1): then, key("else", 2): otherwise});
            suite(json!({"lines": [1], "branches": {format!("[:if, {first}, 1, 0, 5, 3]"): arms}}))
        };
        assert_eq!(totals(json!({"meta": numbered(0, 1, 0), "two": numbered(3, 0, 1)}).to_string()), "1/1 2/2 0/0");
    }

    #[test]
    fn a_method_that_is_defined_many_times_is_one() {
        let methods = json!({"[#<Class:Cart>, :add, 2, 2, 3, 5]": 0, r#"["Cart", :put, 2, 2, 3, 5]"#: 4});
        let (_, file) = only_file(json!({"unit": suite(json!({"lines": [1], "methods": methods}))}).to_string());
        let functions: Vec<_> = file.functions.iter().map(|f| (&*f.name, f.start, f.end, f.hits)).collect();
        assert_eq!(functions, [("add", 2, 3, 4)]);
    }

    #[test]
    fn the_formatter_lists_branches_and_methods_by_their_lines() {
        let entry =
            |name, taken| json!({"type": "then", "name": name, "start_line": 2, "end_line": 2, "coverage": taken});
        let entries = [entry("A#f", json!(3)), entry("A#g", json!(0)), entry("A#h", json!("ignored"))];
        assert_eq!(totals(formatted(json!({"lines": [1, 1], "branches": entries, "methods": entries}))), "2/2 1/2 1/2");
        assert!(refusal(formatted(json!({"lines": [1], "methods": [["A#f", 0]]}))).contains("has no `coverage`"));
    }
}
