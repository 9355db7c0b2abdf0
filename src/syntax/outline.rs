//! What each line of a file is, and the statements and functions that they make up. Lines count from 1.
//! Other stages ask about a line or a range, so an outline need not describe a whole file.

use std::ops::Range;

use super::constructs::{Block, Choice, Function, Handler, Statement};
use super::gap::Gap;
use super::line::{Kind, Line};
use super::names::{Name, Usage};
use super::packed_lines::PackedLines;
use crate::support::span::Span;
use crate::support::{Set, ranges};

/// How many statements a search looks ahead. Without a limit, each label of a generated switch would look through all
/// the other labels.
const FURTHEST: usize = 500;

#[derive(Debug, Default)]
pub struct Outline {
    pub(super) lines: PackedLines,
    /// C macros come first, and then the other statements in the order in which they start.
    pub(super) statements: Vec<Statement>,
    pub(super) macro_count: u32,
    /// A pair of line number and statement index for each line of each statement. Sorted.
    pub(super) statement_lines: Vec<(u32, u32)>,
    /// In the order in which they start.
    pub(super) functions: Vec<Function>,
    /// Sorted by statement, and then in the order of the text.
    pub(super) names: Vec<Name>,
    /// Tests within a source file, sorted and apart from each other.
    pub(super) tests: Vec<Range<u32>>,
    /// Code that no build runs, as under `#if 0`. Sorted and apart from each other.
    pub(super) disabled: Vec<Range<u32>>,
    /// Each arm of an `#if`, and each item under a `#[cfg]`. They may nest.
    pub(super) conditional: Vec<Range<u32>>,
    /// The lines of each `#define` that holds executable statements. Sorted.
    pub(super) macro_bodies: Vec<Range<u32>>,
    /// The lines of statements that are passed to a macro, below the line that names the macro. Sorted and apart from
    /// each other.
    pub(super) macro_arguments: Vec<Range<u32>>,
    /// Objective-C's `@catch` clauses, in the order in which they start.
    pub(super) handlers: Vec<Handler>,
    /// In the order in which they start.
    pub(super) choices: Vec<Choice>,
    /// Code that no test could run. Sorted and apart from each other.
    pub untestable: Vec<Span>,
    /// Code that runs only when the file is started as a program. Sorted and apart from each other.
    pub(super) scripts: Vec<Range<u32>>,
    /// The line and the name of each module that another file holds.
    pub(super) modules: Vec<(u32, String)>,
    /// The stretches that were left out of the parse. Their lines appear blank. Sorted and apart from each other.
    pub gaps: Vec<Gap>,
    /// Why the file was not parsed at all, if it was not.
    pub unparsed: Option<Unparsed>,
    /// The file was not parsed, but `functions` was filled in from its indentation.
    pub has_functions_by_layout: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unparsed {
    NoGrammar,
    TooLarge,
    Binary,
    TooHard,
}

impl Unparsed {
    pub fn reason(self) -> &'static str {
        match self {
            Self::NoGrammar => "there is no grammar for its language",
            Self::TooLarge => "it is larger than 2 MiB",
            Self::Binary => "it holds NUL bytes",
            Self::TooHard => "it is nested too deeply, or is too hard to parse",
        }
    }
}

impl Outline {
    /// A line past the end is blank.
    pub fn line(&self, number: u32) -> Line {
        let index = (number as usize).wrapping_sub(1);
        self.lines.get(index).unwrap_or_default()
    }

    /// The numbers of all the file's lines.
    pub fn span(&self) -> Range<u32> {
        1..self.lines.count() + 1
    }

    /// Whether a line lies in a gap, and so was left out of the parse.
    pub fn is_in_gap(&self, number: u32) -> bool {
        self.gaps[..self.section(number)].last().is_some_and(|gap| gap.lines.contains(&number))
    }

    /// How many gaps start at or above a line.
    pub fn section(&self, number: u32) -> usize {
        self.gaps.partition_point(|gap| gap.lines.start <= number)
    }

    pub fn gaps_in(&self, lines: &Range<u32>) -> &[Gap] {
        &self.gaps[self.section(lines.start.saturating_sub(1))..self.section(lines.end.saturating_sub(1))]
    }

    pub fn statement(&self, index: u32) -> &Statement {
        &self.statements[index as usize]
    }

    /// Whether a statement is a C macro. Macros have the lowest indexes, wherever they stand in the file.
    pub fn is_macro(&self, index: u32) -> bool {
        index < self.macro_count
    }

    pub fn function(&self, index: u32) -> &Function {
        &self.functions[index as usize]
    }

