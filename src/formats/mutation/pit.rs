//! PIT's mutations.xml. `partial="true"` on its root is PIT's default, and does not mean that the run is unfinished.

use std::io::BufRead;

use anyhow::Result;

use super::Format;
use super::report::{MutationReport, unfinished, unknown_status};
use crate::coverage::{Column, Mutant, MutantStatus, Mutation, Point};
use crate::formats::scan::malformed;
use crate::formats::scan::number::{identifier, line_number};
use crate::formats::scan::xml::{Node, each_node};
use crate::support::limits::{MAX_TOKEN, token_too_long};
use crate::support::path;

pub const FORMAT: Format =
    Format { name: "PIT", recognises: |head| head.has_root("mutations", &["mutation", ""]), read };

/// One `<mutation>`.
#[derive(Default)]
struct MutationElement {
    status: String,
    /// The file's name, with no folder.
    source_file: String,
    class: String,
    line: String,
    description: String,
    /// The method, the mutator and the instructions, end to end.
    place: String,
}

impl MutationElement {
    /// Where the text of a child element is kept.
    fn field(&mut self, element: &str) -> Option<&mut String> {
        match element {
            "sourceFile" => Some(&mut self.source_file),
            "mutatedClass" => Some(&mut self.class),
            "lineNumber" => Some(&mut self.line),
            "description" => Some(&mut self.description),
            "mutatedMethod" | "methodDescription" | "mutator" | "index" => Some(&mut self.place),
            _ => None,
        }
    }

    fn add_to(self, report: &mut MutationReport) -> Result<()> {
        let class = self.class.trim();
        // The attribute `detected` is true of the unviable ones too.
        let status = match self.status.as_str() {
            "KILLED" | "TIMED_OUT" | "MEMORY_ERROR" => MutantStatus::Detected,
            "SURVIVED" => MutantStatus::Survived,
            "NO_COVERAGE" => MutantStatus::NotCovered,
            "NON_VIABLE" | "RUN_ERROR" => MutantStatus::Unviable,
            "EQUIVALENT" => MutantStatus::Ignored,
            status @ ("NOT_STARTED" | "STARTED") => {
                return Err(unfinished(format!("a mutant of {class} is still {status}")).into());
            }
            other => return Err(unknown_status(other).into()),
        };
        if self.source_file.trim().is_empty() {
            return Err(malformed("a <mutation> has no <sourceFile>").into());
        }
        let package = class.rsplit_once('.').map_or("", |(package, _)| package).replace('.', "/");
        let start = Point::new(line_number(&self.line)?, Column::Unknown);
        let description = match self.description.trim() {
            "" => "this line was changed",
            description => description,
        };
        let mutation = Mutation::Described(description.into());
        let mutant = Mutant { start, end: start, mutation, instruction: identifier(self.place.as_bytes()), status };
        report.add(&path::join(&package, self.source_file.trim()), mutant)
    }
}

fn read(input: &mut dyn BufRead, report: &mut MutationReport) -> Result<()> {
    let mut open: Option<MutationElement> = None;
    let mut element = String::new();
    each_node(input, |node| {
        match node {
            Node::Open("mutation", tag) => {
                let mutation = MutationElement { status: tag.required("status")?, ..MutationElement::default() };
                if open.replace(mutation).is_some() {
                    return Err(malformed("a <mutation> stands within another").into());
                }
            }
            Node::Close("mutation") => {
                if let Some(mutation) = open.take() {
                    mutation.add_to(report)?;
                }
            }
            Node::Open(name, _) => name.clone_into(&mut element),
            Node::Close(_) => element.clear(),
            Node::Text(text) => {
                if let Some(field) = open.as_mut().and_then(|mutation| mutation.field(&element)) {
                    field.push_str(text);
                    if field.len() > MAX_TOKEN {
                        return Err(token_too_long("an XML token").into());
                    }
                }
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use crate::coverage::MutantStatus::*;
    use crate::formats::mutation::tests::{read, refusal, statuses};

    fn report(status: &str, class: &str, line: i32) -> String {
        format!(
            "<mutations partial='true'><mutation detected='true' status='{status}'><sourceFile>Till.kt</sourceFile>\
             <mutatedClass>{class}</mutatedClass><lineNumber>{line}</lineNumber></mutation></mutations>"
        )
    }

    #[test]
    fn the_status_decides_and_the_word_detected_does_not() {
        for (status, meaning) in [
            ("MEMORY_ERROR", Detected),
            ("TIMED_OUT", Detected),
            ("NO_COVERAGE", NotCovered),
            ("RUN_ERROR", Unviable),
            ("EQUIVALENT", Ignored),
        ] {
            assert_eq!(statuses(report(status, "Till", 1)), [meaning], "{status}");
        }
        assert!(refusal(report("STARTED", "Till", 1)).contains("did not finish"));
    }

    #[test]
    fn a_path_is_the_package_and_the_source_file() {
        for (class, path) in [("shop.pay.Other$Inner$1", "shop/pay/Till.kt"), ("TillKt", "Till.kt")] {
            let files = read(report("KILLED", class, 1).as_bytes()).unwrap().files;
            assert_eq!(Vec::from_iter(files.keys()), [path]);
        }
    }

    #[test]
    fn a_mutant_with_no_line_is_counted_in_a_notice() {
        let notices = read(report("SURVIVED", "Till", 0).as_bytes()).unwrap().flaws.notices("it");
        assert_eq!(notices[0].message, "it has 1 record with no line number, in Till.kt; it was skipped");
    }
}
