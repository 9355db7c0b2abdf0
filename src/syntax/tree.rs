//! A syntax tree in one vector. tree-sitter's own is slow to walk, and each tree is walked several times.

use std::ops::Range;

use tree_sitter::{Language, Point};

use crate::support::span::{Position, Span};

pub struct Tree {
    language: Language,
    /// Each node comes before its children.
    entries: Vec<Entry>,
}

struct Entry {
    kind: u16,
    /// The id of the parent's field that holds the node, or 0 for none.
    field: u16,
    is_named: bool,
    is_extra: bool,
    is_missing: bool,
    has_error: bool,
    bytes: Range<u32>,
    span: Span,
    /// The root is its own parent.
    parent: u32,
    /// The index after its last descendant.
    end: u32,
}

impl Entry {
    fn at(cursor: &tree_sitter::TreeCursor<'_>, index: u32, parent: u32) -> Self {
        let node = cursor.node();
        let position = |point: Point| Position::new(point.row as u32 + 1, point.column as u32);
        Self {
            kind: node.kind_id(),
            field: cursor.field_id().map_or(0, u16::from),
            is_named: node.is_named(),
            is_extra: node.is_extra(),
            is_missing: node.is_missing(),
            has_error: node.has_error(),
            bytes: node.start_byte() as u32..node.end_byte() as u32,
            span: Span { start: position(node.start_position()), end: position(node.end_position()) },
            parent,
            end: index + 1,
        }
    }
}

impl Tree {
    pub fn of(parsed: &tree_sitter::Tree, language: &Language) -> Self {
        let mut entries: Vec<Entry> = Vec::with_capacity(parsed.root_node().descendant_count());
        let mut cursor = parsed.walk();
        let mut parent = 0;
        loop {
            let index = entries.len() as u32;
            entries.push(Entry::at(&cursor, index, parent));
            if cursor.goto_first_child() {
                parent = index;
                continue;
            }
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return Self { language: language.clone(), entries };
                }
                entries[parent as usize].end = entries.len() as u32;
                parent = entries[parent as usize].parent;
            }
        }
    }

    /// Moves every node, to make this the tree of a piece that starts at this offset and position in a longer text.
    pub fn shift(&mut self, offset: u32, start: Position) {
        let shifted = |Position { line, column }| {
            Position::new(line + start.line - 1, if line == 1 { column + start.column } else { column })
        };
        for Entry { bytes, span, .. } in &mut self.entries {
            *bytes = bytes.start + offset..bytes.end + offset;
            *span = Span { start: shifted(span.start), end: shifted(span.end) };
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }

    /// In the order of the text, each before its children.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.entries.len() as u32).map(|index| Node { tree: self, index })
    }

    /// The innermost node that starts before this line and goes on into it or past it, or else the root.
    pub fn around_line(&self, number: u32) -> Node<'_> {
        let start = Position::new(number, 0);
        let before = self.entries.partition_point(|entry| entry.span.start < start);
        let last = Node { tree: self, index: before.saturating_sub(1) as u32 };
        last.ancestors().find(|node| node.span().end > start).unwrap_or(self.root())
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    index: u32,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index as usize]
    }

    /// The node's index in the tree's `nodes`.
    pub fn index(self) -> usize {
        self.index as usize
    }

    pub fn kind_id(self) -> u16 {
        self.entry().kind
    }

    pub fn kind(self) -> &'a str {
        self.tree.language.node_kind_for_id(self.kind_id()).unwrap_or_default()
    }

    /// The id of the parent's field that holds this node, or 0 for none.
    pub fn field_id(self) -> u16 {
        self.entry().field
    }

    pub fn field_name(self) -> Option<&'a str> {
        if self.field_id() == 0 { None } else { self.tree.language.field_name_for_id(self.field_id()) }
    }

    /// Whether the node is more than a fixed token such as `(` or `if`.
    pub fn is_named(self) -> bool {
        self.entry().is_named
    }

    /// Whether the node may stand anywhere, as a comment may.
    pub fn is_extra(self) -> bool {
        self.entry().is_extra
    }

    pub fn is_error(self) -> bool {
        self.kind_id() == u16::MAX
    }

    pub fn is_missing(self) -> bool {
        self.entry().is_missing
    }

    pub fn has_error(self) -> bool {
        self.entry().has_error
    }

    pub fn byte_range(self) -> Range<usize> {
        self.start_byte()..self.end_byte()
    }

    pub fn start_byte(self) -> usize {
        self.entry().bytes.start as usize
    }

    pub fn end_byte(self) -> usize {
        self.entry().bytes.end as usize
    }

    pub fn span(self) -> Span {
        self.entry().span
    }

    pub fn first_line(self) -> u32 {
        self.span().start.line
    }

    /// A node that ends with its line's LF does not reach the next line.
    pub fn lines(self) -> Range<u32> {
        let Span { start, end } = self.span();
        let last = end.line - u32::from(end.column == 0);
        start.line..last.max(start.line) + 1
    }

    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| Self { index: self.entry().parent, ..self })
    }

    /// This node, and then each node around it.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn first_child(self) -> Option<Self> {
        (self.index + 1 < self.entry().end).then(|| Self { index: self.index + 1, ..self })
    }

    pub fn next_sibling(self) -> Option<Self> {
        let next = self.entry().end;
        (next < self.parent()?.entry().end).then_some(Self { index: next, ..self })
    }

    pub fn later_siblings(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.next_sibling(), |node| node.next_sibling())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.first_child(), |node| node.next_sibling())
    }

    pub fn named_children(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.is_named())
    }

    /// The outermost nodes within it that do not parse, and the tokens that are missing.
    pub fn errors(self) -> Vec<Self> {
        let mut waiting = vec![self];
        let mut errors = Vec::new();
        while let Some(node) = waiting.pop() {
            if node.is_error() || node.is_missing() {
                errors.push(node);
            } else {
                waiting.extend(node.children().filter(|child| child.has_error() || child.is_error()));
            }
        }
        errors
    }
}
