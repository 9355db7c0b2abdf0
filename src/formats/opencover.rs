//! OpenCover XML, also written by coverlet and AltCover.

use std::io::BufRead;

use anyhow::Result;

use super::flaws::Unusable;
use super::scan::malformed;
use super::scan::number::{Count, count, identifier, is_hidden, line_number};
use super::scan::xml::{Attributes, Node, each_node};
use super::sink::check_buffered;
use super::{Format, Section, Sink};
use crate::support::Map;

pub const FORMAT: Format = Format {
    name: "OpenCover",
    recognises: |head| head.has_root("CoverageSession", &["Summary", "Modules", ""]),
    read,
    no_lines_help: "build with portable or full PDB files, and check the tool's filters",
};

/// A module's files by their id.
type Files = Map<String, Section>;

#[derive(Default)]
struct Method {
    name: String,
    file: String,
    /// Its sequence points that have a line.
    points: Vec<Point>,
    visits: u64,
}

struct Point {
    offset: u64,
    line: u64,
    file: String,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut files = Files::default();
    let mut method = Method::default();
    let mut in_name = false;
    each_node(input, |node| {
        match node {
            Node::Open("File", tag) => {
                files.insert(tag.required("uid")?, sink.start(tag.required("fullPath")?));
            }
            Node::Open("Method", _) => method = Method::default(),
            Node::Open("Name", _) => in_name = true,
            Node::Close("Name") => in_name = false,
            Node::Text(text) if in_name => method.name += text,
            Node::Open("FileRef", tag) => method.file = tag.required("uid")?,
            Node::Open("SequencePoint", tag) => method.sequence_point(&tag, &mut files, sink)?,
            Node::Open("BranchPoint", tag) => method.branch_point(&tag, &mut files, sink)?,
            Node::Close("Method") => method.record_function(&mut files)?,
            Node::Close("Module") => {
                for (_, section) in files.drain() {
                    sink.finish(section)?;
                }
            }
            _ => {}
        }
        Ok(())
    })
}

fn listed<'a>(files: &'a mut Files, id: &str) -> Result<&'a mut Section> {
    files.get_mut(id).ok_or_else(|| malformed(format!("a point names the unlisted file {id}")).into())
}

impl Method {
    /// A point's position and visit count. The line is 0 if the point has none.
    fn point(&self, tag: &Attributes<'_>) -> Result<(Point, Count)> {
        let [line, visits, file, offset] = tag.pick(["sl", "vc", "fileid", "offset"])?;
        let line = line_number(line.as_deref().unwrap_or("0"))?;
        let point = Point {
            offset: line_number(offset.as_deref().unwrap_or("0"))?,
            line: if is_hidden(line) { 0 } else { line },
            file: file.as_deref().filter(|id| *id != "0").unwrap_or(&self.file).into(),
        };
        Ok((point, count(tag.need("vc", &visits)?)?))
    }

    fn sequence_point(&mut self, tag: &Attributes<'_>, files: &mut Files, sink: &mut Sink<'_>) -> Result<()> {
        let (point, visits) = self.point(tag)?;
        if point.line == 0 {
            return Ok(());
        } else if point.file.is_empty() {
            sink.note(Unusable::NoFile);
            return Ok(());
        }
        listed(files, &point.file)?.line(point.line, visits)?;
        if point.file == self.file && self.visits == 0 {
            self.visits = visits.hits;
        }
        self.points.push(point);
        check_buffered(self.points.len())
    }

    fn branch_point(&self, tag: &Attributes<'_>, files: &mut Files, sink: &mut Sink<'_>) -> Result<()> {
        let (own, visits) = self.point(tag)?;
        // Older releases give no line. A branch is part of the statement whose code starts last before it.
        let before = self.points.partition_point(|point| point.offset <= own.offset);
        let place = if own.line > 0 && !own.file.is_empty() { Some(&own) } else { self.points[..before].last() };
        let Some(place) = place else {
            sink.note(Unusable::NoLine);
            return Ok(());
        };
        // A line's lambdas are methods of their own, each with its own offsets.
        let block = identifier(format!("{} {}", self.name.trim(), own.offset).as_bytes());
        let [path] = tag.pick(["path"])?;
        let index = identifier(path.unwrap_or_default().as_bytes());
        listed(files, &place.file)?.arm(place.line, (block, index), visits, false)
    }

    /// Records the method as a function that spans those of its points that are in the method's own file.
    fn record_function(&self, files: &mut Files) -> Result<()> {
        let lines = self.points.iter().filter(|point| point.file == self.file).map(|point| point.line);
        let (Some(start), Some(end)) = (lines.clone().min(), lines.max()) else { return Ok(()) };
        let Some(section) = files.get_mut(&self.file) else { return Ok(()) };
        section.function(self.name.trim(), start, end, self.visits.into())
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{branches, notices};

    #[test]
    fn a_branch_point_with_no_line_is_placed_by_its_offset() {
        let point = |offset, line| format!(r#"<SequencePoint vc="1" offset="{offset}" sl="{line}"/>"#);
        let branch = |offset, path| format!(r#"<BranchPoint vc="{path}" offset="{offset}" path="{path}"/>"#);
        let points = [point(2, 10), point(9, 11), point(14, 0xFE_EFEE), point(20, 13)].concat();
        let arms = [branch(1, 0), branch(8, 0), branch(8, 1), branch(9, 1), branch(16, 0)].concat();
        let report = format!(
            r#"<CoverageSession><Modules><Module><File uid="1" fullPath="A.cs"/>
            <Method><Name>f</Name><FileRef uid="1"/>{points}{arms}</Method></Module></Modules></CoverageSession>"#
        );
        assert_eq!(branches(&report), "10:1/2 11:1/2");
        assert_eq!(notices(&report), ["it has 1 record with no line number; it was skipped"]);
    }
}