    /// The statements that start on these lines, each with its index.
    pub fn statements_in(&self, lines: Range<u32>) -> impl Iterator<Item = (u32, &Statement)> {
        (0..).zip(&self.statements).filter(move |(_, statement)| statement.starts_within(&lines))
    }

    /// The statements that have tokens of their own on a line.
    pub fn statements_on(&self, number: u32) -> Vec<u32> {
        let from = self.statement_lines.partition_point(|&(line, _)| line < number);
        self.statement_lines[from..].iter().take_while(|(line, _)| *line == number).map(|(_, index)| *index).collect()
    }

    /// A statement's own names.
    pub fn names_of(&self, statement: u32) -> &[Name] {
        self.names_between(statement..statement + 1)
    }

    /// The names in a function's signature and body, including those in nested functions.
    pub fn names_within(&self, function: u32) -> &[Name] {
        let function = self.function(function);
        self.names_between(function.signature.unwrap_or(u32::MAX)..function.statements_end)
    }

    /// The names in the statements that start on these lines.
    pub fn names_in(&self, lines: Range<u32>) -> impl Iterator<Item = &Name> {
        self.names.iter().filter(move |name| self.statement(name.statement).starts_within(&lines))
    }

    fn names_between(&self, statements: Range<u32>) -> &[Name] {
        let rest = &self.names[self.names.partition_point(|name| name.statement < statements.start)..];
        &rest[..rest.partition_point(|name| name.statement < statements.end)]
    }

    /// Whether a name is one of the `locals` of a function around it.
    pub fn is_local(&self, name: &Name, locals: &Set<(u32, &str)>) -> bool {
        let mut functions = self.functions_outwards(name.function);
        name.usage == Usage::Plain && functions.any(|function| locals.contains(&(function, name.text.as_str())))
    }

    /// Frees the names, which take most of an outline's memory.
    pub fn forget_names(&mut self) {
        self.names = Vec::new();
    }

    /// A function, and each one around it.
    pub fn functions_outwards(&self, function: Option<u32>) -> impl Iterator<Item = u32> {
        std::iter::successors(function, |&index| self.function(index).outer)
    }

    /// The headers of the blocks around a statement, from the innermost out to that of its function.
    pub fn blocks_around(&self, statement: u32) -> Vec<u32> {
        let mut blocks = Vec::new();
        let mut next = self.statement(statement).block;
        while let Some(index) = next {
            let header = self.statement(index);
            // A block of bare braces has no header by which to recognise it.
            if !header.lines.is_empty() {
                blocks.push(index);
                if header.opens == Block::Function {
                    break;
                }
            }
            next = header.block;
        }
        blocks
    }

    /// The functions whose definitions hold any of these sorted lines, in the order in which they start.
    pub fn definitions_holding(&self, lines: &[u32]) -> impl Iterator<Item = u32> {
        let holds = |function: &Function| {
            let first = function.lines.start.min(function.definition.start.line);
            !ranges::within(lines, &(first..function.lines.end)).is_empty()
        };
        (0..).zip(&self.functions).filter(move |(_, function)| holds(function)).map(|(index, _)| index)
    }

    /// The functions that start on these lines.
    pub fn functions_in(&self, lines: Range<u32>) -> impl Iterator<Item = &Function> {
        let rest = &self.functions[self.functions.partition_point(|function| function.lines.start < lines.start)..];
        rest.iter().take_while(move |function| function.lines.start < lines.end)
    }

    /// The functions that hold any of these sorted lines, each with its index, in the order in which they start.
    pub fn functions_holding(&self, lines: &[u32]) -> impl Iterator<Item = (u32, &Function)> {
        (0..).zip(&self.functions).filter(|(_, function)| !ranges::within(lines, &function.lines).is_empty())
    }

    /// The arms of an `#if`, and the items under a `#[cfg]`, that hold any of these sorted lines. They may nest.
    pub fn conditions_holding(&self, lines: &[u32]) -> Vec<Range<u32>> {
        self.conditional.iter().filter(|arm| !ranges::within(lines, arm).is_empty()).cloned().collect()
    }

    /// The choices that start on these lines, each before those within it.
    pub fn choices_in(&self, lines: Range<u32>) -> &[Choice] {
        let rest = &self.choices[self.choices.partition_point(|choice| choice.start.line < lines.start)..];
        &rest[..rest.partition_point(|choice| choice.start.line < lines.end)]
    }

    /// The statement that runs first in a header's block. Labels that follow each other directly share that statement.
    pub fn first_within(&self, header: u32) -> Option<u32> {
        let is_label = self.statement(header).is_label;
        let is_passed = |statement: &Statement| statement.lines.is_empty() || (is_label && statement.is_label);
        let first = (header + 1..self.statements.len() as u32)
            .take(FURTHEST)
            .find(|&index| !is_passed(self.statement(index)))?;
        self.blocks_around(first).first().is_some_and(|&block| block >= header).then_some(first)
    }

