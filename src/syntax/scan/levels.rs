//! Finds the bodies within an item, which hold items of their own.

use std::ops::Range;

use super::items::{Item, ItemKind, Level};
use super::layout::Ending;
use super::view::Scan;
use crate::support::text;
use crate::syntax::line_text::first_word;

impl Scan<'_> {
    pub fn top(&self) -> Level {
        Level { lines: self.lines(), holds: ItemKind::Declarations, depth: 0, is_list: false }
    }

    /// The body of a class, a module or the like. None for any other item.
    pub fn container_body(&self, item: &Item, level: &Level) -> Option<Level> {
        if level.holds != ItemKind::Declarations {
            return None;
        }
        let body = self.next_block(item.lines.clone(), level)?;
        let header = (item.lines.start..body.lines.start).filter(|&number| self.row(number).least_depth == level.depth);
        let is_body = body.depth <= level.depth + 1 && self.is_container(header);
        is_body.then_some(Level { holds: ItemKind::Declarations, ..body })
    }

    /// The outermost blocks of statements within an item, in order.
    pub fn blocks(&self, item: &Item, level: &Level) -> Vec<Level> {
        let mut blocks: Vec<Level> = Vec::new();
        let mut from = item.lines.start;
        while let Some(block) = self.next_block(from..item.lines.end, level) {
            from = block.lines.end;
            let header = blocks.last().map_or(item.lines.start, |last| last.lines.end)..block.lines.start;
            if self.holds_statements(header, &block, level) {
                blocks.push(block);
            }
        }
        blocks
    }

    fn holds_statements(&self, mut header: Range<u32>, block: &Level, level: &Level) -> bool {
        let is_opaque = |number: u32| self.layout.opaque.iter().any(|sign| text::contains(self.code(number), sign));
        let opening = block.lines.start - 1;
        let has_long_header = block.depth > level.depth + 1 || self.code(opening) == b"{";
        // Without a brace or a colon before them, indented lines may just continue a statement.
        let is_opened = matches!(self.code(opening).last(), Some(b'{' | b':'));
        is_opened && !is_opaque(opening) && !(has_long_header && header.any(is_opaque))
    }

    fn next_block(&self, lines: Range<u32>, level: &Level) -> Option<Level> {
        if self.layout.ending == Ending::Indentation {
            return self.next_indented(lines, level);
        }
        let opening = lines.clone().find(|&number| self.code(number).ends_with(b"{"))?;
        let depth = self.row(opening + 1).depth;
        let closing = (opening + 1..lines.end).find(|&number| self.row(number).least_depth < depth)?;
        let is_list = self.layout.list_keyword.is_some_and(|word| text::has_word(self.code(opening), word.as_bytes()));
        let block = Level { lines: opening + 1..closing, holds: ItemKind::Statements, depth, is_list };
        self.code(closing).starts_with(b"}").then_some(block)
    }

    /// The lines below a header that are indented further.
    fn next_indented(&self, lines: Range<u32>, level: &Level) -> Option<Level> {
        let is_head = |&number: &u32| self.row(number).depth == level.depth && self.row(number).has_code();
        let mut heads = lines.clone().filter(is_head);
        let indent = self.row(heads.next()?).indent();
        // The lines of a multi-line string may have any indentation.
        let is_inside = |number: u32| self.row(number).indent() > indent || self.code(number).starts_with(b"\"");
        let first = heads.find(|&number| self.row(number).indent() > indent)?;
        let header_end = (lines.start..first).rfind(|&number| self.row(number).has_code())?;
        let end = heads.find(|&number| !is_inside(number)).unwrap_or(lines.end);
        Some(Level { lines: header_end + 1..end, holds: ItemKind::Statements, depth: level.depth, is_list: false })
    }

    /// Whether a header is that of a class, a module or the like. The lines above the one with the keyword are ignored,
    /// since they are attributes or a template's parameters.
    fn is_container(&self, header: impl Iterator<Item = u32>) -> bool {
        let has_any = |line: &[u8], signs: &[&str]| {
            signs.iter().any(|sign| match sign.as_bytes() {
                [mark] => line.contains(mark),
                word => text::words(line).any(|other| other == word),
            })
        };
        let lines: Vec<&[u8]> = header.map(|number| self.code(number)).collect();
        if self.layout.ending == Ending::Indentation {
            let keyword = lines.iter().map(|line| first_word(line)).find(|word| !word.is_empty());
            return self.layout.containers.iter().any(|word| Some(word.as_bytes()) == keyword);
        }
        let Some(first) = lines.iter().rposition(|line| has_any(line, self.layout.containers)) else { return false };
        // A keyword after the parameters is part of a return type, as in Rust's `) -> impl Trait {`.
        let ends_parameters = lines[first].starts_with(b")");
        !ends_parameters && !lines[first..].iter().any(|line| has_any(line, self.layout.not_containers))
    }
}
