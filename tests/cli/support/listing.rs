//! New files whose every line says what a report has for it, and what it must count as.

use serde_json::{Value, json};

use super::{Project, Run, lcov};

/// Each line starts with its record as in `lcov`, then `c` for covered, `m` for missed, `x` for excluded or a space,
/// and then `|`. `records` are further lcov records.
pub fn listed(path: &str, listing: &str, records: &str) -> Project {
    let source: String = rows(listing).map(|row| format!("{}\n", &row[3..])).collect();
    let p = Project::changed(&[("README", "")], &[(path, &source)]);
    let states: String = rows(listing).map(|row| &row[..1]).collect();
    let records: String = records.split_whitespace().map(|record| format!("{record}\n")).collect();
    p.write("lcov.info", lcov(&[(path, &states)]).replace("end_of", &(records + "end_of")));
    p
}

fn rows(listing: &str) -> impl Iterator<Item = &str> {
    listing.lines().filter(|row| !row.is_empty())
}

#[track_caller]
pub fn holds(run: Run, listing: &str) -> Run {
    let marked =
        |mark| -> Vec<u32> { (1..).zip(rows(listing)).filter(|(_, row)| &row[1..2] == mark).map(|(n, _)| n).collect() };
    let file = &run.json["files"][0];
    let found: [&Value; 3] =
        [&file["changed"]["lines"]["covered"], &file["uncovered_changed"], &file["excluded_changed"]];
    assert_eq!(json!(found), json!([marked("c").len(), marked("m"), marked("x")]), "{listing}\n{}", run.text);
    run
}

#[track_caller]
pub fn counts_as_listed(path: &str, listing: &str, records: &str) -> Run {
    holds(listed(path, listing, records).check("lcov.info"), listing).rule("unmeasured", "pass")
}
