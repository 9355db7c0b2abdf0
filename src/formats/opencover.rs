//! OpenCover XML, also written by coverlet and AltCover.

use std::io::BufRead;

use anyhow::Result;

use super::scan::malformed;
use super::scan::number::{count, identifier, line_number};
use super::scan::xml::{Attributes, Node, each_node};
use super::{Format, Section, Sink};
use crate::support::Map;

pub const FORMAT: Format = Format {
    name: "OpenCover",
    recognises: |head| head.has_root("CoverageSession", &["Summary", "Modules", ""]),
    read,
    for_lines: "build with portable or full PDB files, and check the tool's filters",
};

/// The line that compilers give to code with no source.
const HIDDEN: u64 = 0xFE_EFEE;

#[derive(Default)]
struct Method {
    name: String,
    file: String,
    lines: Vec<u64>,
    visits: u64,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    // A module's files by their id.
    let mut files: Map<String, Section> = Map::default();
    let (mut method, mut in_name) = (Method::default(), false);
    each_node(input, |node| {
        match node {
            Node::Open("File", tag) => drop(files.insert(tag.required("uid")?, sink.start(tag.required("fullPath")?))),
            Node::Open("Method", _) => method = Method::default(),
            Node::Open("Name", _) => in_name = true,
            Node::Close("Name") => in_name = false,
            Node::Text(text) if in_name => method.name += text,
            Node::Open("FileRef", tag) => method.file = tag.required("uid")?,
            Node::Open(kind @ ("SequencePoint" | "BranchPoint"), tag) => point(kind, &tag, &mut method, &mut files)?,
            Node::Close("Method") => {
                let span = (method.lines.iter().min(), method.lines.iter().max());
                if let (Some(section), (Some(&start), Some(&end))) = (files.get_mut(&method.file), span) {
                    section.function(method.name.trim(), start, end, method.visits.into())?;
                }
            }
            Node::Close("Module") => files.drain().try_for_each(|(_, section)| sink.finish(section))?,
            _ => {}
        }
        Ok(())
    })
}

fn point(kind: &str, tag: &Attributes<'_>, method: &mut Method, files: &mut Map<String, Section>) -> Result<()> {
    let [line, visits, file, offset, path] = tag.pick(["sl", "vc", "fileid", "offset", "path"])?;
    let (line, visits) = (line_number(line.as_deref().unwrap_or("0"))?, count(tag.need("vc", &visits)?)?);
    let file = file.as_deref().filter(|id| *id != "0").unwrap_or(&method.file);
    if line == HIDDEN || line == 0 || file.is_empty() {
        return Ok(());
    }
    let section = files.get_mut(file).ok_or_else(|| malformed(format!("a point names the unlisted file {file}")))?;
    if kind == "BranchPoint" {
        // A line's lambdas are methods of their own, each with its own offsets.
        let block = identifier(format!("{} {}", method.name.trim(), offset.unwrap_or_default()).as_bytes());
        return section.arm(line, (block, identifier(path.unwrap_or_default().as_bytes())), visits, false);
    }
    if file == method.file {
        method.lines.push(line);
        method.visits = if method.visits == 0 { visits.hits } else { method.visits };
    }
    section.line(line, visits)
}
