//! Cobertura XML, as written by coverage.py, gcovr, Coverlet, Istanbul, scoverage and many others.

mod branches;
mod method;

use std::io::BufRead;

use anyhow::Result;

use super::flaws::Unusable;
use super::scan::number::{Count, count, identifier, line_number};
use super::scan::xml::{Attributes, Node, each_node};
use super::scan::{joined_reports, outside};
use super::sink::check_buffered;
use super::{Format, Section, Sink};
use crate::coverage::Piece;
use branches::{BranchTallies, Branches};
use method::Method;

pub const FORMAT: Format = Format {
    name: "Cobertura",
    recognises: |head| head.has_root("coverage", &["sources", "packages", "package", ""]),
    read,
    no_lines_help: "check that the tests ran with coverage on, and that the tool's filters leave some source files",
};

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut source: Option<String> = None;
    let mut class: Option<Class> = None;
    let mut tallies = BranchTallies::default();
    each_node(input, |node| {
        match (node, &mut class) {
            (Node::Open("line", tag), Some(class)) => class.line(&tag)?,
            (Node::Open("line", _), None) => return Err(outside("line", "class").into()),
            (Node::Open("lineToCover", _), _) => return Err(joined_reports(b"<lineToCover>").into()),
            (Node::Open("condition", tag), Some(class)) => class.condition(&tag)?,
            (Node::Open("method", tag), Some(class)) => class.method = Some(Method::open(&tag)?),
            (Node::Close("method"), Some(class)) => {
                if let Some(method) = class.method.take() {
                    method.finish(&mut class.section)?;
                }
            }
            (Node::Open("class", tag), _) => {
                if let Some(outer) = class.replace(Class::open(&tag, sink)?) {
                    outer.finish(&mut tallies, sink)?;
                }
            }
            (Node::Close("class"), _) => {
                if let Some(class) = class.take() {
                    class.finish(&mut tallies, sink)?;
                }
            }
            (Node::Open("source", _), _) => source = Some(String::new()),
            (Node::Text(text), _) if let Some(source) = &mut source => source.push_str(text),
            (Node::Close("source"), _) => {
                // scoverage lists a flag among its folders.
                if let Some(root) = source.take().filter(|root| root.trim() != "--source") {
                    sink.root(&root);
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    tallies.finish(sink)
}

struct Class {
    id: u32,
    section: Section,
    branches: Vec<Branches>,
    method: Option<Method>,
    /// The lines under the class's methods. They count only if the class lists no lines itself, since Istanbul lists
    /// each function's heading here.
    method_lines: Vec<(u64, Count)>,
    method_branches: Vec<Branches>,
    /// Whether the latest `<line>` has branches, to which the `<condition>` elements within it belong.
    is_in_branches: bool,
}

impl Class {
    fn open(tag: &Attributes<'_>, sink: &Sink<'_>) -> Result<Self> {
        let [name, path] = tag.pick(["name", "filename"])?;
        Ok(Self {
            id: identifier(name.unwrap_or_default().as_bytes()),
            section: sink.start(tag.need("filename", &path)?),
            branches: Vec::new(),
            method: None,
            method_lines: Vec::new(),
            method_branches: Vec::new(),
            is_in_branches: false,
        })
    }

    fn line(&mut self, tag: &Attributes<'_>) -> Result<()> {
        let [number, hits, is_branch, fraction] = tag.pick(["number", "hits", "branch", "condition-coverage"])?;
        let number = line_number(tag.need("number", &number)?)?;
        let hits = count(tag.need("hits", &hits)?)?;
        let is_branch = is_branch.is_some_and(|value| value.eq_ignore_ascii_case("true"));
        let branches = match fraction.as_deref() {
            Some(text) if !text.is_empty() => Branches::of_fraction(number, text),
            _ if is_branch => Some(Branches::of_statement(number, hits.hits > 0)),
            _ => None,
        };
        self.is_in_branches = branches.is_some();
        check_buffered(self.method_lines.len() + self.branches.len())?;
        if let Some(method) = &mut self.method {
            method.take_line(number, hits.hits);
            self.method_lines.push((number, hits));
            self.method_branches.extend(branches);
            return Ok(());
        }
        if is_branch && branches.is_none() {
            self.section.note(Unusable::NoFraction);
        }
        if branches.is_some_and(|branches| branches.taken.missed() > 0) {
            self.missed_jumps(number, tag)?;
        }
        self.branches.extend(branches);
        self.section.line(number, hits)
    }

    /// In `missing-branches`, coverage.py lists the lines that this line never jumped to, and `exit` for a missed
    /// return.
    fn missed_jumps(&mut self, line: u64, tag: &Attributes<'_>) -> Result<()> {
        let [targets] = tag.pick(["missing-branches"])?;
        for target in targets.iter().flat_map(|targets| targets.split(',')) {
            self.section.piece(Piece::missed_jump(line, target.trim().parse().ok()));
        }
        Ok(())
    }

    fn condition(&mut self, tag: &Attributes<'_>) -> Result<()> {
        let listed = if self.method.is_some() { &mut self.method_branches } else { &mut self.branches };
        if self.is_in_branches
            && let Some(branches) = listed.last_mut()
        {
            let [share] = tag.pick(["coverage"])?;
            let is_above_zero = share.is_some_and(|share| share.contains(|digit| matches!(digit, '1'..='9')));
            branches.add_condition(is_above_zero);
        }
        Ok(())
    }

    fn finish(mut self, tallies: &mut BranchTallies, sink: &mut Sink<'_>) -> Result<()> {
        if !self.section.has_lines() {
            for (number, hits) in self.method_lines {
                self.section.line(number, hits)?;
            }
            self.branches.clone_from(&self.method_branches);
        }
        tallies.add(&self.section.path.text, self.id, self.branches, self.method_branches)?;
        sink.finish(self.section)
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{branches, notices, refusal, totals};
    use crate::fuzzing::read;

    fn report(classes: &[String]) -> String {
        format!("<coverage><packages><package><classes>{}</classes></package></packages></coverage>", classes.concat())
    }

    fn class(name: &str, methods: &[&str], lines: &[&str]) -> String {
        let method = |(index, lines)| format!(r#"<method name="m{index}"><lines>{lines}</lines></method>"#);
        let methods: String = methods.iter().enumerate().map(method).collect();
        let lines = lines.concat();
        format!(r#"<class name="{name}" filename="A.cs"><methods>{methods}</methods><lines>{lines}</lines></class>"#)
    }

    const TAKEN: &str = r#"<line number="5" hits="1" branch="True" condition-coverage="100% (2/2)"/>"#;
    const MISSED: &str = r#"<line number="5" hits="0" branch="True" condition-coverage="0% (0/2)"/>"#;

    #[test]
    fn two_classes_branches_on_a_line_add_up() {
        let other = class("B", &[], &[TAKEN]).replace("A.cs", "B.cs");
        let report = report(&[class("A", &[], &[TAKEN]), other, class("A/&lt;&gt;c", &[], &[MISSED])]);
        assert_eq!(totals(&report), "2/2 4/6 0/0");
        assert_eq!(totals(report.repeat(2)), "2/2 4/6 0/0");
    }

    #[test]
    fn a_line_that_a_class_repeats_adds_up_only_for_different_methods() {
        assert_eq!(branches(report(&[class("A", &[TAKEN, MISSED], &[TAKEN, MISSED])])), "5:2/4");
        assert_eq!(branches(report(&[class("A", &[TAKEN], &[TAKEN, MISSED])])), "5:2/2");
        assert_eq!(branches(report(&[class("A", &[], &[MISSED]), class("A", &[], &[TAKEN])])), "5:2/2");
    }

    #[test]
    fn methods_lines_count_where_the_class_lists_none() {
        let plain = r#"<line number="3" hits="0"/>"#;
        assert_eq!(totals(report(&[class("A", &[plain, TAKEN, ""], &[])])), "1/2 2/2 1/2");
        assert_eq!(totals(report(&[class("A", &[plain], &[TAKEN])])), "1/1 2/2 0/1");
    }

    #[test]
    fn each_of_scoverages_branch_statements_is_a_branch() {
        let line = |hits, branch| format!(r#"<line number="5" hits="{hits}" branch="{branch}"/>"#);
        let lines = [line(1, true), line(1, false), line(0, true), line(2, true)].concat();
        let sources = "<coverage><sources><source>--source</source><source>/app</source></sources>";
        let report = report(&[class("A", &[&lines], &[&lines])]).replace("<coverage>", sources);
        assert_eq!(branches(&report), "5:2/3");
        assert_eq!(read(report.as_bytes()).unwrap().0.roots, ["/app"]);
    }

    #[test]
    fn conditions_are_branches_only_where_there_is_no_fraction() {
        let conditions = ["1", "0", "0.0"].map(|share| format!(r#"<condition coverage="{share}"/>"#)).concat();
        let conditions = format!("><conditions>{conditions}</conditions></line>");
        let of_grcov = format!(r#"<line number="7" hits="1" branch="true"{conditions}"#);
        assert_eq!(
            branches(report(&[class("A", &[], &[&TAKEN.replace("/>", &conditions), &of_grcov])])),
            "5:2/2 7:1/3"
        );
    }

    #[test]
    fn a_percentage_alone_is_no_count_of_branches() {
        let report = report(&[class("A", &[], &[&TAKEN.replace(" (2/2)", "")])]);
        assert_eq!(totals(&report), "1/1 0/0 0/0");
        assert_eq!(notices(&report), ["it has 1 condition with a percentage but no counts, in A.cs; it was skipped"]);
    }

    #[test]
    fn a_line_outside_a_class_is_refused() {
        assert!(refusal(report(&[class("A", &[], &[TAKEN]), MISSED.into()])).contains("outside any <class>"));
    }
}