    /// The first statement, from this one on within its block, that is more than a bare declaration such as `let n;`.
    pub fn first_active_from(&self, index: u32) -> Option<u32> {
        let block = self.statement(index).block;
        let following = (index..).zip(&self.statements[index as usize..]).take(FURTHEST);
        let mut in_block = following.take_while(|(_, statement)| statement.block == block && !statement.is_label);
        in_block.find(|(_, statement)| !statement.is_inert).map(|(index, _)| index)
    }

    /// The lines of a statement and of its block, without any `else` or the like.
    pub fn clause_lines(&self, header: u32) -> Range<u32> {
        let own = &self.statement(header).lines;
        let is_within = |statement: &&Statement| {
            let is_later_arm =
                statement.is_label && statement.parent == Some(header) && statement.block != Some(header);
            statement.parent >= Some(header) && !is_later_arm
        };
        let within = self.statements[header as usize + 1..].iter().take_while(is_within);
        let last = within.filter_map(|statement| statement.lines.last()).chain(own.last()).max();
        own.first().zip(last).map_or(0..0, |(&first, &last)| first..last + 1)
    }

    /// The statements of a function's body, including those of nested functions.
    pub fn statements_within(&self, function: u32) -> &[Statement] {
        let function = self.function(function);
        let Some(signature) = function.signature else { return &[] };
        self.statements.get(signature as usize + 1..function.statements_end as usize).unwrap_or_default()
    }

    /// Whether a line runs only when its file is started as a program.
    pub fn is_script(&self, number: u32) -> bool {
        ranges::holds(&self.scripts, number)
    }

    /// Whether a line belongs to a test within a source file.
    pub fn is_test(&self, number: u32) -> bool {
        ranges::holds(&self.tests, number)
    }

    /// Whether a line starts or ends within a string.
    pub fn touches_string(&self, number: u32) -> bool {
        self.line(number - 1).ends_in_string || self.line(number).ends_in_string
    }

    pub fn is_disabled(&self, number: u32) -> bool {
        ranges::holds(&self.disabled, number)
    }

    pub fn is_in_macro_body(&self, number: u32) -> bool {
        ranges::holds(&self.macro_bodies, number)
    }

    pub fn is_in_macro_argument(&self, number: u32) -> bool {
        ranges::holds(&self.macro_arguments, number)
    }

    /// The `@catch` clauses that start on these lines.
    pub fn handlers_in(&self, lines: Range<u32>) -> &[Handler] {
        let rest = &self.handlers[self.handlers.partition_point(|handler| handler.lines.start < lines.start)..];
        &rest[..rest.partition_point(|handler| handler.lines.start < lines.end)]
    }

    /// The lines of code that start within a function's body. Their records show whether the function ran.
    pub fn body_lines(&self, function: u32) -> impl Iterator<Item = u32> {
        // On this function's lines, any function with a higher index is nested in it.
        let is_inside = move |line: Line| line.is_code() && line.starts_in >= Some(function);
        self.function(function).lines.clone().filter(move |&number| is_inside(self.line(number)))
    }

    /// The lines of a function's body on which a statement starts with only a bracket, as a returned Ruby hash does.
    pub fn bracket_starts(&self, function: u32) -> impl Iterator<Item = u32> {
        let function = self.function(function);
        function.lines.clone().filter(move |&number| {
            let line = self.line(number);
            let owner = line.owner.filter(|_| line.kind == Kind::Punctuation && line.owner > function.signature);
            owner.is_some_and(|index| self.statement(index).lines.first() == Some(&number))
        })
    }

    /// The last line of a function's signature.
    pub fn signature_end(&self, function: &Function) -> Option<u32> {
        self.statements_outwards(function.signature).next()?.lines.last().copied()
    }

    /// Whether a function's body is more than a stub.
    pub fn runs_anything(&self, function: u32) -> bool {
        self.function(function).lines.clone().any(|number| self.line(number).runs_in >= Some(function))
    }

    /// The first line of the statement that a line continues, or else the line itself.
    pub fn statement_start(&self, number: u32) -> u32 {
        let statement = self.statements_outwards(self.line(number).statement).next();
        statement.and_then(|statement| statement.lines.first().copied()).unwrap_or(number)
    }

    /// A statement, and each one around it.
    pub fn statements_outwards(&self, statement: Option<u32>) -> impl Iterator<Item = &Statement> {
        let at = |index: Option<u32>| self.statements.get(index? as usize);
        std::iter::successors(at(statement), move |statement| at(statement.parent))
    }
}
