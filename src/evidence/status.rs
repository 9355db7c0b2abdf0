//! Why each changed line does or does not count.

use crate::syntax::{Kind, Outline};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineStatus {
    NotCode(Kind),
    Test,
    /// The line's origin makes it old code under the policy.
    Old,
    /// An abstract method, or code that says it cannot be reached.
    NothingToTest,
    /// An import, a decorator, or the header of a class or a module.
    Heading,
    Excluded(Exclusion),
    /// A function's header that was hit, with nothing to show that the function ran.
    Defined,
    /// No report says anything about the line.
    Unrecorded,
    /// The line is executable code, but the compiler's records of it are missing or known to be wrong.
    Unmeasured(BlindSpot),
    Counts(Count),
}

/// A kind of code for which some compilers record nothing, or nothing that can be trusted.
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
    /// The tool records every statement that its settings do not exclude, and it has no record of this one.
    Settings,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Count {
    /// The line that this line counts with. Lines with the same `with` and `ran` count as one.
    pub with: u32,
    pub ran: bool,
    pub basis: Basis,
}

/// The evidence that a line ran, or that it did not. The most direct evidence is listed first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// The line's own record, or the record that stands for it.
    Record,
    /// The line lies in an arm, a range or a function's body that never ran. The number is where that code starts.
    Unrun(u32),
    /// The line is the header or the whole body of a function, and the report shows whether that function ran.
    Function,
    /// The line's statement ran, and cannot skip this line.
    Statement,
    /// The line is the first statement of an arm whose branch was taken.
    Branch,
    /// The line only leads to another statement, as `else` does, and that statement ran.
    Next,
}

/// The lines whose branches count as changed when this line changes. They are the line itself, the line that it counts
/// with, and the first line of each expression around it within its statement, since Istanbul puts a condition's
/// branches there.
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
