//! Notes each function: its name, and where its definition and its body lie.

use super::state::{Context, Walk};
use crate::support::span::Span;
use crate::support::text;
use crate::syntax::Function;
use crate::syntax::marks::{Mark, MarkSet};
use crate::syntax::tree::Node;

const LONGEST_NAME: usize = 120;

impl Walk<'_> {
    pub(super) fn add_function(&mut self, node: Node<'_>, marks: MarkSet, context: Context) {
        let lines = node.lines();
        let span = node.span();
        let around = self.frame.context.statement.map(|index| &self.outline.statements[index as usize]);
        let mut function = Function {
            line: lines.start,
            lines,
            definition: span,
            body: Span { start: span.end, end: span.end },
            is_value: !self.frame.marks.has(Mark::Block) && around.is_some_and(|statement| statement.is_continued),
            is_abstract: marks.has(Mark::Abstract),
            signature: context.statement,
            outer: context.function,
            ..Function::default()
        };
        if let Some(name) = self.marks.name_of(node) {
            let written = text::decode(&self.text[name.bytes.clone()]);
            let words: Vec<&str> = written.trim_matches(['"', '\'', '`']).split_whitespace().collect();
            function.name = Some(text::shorten(&words.join(" "), LONGEST_NAME).into_owned());
            function.line = function.line.max(name.start.line);
            if name.start < span.start {
                function.definition.start = name.start.min(self.frame.start);
            }
        }
        self.outline.functions.push(function);
    }

    /// Extends the name of an Objective-C method, as from `move` to `move:by:`. The first word is in the name already.
    pub(super) fn add_to_selector(&mut self, node: Node<'_>) {
        let function = self.frame.context.function.map(|index| &mut self.outline.functions[index as usize]);
        let Some(name) = function.and_then(|function| function.name.as_mut()) else { return };
        let part = text::decode(&self.text[node.byte_range()]);
        if (part == ":" || name.ends_with(':')) && name.len() < LONGEST_NAME {
            name.push_str(&part);
        }
    }

    /// A body may be several nodes, as a constructor's is with its initializers.
    pub(super) fn add_to_body(&mut self, function: u32, node: Node<'_>, marks: MarkSet) {
        let function = &mut self.outline.functions[function as usize];
        let is_first = function.body.start == function.body.end;
        function.is_expression = is_first && !marks.has(Mark::Block);
        function.body = if is_first { node.span() } else { function.body.union(node.span()) };
    }
}
