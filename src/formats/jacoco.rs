//! JaCoCo XML, also written by Kover and Pester.

use std::io::BufRead;

use anyhow::Result;

use super::flaws::Unusable;
use super::scan::number::{count, line_number};
use super::scan::outside;
use super::scan::xml::{Attributes, Node, Value, each_node};
use super::{Format, Section, Sink};
use crate::support::Map;
use crate::support::path;
use crate::support::problem::Problem;

pub const FORMAT: Format = Format {
    name: "JaCoCo",
    recognises: |head| head.has_root("report", &["sessioninfo", "group", "package", "counter", ""]),
    read,
    no_lines_help: "compile with debug information (javac -g), and give the report task the class files",
};

struct Method {
    /// The name includes the class, since two classes in a file may have methods of one name, on the same line or on
    /// none.
    name: String,
    line: u64,
    called: bool,
}

#[derive(Default)]
struct Class {
    /// The class's name, without its package.
    name: String,
    /// The source file's name. Reports before JaCoCo 0.8.2 do not give it.
    source: Option<String>,
    methods: Vec<Method>,
}

struct SourceFile {
    name: String,
    section: Section,
}

/// A package lists its classes, with their methods, apart from its source files.
#[derive(Default)]
struct Package {
    name: String,
    classes: Vec<Class>,
    files: Vec<SourceFile>,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut groups = Vec::new();
    let mut package: Option<Package> = None;
    let mut class = Class::default();
    let mut method: Option<Method> = None;
    let mut file: Option<SourceFile> = None;
    each_node(input, |node| {
        match node {
            Node::Open("line", tag) => {
                let file = file.as_mut().ok_or_else(|| outside("line", "sourcefile"))?;
                line(&tag, &mut file.section)?;
            }
            Node::Open("group", tag) => groups.push(tag.required("name")?),
            Node::Close("group") => {
                groups.pop();
            }
            Node::Open("package", tag) => {
                if let Some(outer) = package.replace(Package { name: tag.required("name")?, ..Package::default() }) {
                    outer.finish(sink)?;
                }
            }
            Node::Open("class", tag) => class = Class::open(&tag)?,
            Node::Open("method", tag) => {
                let [name, signature, line] = tag.pick(["name", "desc", "line"])?;
                let name = format!("{}.{}{}", class.name, name.unwrap_or_default(), signature.unwrap_or_default());
                method = Some(Method { name, line: line_number(line.as_deref().unwrap_or("0"))?, called: false });
            }
            Node::Open("counter", tag) => {
                let [covered] = tag.pick(["covered"])?;
                sink.facts.summary_only = true;
                if let Some(method) = &mut method {
                    method.called |= number(&covered)? > 0;
                }
            }
            Node::Close("method") => class.methods.extend(method.take()),
            Node::Close("class") => {
                let package = package.as_mut().ok_or_else(|| outside("class", "package"))?;
                package.classes.push(std::mem::take(&mut class));
            }
            Node::Open("sourcefile", tag) => {
                let package = package.as_mut().ok_or_else(|| outside("sourcefile", "package"))?;
                let name = tag.required("name")?;
                let mut section = sink.start(source_path(&package.name, &name));
                section.path.module = groups.last().cloned();
                if let Some(outer) = file.replace(SourceFile { name, section }) {
                    package.files.push(outer);
                }
            }
            Node::Close("sourcefile") => {
                if let Some(package) = &mut package {
                    package.files.extend(file.take());
                }
            }
            Node::Close("package") => {
                if let Some(package) = package.take() {
                    package.finish(sink)?;
                }
            }
            _ => {}
        }
        Ok(())
    })
}

impl Class {
    fn open(tag: &Attributes<'_>) -> Result<Self> {
        let [name, source] = tag.pick(["name", "sourcefilename"])?;
        let name = path::name(name.as_deref().unwrap_or_default()).into();
        Ok(Self { name, source: source.map(String::from), methods: Vec::new() })
    }

    /// The names that its source file may have, the likeliest first.
    fn sources(&self) -> Vec<String> {
        if let Some(source) = &self.source {
            return vec![source.clone()];
        }
        let outer = self.name.split('$').next().unwrap_or_default();
        let mut names = ["java", "kt", "groovy", "scala"].map(|extension| format!("{outer}.{extension}")).to_vec();
        // Kotlin puts the top-level functions of Cart.kt in a class named CartKt.
        names.extend(outer.strip_suffix("Kt").map(|file| format!("{file}.kt")));
        names
    }
}

impl Package {
    fn finish(mut self, sink: &mut Sink<'_>) -> Result<()> {
        let places: Map<String, usize> = self.files.iter().map(|file| file.name.clone()).zip(0..).collect();
        for class in self.classes {
            let place = class.sources().iter().find_map(|name| places.get(name));
            for method in class.methods {
                match place {
                    Some(&place) => {
                        self.files[place].section.function(method.name, method.line, 0, method.called.into())?
                    }
                    None => sink.note(Unusable::NoFile),
                }
            }
        }
        for file in self.files {
            sink.finish(file.section)?;
        }
        Ok(())
    }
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
    let line = line_number(tag.need("nr", &line)?)?;
    let taken = number(&taken)?;
    section.tally(line, taken, taken.saturating_add(number(&not_taken)?))?;
    section.line(line, (number(&covered)? > 0).into())
}

/// Pester repeats the package's last folders in the file's name.
fn source_path(package: &str, name: &str) -> String {
    let folder = path::folder(name);
    let repeats = !folder.is_empty() && path::splits(package).any(|(_, end)| end == folder);
    path::join(package, if repeats { path::name(name) } else { name })
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{notices, refusal, totals};

    const FILE: &str = r#"<sourcefile name="Cart.kt"><line nr="1" mi="0" ci="1"/></sourcefile>"#;

    fn report(body: &str) -> String {
        format!(r#"<report name="r"><package name="shop">{body}</package></report>"#)
    }

    fn class(attributes: &str, covered: u32) -> String {
        let counter = format!(r#"<counter type="LINE" missed="0" covered="{covered}"/>"#);
        format!(r#"<class {attributes}><method name="invoke" desc="()V">{counter}</method></class>"#)
    }

    #[test]
    fn kovers_methods_have_no_line_and_each_counts() {
        let classes = [
            class(r#"name="shop/Cart" sourcefilename="Cart.kt""#, 1),
            class(r#"name="shop/Cart$1" sourcefilename="Cart.kt""#, 0),
            class(r#"name="shop/CartKt""#, 0),
        ];
        let report = report(&(classes.concat() + FILE));
        assert_eq!((totals(&report).as_str(), notices(&report)), ("1/1 0/0 1/3", vec![]));
    }

    #[test]
    fn a_method_of_no_listed_file_is_counted_in_a_notice() {
        let report = report(&(class(r#"name="shop/Till""#, 0) + FILE));
        assert_eq!(notices(report), ["it has 1 record with no source file; it was skipped"]);
    }

    #[test]
    fn a_line_below_a_file_is_not_given_to_it() {
        assert!(refusal(report(&format!(r#"{FILE}<line nr="2" ci="1"/>"#))).contains("outside any <sourcefile>"));
    }
}
