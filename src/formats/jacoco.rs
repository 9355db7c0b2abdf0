//! JaCoCo XML, also written by Kover and Pester.

use std::io::BufRead;

use anyhow::Result;

use super::scan::number::{count, line_number};
use super::scan::xml::{Attributes, Node, Value, each_node};
use super::{Format, Section, Sink};
use crate::support::Map;
use crate::support::path;
use crate::support::problem::Problem;

pub const FORMAT: Format = Format {
    name: "JaCoCo",
    recognises: |head| head.has_root("report", &["sessioninfo", "group", "package", "counter", ""]),
    read,
    for_lines: "compile with debug information (javac -g), and give the report task the class files",
};

struct Method {
    name: String,
    line: u64,
    called: bool,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let (mut groups, mut package, mut class_file) = (Vec::new(), String::new(), String::new());
    // A package lists its classes, with their methods, apart from its source files.
    let mut methods: Map<String, Vec<Method>> = Map::default();
    let mut sections: Vec<(String, Section)> = Vec::new();
    let mut method: Option<Method> = None;
    each_node(input, |node| {
        match node {
            Node::Open("line", tag) => sections.last_mut().map_or(Ok(()), |(_, section)| line(&tag, section))?,
            Node::Open("group", tag) => groups.push(tag.required("name")?),
            Node::Close("group") => drop(groups.pop()),
            Node::Open("package", tag) => package = tag.required("name")?,
            Node::Open("class", tag) => class_file = source_of_class(&tag)?,
            Node::Open("method", tag) => {
                let [name, signature, line] = tag.pick(["name", "desc", "line"])?;
                let name = [name.unwrap_or_default(), signature.unwrap_or_default()].concat();
                method = Some(Method { name, line: line_number(line.as_deref().unwrap_or("0"))?, called: false });
            }
            Node::Open("counter", tag) => {
                let [covered] = tag.pick(["covered"])?;
                let is_covered = number(&covered)? > 0;
                sink.facts.summary_only = true;
                method.iter_mut().for_each(|method| method.called |= is_covered);
            }
            Node::Close("method") => methods.entry(class_file.clone()).or_default().extend(method.take()),
            Node::Open("sourcefile", tag) => {
                let name = tag.required("name")?;
                let mut section = sink.start(source_path(&package, &name));
                section.path.module = groups.last().cloned();
                sections.push((name, section));
            }
            Node::Close("package") => {
                for (name, mut section) in sections.drain(..) {
                    for method in methods.remove(&name).unwrap_or_default() {
                        section.function(method.name, method.line, 0, method.called.into())?;
                    }
                    sink.finish(section)?;
                }
                methods.clear();
            }
            _ => {}
        }
        Ok(())
    })
}

fn number(value: &Value<'_>) -> Result<u64> {
    Ok(count(value.as_deref().unwrap_or("0"))?.hits)
}

fn line(tag: &Attributes<'_>, section: &mut Section) -> Result<()> {
    let [line, covered, missed, taken, not_taken] = tag.pick(["nr", "ci", "mi", "cb", "mb"])?;
    if covered.is_none() && missed.is_none() {
        let problem = Problem::new("its lines have no `ci`, so it does not say which of them ran");
        return Err(problem.help("with gcovr, use --json, --lcov or --cobertura instead of --jacoco").into());
    }
    let (line, taken) = (line_number(tag.need("nr", &line)?)?, number(&taken)?);
    section.tally(line, taken, taken.saturating_add(number(&not_taken)?))?;
    section.line(line, (number(&covered)? > 0).into())
}

/// Reports before JaCoCo 0.8.2 do not name a class's source file.
fn source_of_class(tag: &Attributes<'_>) -> Result<String> {
    let [name, source] = tag.pick(["name", "sourcefilename"])?;
    let outer_class = path::name(name.as_deref().unwrap_or_default()).split('$').next().unwrap_or_default();
    Ok(source.map_or_else(|| format!("{outer_class}.java"), String::from))
}

/// Pester repeats the package's last folders in the file's name.
fn source_path(package: &str, name: &str) -> String {
    let folder = path::folder(name);
    let repeats = !folder.is_empty() && path::splits(package).any(|(_, end)| end == folder);
    path::join(package, if repeats { path::name(name) } else { name })
}
