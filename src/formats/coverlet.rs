//! Coverlet's `coverage.json`, also written by AltCover: modules, their files, classes and methods.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::scan::json::each_document;
use super::scan::number::{Count, identifier, is_hidden, line_number};
use super::{Format, Section, Sink};
use crate::support::Map;

pub const FORMAT: Format = Format {
    name: "Coverlet JSON",
    recognises: |head| {
        head.after_key("Lines").is_some_and(|lines| lines.starts_with(b"{")) && head.has_key(&["Branches"])
    },
    read,
    no_lines_help: "build with portable PDB files, and check Coverlet's Include and Exclude",
};

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Method {
    lines: Map<String, Count>,
    #[serde(default)]
    branches: Vec<Branch>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Branch {
    line: i64,
    offset: i64,
    path: i64,
    ordinal: i64,
    hits: Count,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_document(input, |json| {
        json.object(|json, _module| {
            json.object(|json, path| {
                let mut section = sink.start(path);
                json.object(|json, _class| json.object(|json, name| method(name, json.value()?, &mut section)))?;
                sink.finish(section)
            })
        })
    })
}

/// `name` includes the name of the class.
fn method(name: String, method: Method, section: &mut Section) -> Result<()> {
    let mut lines = Vec::new();
    for (line, hits) in method.lines {
        let line = line_number(line)?;
        if line > 0 && !is_hidden(line) {
            section.line(line, hits)?;
            lines.push((line, hits.hits));
        }
    }
    for Branch { line, offset, path, ordinal, hits } in method.branches {
        let line = u64::try_from(line).ok().filter(|line| !is_hidden(*line)).unwrap_or(0);
        let block = identifier(format!("{name} {offset}").as_bytes());
        let index = identifier(format!("{path} {ordinal}").as_bytes());
        section.arm(line, (block, index), hits, false)?;
    }
    lines.sort_unstable();
    let (Some(&(start, _)), Some(&(end, _))) = (lines.first(), lines.last()) else { return Ok(()) };
    let calls = lines.iter().map(|(_, hits)| *hits).find(|hits| *hits > 0).unwrap_or(0);
    section.function(name, start, end, calls.into())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::formats::tests::totals;

    #[test]
    fn a_lambdas_branches_add_to_its_lines_and_shards_join() {
        let report = |taken: [u32; 2]| {
            let branch =
                |path: usize| json!({"Line": 5, "Offset": 7, "Path": path, "Ordinal": path, "Hits": taken[path]});
            let method = json!({"Lines": {"5": 1}, "Branches": [branch(0), branch(1)]});
            json!({"A.dll": {"A.cs": {"A": {"A::Run()": method}, "A/<>c": {"A/<>c::<Run>b__0()": method}}}}).to_string()
        };
        assert_eq!(totals(report([1, 0])), "1/1 2/4 2/2");
        assert_eq!(totals(report([1, 0]) + &report([0, 1])), "1/1 4/4 2/2");
    }
}
