//! One pattern of a query. A pattern that is written with alternatives, `[a b]`, is expanded into one `Pattern` for
//! each.

use std::sync::{Arc, OnceLock};

use regex::bytes::{Regex, RegexBuilder};

use crate::syntax::tree::Node;

pub struct Pattern {
    /// Each step comes before the steps of its children.
    pub steps: Vec<Step>,
    /// Shared by the alternatives, so that each regular expression is compiled once.
    pub predicates: Arc<[Predicate]>,
}

/// One node of a pattern.
#[derive(Clone, Default)]
pub struct Step {
    pub kind: Kind,
    pub depth: usize,
    pub field: Option<u16>,
    /// The fields that the node must not have, written `!field`.
    pub absent_fields: Vec<u16>,
    /// An anchor `.` stands before the step, so no named sibling may be skipped to reach its node.
    pub is_immediate: bool,
    /// An anchor `.` stands after the step, at the end of its parent, so no named sibling may follow its node.
    pub is_last: bool,
    pub captures: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub enum Kind {
    One(u16),
    AnyNamed,
    #[default]
    Any,
}

impl Step {
    pub fn fits(&self, node: Node<'_>) -> bool {
        let is_of_kind = match self.kind {
            Kind::One(kind) => node.kind_id() == kind,
            Kind::AnyNamed => node.is_named() && !node.is_error(),
            Kind::Any => !node.is_error(),
        };
        is_of_kind
            && self.field.is_none_or(|field| node.field_id() == field)
            && !(self.is_last && node.later_siblings().any(Node::is_named))
            && self.absent_fields.iter().all(|&field| node.children().all(|child| child.field_id() != field))
    }
}

pub struct Predicate {
    pub capture: usize,
    pub is_negated: bool,
    pub test: Test,
}

pub enum Test {
    OneOf(Vec<String>),
    Matches(LazyRegex),
}

impl Predicate {
    pub fn holds(&self, text: &[u8]) -> bool {
        let passes = match &self.test {
            Test::OneOf(texts) => texts.iter().any(|one| one.as_bytes() == text),
            Test::Matches(regex) => regex.compiled(text.is_ascii()).is_some_and(|regex| regex.is_match(text)),
        };
        passes != self.is_negated
    }
}

/// A regular expression that is compiled on first use, and without Unicode for ASCII text. Unicode's classes take ten
/// times as long to compile, and mean the same for such text.
#[derive(Default)]
pub struct LazyRegex {
    source: String,
    for_ascii: OnceLock<Option<Regex>>,
    for_any_text: OnceLock<Option<Regex>>,
}

impl LazyRegex {
    pub fn new(source: String) -> Self {
        Self { source, ..Self::default() }
    }

    /// None if the expression is invalid. A test checks that no query has such an expression.
    pub fn compiled(&self, is_ascii: bool) -> Option<&Regex> {
        let compiled = if is_ascii { &self.for_ascii } else { &self.for_any_text };
        compiled.get_or_init(|| RegexBuilder::new(&self.source).unicode(!is_ascii).build().ok()).as_ref()
    }
}
