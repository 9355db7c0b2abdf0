//! Why each changed line does or does not count.

use crate::syntax::{Kind, Outline};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineStatus {
    NotCode(Kind),
    Test,
    /// The policy takes it for old code, by its origin.
    Old,
    /// An abstract method, or code that says it cannot be reached.
    NothingToTest,
    /// An import, a decorator, or the header of a class or a module.
    Heading,
    Excluded(Exclusion),
    /// A function's header that was hit, with nothing to show that the function ran.
    Defined,
    /// No report says anything of it.
    Unrecorded,
    /// It is code that runs, and the compiler's records of it are missing or known to be wrong.
    Unmeasured(BlindSpot),
    Counts(Count),
}

/// A kind of code of which some compilers record nothing, or nothing that can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlindSpot {
    MacroBody,
    MacroArgument,
    Coroutine,
    /// An arm of an `if constexpr`, or of another constant condition, that is not taken.
    DroppedArm,
    /// Part of a statement, under an `#if` of its own.
    ConditionalPart,
    /// An Objective-C `@catch`, or the code whose count follows from it.
    Handler,
    /// A `constexpr` function with no call at run time.
    CompileTime,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exclusion {
    Marker,
    Pragma,
    /// Its tool records every statement that the settings do not exclude, and has no record of it.
    Settings,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Count {
    /// The lines that share this, and `ran`, count as one.
    pub with: u32,
    pub ran: bool,
    pub basis: Basis,
}

/// What shows that a line ran, or that it did not. The plainest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// Its own, or the one that stands for it.
    Record,
    /// It lies in an arm, a range or a function's body that never ran, and that starts on this line.
    Unrun(u32),
    /// It is the header of its function, or the whole body.
    Function,
    /// Its statement ran, and does not skip it.
    Statement,
    /// It is the first statement of an arm whose branch was taken.
    Branch,
    /// It only leads to a statement that ran.
    Next,
}

/// The lines whose branches change with a line: its own, that of the record that it counts with, and where each
/// expression around it starts within its statement, since Istanbul puts a condition's branches there.
pub(super) fn branch_lines(outline: &Outline, number: u32, status: LineStatus) -> Vec<u32> {
    let mut lines = vec![number];
    let LineStatus::Counts(Count { with, basis, .. }) = status else { return lines };
    let first = outline.statement_start(number);
    match basis {
        Basis::Unrun(_) => lines.push(first),
        _ if with == number => return lines,
        _ => lines.push(with),
    }
    let mut opened_at = outline.line(number).opened_at;
    while opened_at > first {
        lines.push(opened_at);
        opened_at = outline.line(opened_at).opened_at;
    }
    lines
}

impl LineStatus {
    /// Whether the branches and functions at this line are changed ones.
    pub fn is_changed_code(self) -> bool {
        matches!(self, Self::Defined | Self::Unrecorded | Self::Counts(_))
    }
}

impl BlindSpot {
    pub fn cause(self) -> &'static str {
        match self {
            Self::MacroBody => "this build has no counters for the statements in a macro's body",
            Self::MacroArgument => "compilers have no counters for the statements in a macro's argument",
            Self::Coroutine => "gcov leaves out the body of a coroutine",
            Self::DroppedArm => "the compiler dropped it, since its condition is constant in this build",
            Self::ConditionalPart => "it is part of a statement, under an `#if` that may be off in this build",
            Self::Handler => {
                "clang's profiles have no counter for `@catch`, so their counts in and after one are wrong"
            }
            Self::CompileTime => {
                "its `constexpr` function had no call at run time, though the compiler may have run it"
            }
        }
    }

    pub fn remedy(self) -> &'static str {
        match self {
            Self::MacroBody => "move them to a function, or use the macro in a build with clang's -fcoverage-mapping",
            Self::MacroArgument => "move them to a function",
            Self::Coroutine => "give gatecov the build folder itself, with no --gcov-tool",
            Self::DroppedArm => "test an instance or a build that takes it",
            Self::ConditionalPart => "put the whole statement under the `#if`, and test a build that has it on",
            Self::Handler => "move the handler's code to a function, or build with --coverage",
            Self::CompileTime => "call it from a test, with a value that is not constant",
        }
    }
}

impl Exclusion {
    pub const ALL: [Self; 3] = [Self::Marker, Self::Pragma, Self::Settings];

    /// What follows the word "excluded".
    pub fn cause(self) -> &'static str {
        match self {
            Self::Marker => "by a marker",
            Self::Pragma => "by a pragma",
            Self::Settings => "by coverage.py's settings, unless the report is older than the code",
        }
    }
}
