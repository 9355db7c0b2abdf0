//! Mutation reports, and a change for them to be about.

use serde_json::{Value, json};

use super::{Project, Run, lcov};

pub const LIMIT: &str = "changed: {lines: 0}\nmutants: {reports: [mutation.json], max_survivors: 0}\n";
pub const RULE: &str = "mutants.max_survivors";
pub const FEE: &str = "exports.fee = function (n) {\n  return n * 2;\n};\n";
pub const LABEL: &str = "exports.fee = function (n) {\n  return n * 2;\n};\n\
                         exports.label = function (kilos) {\n  return kilos > 20 ? 'heavy' : 'light';\n};\n";

/// A mutant of columns 10 to 19 of one line. On line 5 of `LABEL`, those columns hold the condition.
pub fn mutant(status: &str, line: u32) -> Value {
    spanning(status, (line, 10), (line, 20), "kilos >= 20")
}

pub fn spanning(status: &str, start: (u32, u32), end: (u32, u32), replacement: &str) -> Value {
    let [start, end] = [start, end].map(|(line, column)| json!({"line": line, "column": column}));
    json!({"status": status, "replacement": replacement, "location": {"start": start, "end": end}})
}

pub fn stryker(path: &str, source: &str, mutants: &[Value]) -> String {
    json!({"files": {path: {"language": "javascript", "source": source, "mutants": mutants}}, "schemaVersion": "1.0"})
        .to_string()
}

/// Lines 4 to 6 are added to src/fees.js, and every line ran.
pub fn labelled(mutants: &[Value]) -> Project {
    let p = Project::changed(&[("src/fees.js", FEE)], &[("src/fees.js", LABEL)]);
    p.policy(LIMIT).write("lcov.info", lcov(&[("src/fees.js", "++ ++")]));
    p.write("mutation.json", stryker("src/fees.js", LABEL, mutants));
    p
}

impl Run {
    /// Asserts the line of each survivor, across all files.
    #[track_caller]
    pub fn survivors(self, lines: &[u64]) -> Self {
        let files = self.json["files"].as_array().unwrap_or_else(|| panic!("{}", self.text));
        let survivors = files.iter().filter_map(|file| file["survivors"].as_array()).flatten();
        let found: Vec<u64> = survivors.map(|survivor| survivor["line"].as_u64().unwrap()).collect();
        assert_eq!(found, lines, "{}", self.text);
        self
    }
}
