//! The `.coveragexml` that Visual Studio exports, whose values are the text of elements.

use std::io::BufRead;

use anyhow::Result;

use super::ranges::{Range, Ranges};
use super::scan::malformed;
use super::scan::number::line_number;
use super::scan::xml::{Node, each_node};
use super::{Format, Sink};
use crate::support::limits::{MAX_TOKEN, token_too_long};

pub const FORMAT: Format = Format {
    name: "Visual Studio XML",
    recognises: |head| ["CoverageDSPriv", "CoverageDS"].iter().any(|root| head.has_any_root(root)),
    read,
    no_lines_help: "build with PDB files, and export the results again",
};

/// The values of the child elements read so far, for the current `<Lines>` or `<SourceFileNames>`.
#[derive(Default)]
struct Fields {
    first: Option<u64>,
    last: Option<u64>,
    /// 0 is covered, 1 partly, and 2 not.
    status: Option<u64>,
    file: Option<u64>,
    path: Option<String>,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut ranges = Ranges::default();
    let mut fields = Fields::default();
    let mut text = String::new();
    let mut name = String::new();
    let mut span = None;
    each_node(input, |node| {
        match node {
            Node::Open(..) => text.clear(),
            Node::Text(_) if text.len() > MAX_TOKEN => return Err(token_too_long("an XML token").into()),
            Node::Text(more) => text.push_str(more),
            Node::Close("LnStart") => fields.first = Some(line_number(&text)?),
            Node::Close("LnEnd") => fields.last = Some(line_number(&text)?),
            Node::Close("Coverage") => fields.status = Some(line_number(&text)?),
            Node::Close("SourceFileID") => fields.file = Some(line_number(&text)?),
            Node::Close("SourceFileName") => fields.path = Some(text.trim().into()),
            Node::Close("MethodName") => name = text.trim().into(),
            Node::Close("Lines") => ranges.add(std::mem::take(&mut fields).range()?, &mut span, sink)?,
            Node::Close("Method") => ranges.function(std::mem::take(&mut name), span.take()),
            Node::Close("SourceFileNames") => match std::mem::take(&mut fields) {
                Fields { file: Some(id), path: Some(path), .. } => ranges.file(id, path)?,
                _ => return Err(malformed("a <SourceFileNames> lacks its id or its name").into()),
            },
            Node::Close("CoverageDSPriv" | "CoverageDS") => ranges.finish(sink)?,
            Node::Close(_) => {}
        }
        Ok(())
    })
}

impl Fields {
    fn range(self) -> Result<Range> {
        let Self { first: Some(first), last: Some(last), status: Some(status @ 0..=2), file: Some(file), .. } = self
        else {
            return Err(malformed("a <Lines> lacks its lines, its file, or a Coverage of 0, 1 or 2").into());
        };
        Ok(Range { file, first, last, is_hit: status < 2 })
    }
}
