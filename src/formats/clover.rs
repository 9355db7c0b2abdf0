//! Clover XML, as written by OpenClover, PHPUnit and Istanbul.

use std::io::BufRead;

use anyhow::Result;

use super::flaws::Unusable;
use super::scan::number::{count, line_number};
use super::scan::xml::{Attributes, Node, each_node};
use super::scan::{joined_reports, outside};
use super::{Format, Section, Sink};

pub const FORMAT: Format = Format {
    name: "Clover",
    recognises: |head| head.has_root("coverage", &["project", "testproject"]),
    read,
    no_lines_help: "make the report with line detail (OpenClover's `includeLineInfo`)",
};

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut in_tests = false;
    let mut file: Option<Section> = None;
    each_node(input, |node| {
        match node {
            Node::Open("testproject", _) => in_tests = true,
            Node::Close("testproject") => in_tests = false,
            Node::Open("file", tag) if !in_tests => {
                let [path, name] = tag.pick(["path", "name"])?;
                let section = sink.start(tag.need("name", &path.or(name))?);
                sink.finish_open(file.replace(section))?;
            }
            Node::Open("line", tag) if !in_tests => line(&tag, file.as_mut().ok_or_else(|| outside("line", "file"))?)?,
            Node::Open("lineToCover", _) => return Err(joined_reports(b"<lineToCover>").into()),
            Node::Close("file") => sink.finish_open(file.take())?,
            _ => {}
        }
        Ok(())
    })
}

fn line(tag: &Attributes<'_>, section: &mut Section) -> Result<()> {
    let [number, kind, hits, yes, no, name, signature] =
        tag.pick(["num", "type", "count", "truecount", "falsecount", "name", "signature"])?;
    let number = line_number(tag.need("num", &number)?)?;
    let yes = count(yes.as_deref().unwrap_or("0"))?;
    let no = count(no.as_deref().unwrap_or("0"))?;
    let stated_hits = hits.as_deref().map(count).transpose()?;
    match (kind.as_deref(), stated_hits) {
        (Some("method"), hits) => {
            section.function(name.or(signature).unwrap_or_default(), number, 0, hits.unwrap_or_default())
        }
        // Istanbul's form: the two counts are of branches taken and not taken.
        (Some("cond"), Some(hits)) => {
            section.add_to_tally(number, yes.hits, yes.hits.saturating_add(no.hits))?;
            section.line(number, hits)
        }
        (Some("cond"), None) => {
            section.add_to_tally(number, u64::from(yes.hits > 0) + u64::from(no.hits > 0), 2)?;
            section.line(number, yes.hits.saturating_add(no.hits).into())
        }
        (Some("stmt") | None, _) => section.line(number, count(tag.need("count", &hits)?)?),
        (Some(_), _) => {
            section.note(Unusable::NotARecord);
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{branches, notices, refusal};

    fn report(body: &str) -> String {
        format!("<coverage><project>{body}</project></coverage>")
    }

    #[test]
    fn two_conditions_on_a_line_add_up() {
        let condition = |yes, no| format!(r#"<line num="4" type="cond" truecount="{yes}" falsecount="{no}"/>"#);
        let file = format!(r#"<file name="A.java">{}{}</file>"#, condition(3, 1), condition(0, 2));
        assert_eq!(branches(report(&file)), "4:3/4");
        assert_eq!(branches(report(&file.repeat(2))), "4:3/4");
    }

    #[test]
    fn no_line_is_passed_over() {
        assert!(refusal(report(r#"<line num="1" type="stmt" count="0"/>"#)).contains("outside any <file>"));
        assert_eq!(notices(report(r#"<file name="a"><line num="1" type="odd" count="0"/></file>"#)).len(), 1);
    }
}
