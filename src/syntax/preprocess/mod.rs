//! Prepares C, C++ and Objective-C for their grammars, which cannot follow the preprocessor.

mod arguments;
mod comments;
mod lines;
mod macros;

use std::ops::Range;

use super::directives::{self, Conditional};
use super::prepared::Prepared;
use super::{Kind, Line, Statement, fingerprint};
use crate::support::{ranges, text};
use lines::{kind_without_grammar, unspliced};

/// Blanks the comments and the directives. It also blanks an arm of an `#if` that repeats an unfinished construct, as
/// when both arms open the same function with different headers.
pub fn prepare(source: &[u8]) -> Prepared {
    let stripped = comments::strip(source);
    let code: Vec<&[u8]> = text::lines(&stripped.code).collect();
    let masked: Vec<&[u8]> = text::lines(&stripped.masked).collect();
    let runs_on = |index: usize| masked[index].trim_ascii_end().ends_with(b"\\") || stripped.ends_in_comment[index];
    // The kind of each line that is hidden from the grammar.
    let mut blanked: Vec<Option<Kind>> = vec![None; code.len()];
    let mut groups = Groups::default();
    let mut definitions = Vec::new();
    let mut macro_bodies = Vec::new();
    let mut index = 0;
    while index < code.len() {
        if directives::split(masked[index]).is_none() {
            groups.code(masked[index]);
            index += 1;
            continue;
        }
        let first = index;
        while index + 1 < code.len() && runs_on(index) {
            index += 1;
        }
        index += 1;
        let kinds = macros::directive_kinds(&masked[first..index]);
        if kinds.contains(&Kind::Code) {
            definitions.push(Statement {
                lines: (first as u32 + 1..=index as u32).collect(),
                shape: macros::fingerprint(&code[first..index], &masked[first..index]),
                ..Statement::default()
            });
            if macros::runs_statements(&masked[first..index]) {
                macro_bodies.push(first as u32 + 1..index as u32 + 1);
            }
        }
        for (line, kind) in blanked[first..index].iter_mut().zip(kinds) {
            *line = Some(kind);
        }
        groups.directive(masked[first], first..index);
    }
    ranges::join(&mut groups.dropped);
    for index in groups.dropped.iter().cloned().flatten().map(|index| index as usize) {
        blanked[index].get_or_insert(kind_without_grammar(masked[index]));
    }

    let kept = (1..).zip(&masked).zip(&blanked).filter(|(_, blanked)| blanked.is_none());
    let mut prepared = Prepared {
        text: Vec::with_capacity(source.len()),
        masked: Vec::with_capacity(source.len()),
        lines: Vec::with_capacity(code.len()),
        macros: definitions,
        macro_bodies,
        macro_arguments: arguments::of_macros(kept.map(|((number, line), _)| (number, *line))),
        comments: stripped.comments.clone(),
        has_all_comments: true,
    };
    for (index, code) in code.into_iter().enumerate() {
        let has_comment = stripped.has_comment[index];
        let mut line =
            Line { has_comment, kind: if has_comment { Kind::Comment } else { Kind::Blank }, ..Line::default() };
        match blanked[index] {
            Some(kind) => {
                line.kind = line.kind.max(kind);
                line.is_unparsed = kind == Kind::Code && ranges::holds(&groups.dropped, index as u32);
                line.fingerprint = fingerprint::of(unspliced(code));
            }
            None => {
                prepared.text.extend_from_slice(code);
                prepared.masked.extend_from_slice(masked[index]);
            }
        }
        prepared.masked.push(b'\n');
        prepared.text.push(b'\n');
        prepared.lines.push(line);
    }
    prepared
}

/// How many brackets an arm of an `#if` leaves open, and the byte that it ends with.
#[derive(Default, Clone, Copy)]
struct Balance {
    brackets: i64,
    last_byte: Option<u8>,
}

impl Balance {
    /// Whether the code is complete, so that the next arm can be parsed after it as if there were no `#else` between
    /// them.
    fn is_whole(self) -> bool {
        self.brackets == 0 && self.last_byte.is_none_or(|byte| b";},:".contains(&byte))
    }

    fn add(&mut self, later: Self) {
        self.brackets += later.brackets;
        self.last_byte = later.last_byte.or(self.last_byte);
    }
}

/// An `#if` whose `#endif` is still to come.
#[derive(Default)]
struct Group {
    /// The balance of the earlier arms that were kept.
    kept: Balance,
    arm: Balance,
    arm_start: usize,
    is_arm_dead: bool,
}

#[derive(Default)]
struct Groups {
    open: Vec<Group>,
    /// The lines of the arms that are hidden from the grammar, as indexes from 0.
    dropped: Vec<Range<u32>>,
}

impl Groups {
    fn code(&mut self, masked: &[u8]) {
        let Some(group) = self.open.last_mut() else { return };
        let count = |brackets: &[u8]| masked.iter().filter(|byte| brackets.contains(byte)).count() as i64;
        let brackets = count(b"([{") - count(b")]}");
        group.arm.add(Balance { brackets, last_byte: masked.trim_ascii().last().copied() });
    }

    fn directive(&mut self, masked: &[u8], lines: Range<usize>) {
        let Some(directive) = Conditional::of(masked) else { return };
        if directive == Conditional::If {
            // What is under `#if 0` need not be C at all.
            let is_arm_dead = directives::constant(masked) == Some(false);
            self.open.push(Group { arm_start: lines.end, is_arm_dead, ..Group::default() });
            return;
        }
        let Some(mut group) = self.open.pop() else { return };
        if group.is_arm_dead || !group.kept.is_whole() {
            self.dropped.push(group.arm_start as u32..lines.start as u32);
        } else {
            group.kept.add(group.arm);
        }
        if directive == Conditional::Else {
            self.open.push(Group { kept: group.kept, arm_start: lines.end, ..Group::default() });
        } else if let Some(outer) = self.open.last_mut() {
            outer.arm.add(group.kept);
        }
    }
}
