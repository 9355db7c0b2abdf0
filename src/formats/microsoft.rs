//! The XML of Microsoft's `dotnet-coverage` and `CodeCoverage.exe analyze`.

use std::io::BufRead;

use anyhow::Result;

use super::ranges::{Range, Ranges};
use super::scan::malformed;
use super::scan::xml::{Attributes, Node, each_node};
use super::{Format, Sink};
use crate::support::text::quoted;

pub const FORMAT: Format = Format {
    name: "Microsoft XML",
    recognises: |head| head.has_root("results", &["modules", "skipped_modules"]),
    read,
    no_lines_help: "build with PDB files; the report's skipped_modules say why each was left out",
};

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut ranges = Ranges::default();
    let mut name = String::new();
    let mut span = None;
    each_node(input, |node| {
        match node {
            Node::Open("range", tag) => ranges.add(range(&tag)?, &mut span, sink)?,
            Node::Open("function", tag) => {
                let [class, own] = tag.pick(["type_name", "name"])?;
                name = class.into_iter().chain(own).collect::<Vec<_>>().join(".");
                sink.facts.summary_only = true;
            }
            Node::Close("function") => ranges.function(std::mem::take(&mut name), span.take()),
            Node::Open("source_file", tag) => {
                let [id] = tag.pick(["id"])?;
                ranges.file(tag.number("id", &id)?, tag.required("path")?)?;
            }
            // Each module numbers its files afresh.
            Node::Close("module" | "results") => ranges.finish(sink)?,
            _ => {}
        }
        Ok(())
    })
}

fn range(tag: &Attributes<'_>) -> Result<Range> {
    let [file, first, last, covered] = tag.pick(["source_id", "start_line", "end_line", "covered"])?;
    let is_hit = match tag.need("covered", &covered)? {
        "yes" | "partial" => true,
        "no" => false,
        other => {
            return Err(malformed(format!("`covered` is {}, not yes, partial or no", quoted(other.as_bytes()))).into());
        }
    };
    let first = tag.number("start_line", &first)?;
    Ok(Range { file: tag.number("source_id", &file)?, first, last: tag.number("end_line", &last)?, is_hit })
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{refusal, totals};

    fn module(covered: &str, file: &str) -> String {
        let range = format!(r#"<range source_id="0" start_line="1" end_line="2" covered="{covered}"/>"#);
        format!(r#"<module><function name="f()">{range}</function>{file}</module>"#)
    }

    #[test]
    fn each_module_numbers_its_own_files() {
        let report = |modules: [String; 2]| format!("<results><modules>{}</modules></results>", modules.concat());
        let file = |path| format!(r#"<source_file id="0" path="{path}"/>"#);
        assert_eq!(totals(report([module("yes", &file("A.cs")), module("no", &file("B.cs"))])), "2/4 0/0 1/2");
        assert!(refusal(report([module("yes", &file("A.cs")), module("no", "")])).contains("unlisted file 0"));
        assert!(refusal(report([module("maybe", &file("A.cs")), String::new()])).contains("not yes, partial or no"));
    }
}
