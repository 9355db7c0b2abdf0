//! The marks that a language's query gives to nodes. `CAPTURES` lists every capture name that gives a mark.

use std::ops::Range;

use super::query::{Match, Query};
use super::tree::{Node, Tree};
use super::{budget, messages};
use crate::support::Map;
use crate::support::span::Position;

/// The deepest nesting that is accepted. Only hostile input is deeper, and a walk takes longer the deeper the tree is.
pub const DEEPEST: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Comment,
    Docstring,
    /// The line on which the node starts is a directive.
    Directive,
    /// The node declares only types.
    Type,
    /// A token that only delimits a block, as `end` does.
    Punctuation,
    /// Each named child is a statement.
    Block,
    Statement,
    /// A statement whose lines do not count as one unit: an import, or the heading of a declaration.
    Signature,
    /// A signature that holds code for use elsewhere, as a macro's definition does.
    Template,
    /// A later arm of a statement, as `else` or `catch`. Its block is all that follows it within its parent.
    Arm,
    /// A label in a switch.
    Case,
    /// An arm of a `match` or the like, whose statements are its own children.
    Alternative,
    /// An Objective-C `@catch`, within its `@try`.
    Handler,
    /// An `if`, a `?:` or the like. Its children are marked `Condition` and `Outcome`.
    Choice,
    Condition,
    Outcome,
    /// Operands joined by `&&` or `||`. Nested chains make one choice together, as in `a && (b || c)`.
    Chain,
    /// Parentheses. A chain within them is part of the chain around them.
    Group,
    /// The node may be skipped, and so may what follows it within its parent, as with `&&`.
    Lazy,
    /// The rest of the statement may be skipped, as after `?.`.
    Shortcut,
    /// Code that no test could run: it says that it is unreachable, or is only for a type checker or a preview.
    Untestable,
    /// Code that runs only when its file is started as a program.
    Script,
    /// A function that exists to be overridden.
    Abstract,
    /// A statement that does not decide whether the statements within it run, such as a label for `goto`, or the `else`
    /// of `else if`.
    Transparent,
    /// Code that no build runs.
    Disabled,
    /// A statement that a tool may leave unrecorded, though it was built.
    Inert,
    /// A statement that no tool records.
    Skipped,
    /// Code that the grammar does not look into.
    Unparsed,
    Function,
    /// The name of the `Function` that the same pattern captures.
    Name,
    /// A word or a colon in the name of the Objective-C method around it, as in `move:by:`.
    Selector,
    /// The body of the function around it. A body that is not a block counts as a statement.
    Body,
    /// A literal, or a piece of one, in which all white space matters.
    Text,
    /// A literal in which the white space between the parts matters too.
    Verbatim,
    /// Brackets that are a value even with nothing between them, as `[]` is.
    Value,
    /// Other brackets that hold rows of data.
    Table,
    /// Text such as JSX's, in which the amount of white space between words does not matter.
    Prose,
    /// A quote that a formatter may swap for another.
    Quote,
    /// A token that a formatter may add or take away.
    Optional,
    /// A name. Unless it also has one of the marks that follow here, it is a use that is looked up in the enclosing
    /// scopes.
    Identifier,
    Member,
    Label,
    /// A name that is both a label and a use, as in `{total}`.
    Shorthand,
    /// A name that declares a variable or a parameter.
    Local,
    /// A name that declares a function or a type. A function's name lies outside that function's own scope.
    Item,
    /// A name that declares a `Declaration::Field`.
    Field,
    /// A name that declares a `Declaration::Property`.
    Property,
    /// The node only repeats a declaration that may come from a library, as an `extern` or an override does.
    Redeclared,
    /// A type annotation that the language erases.
    Annotation,
    /// The annotations among this node's statements have meaning at run time, as a dataclass's do.
    KeepsAnnotations,
    /// The arguments of a call whose strings are messages. If the pattern also captures a `Callee`, they are messages
    /// only if that callee is a logging function.
    Messages,
    Callee,
    /// A string among `Messages` that is a message. No query gives this mark; `Marks::add` does.
    Message,
    /// A list in which a lone comma has meaning.
    Tuple,
    Test,
    /// An attribute, which stands before the item that it applies to.
    Attribute,
    TestAttribute,
    ConditionAttribute,
    DisablingAttribute,
    /// The whole node is built only under a condition, or as some macro decides.
    Conditional,
    /// The name of a module that another file holds, or that file's path.
    Module,
    HeredocStart,
    /// A heredoc's text. It belongs to the statement that holds its `HeredocStart`, wherever the grammar puts it.
    HeredocBody,
}

const CAPTURES: &[(&str, Mark)] = &[
    ("comment", Mark::Comment),
    ("docstring", Mark::Docstring),
    ("directive", Mark::Directive),
    ("type", Mark::Type),
    ("punctuation", Mark::Punctuation),
    ("block", Mark::Block),
    ("statement", Mark::Statement),
    ("signature", Mark::Signature),
    ("template", Mark::Template),
    ("arm", Mark::Arm),
    ("case", Mark::Case),
    ("alternative", Mark::Alternative),
    ("handler", Mark::Handler),
    ("choice", Mark::Choice),
    ("condition", Mark::Condition),
    ("outcome", Mark::Outcome),
    ("chain", Mark::Chain),
    ("group", Mark::Group),
    ("lazy", Mark::Lazy),
    ("shortcut", Mark::Shortcut),
    ("untestable", Mark::Untestable),
    ("script", Mark::Script),
    ("abstract", Mark::Abstract),
    ("transparent", Mark::Transparent),
    ("disabled", Mark::Disabled),
    ("inert", Mark::Inert),
    ("skipped", Mark::Skipped),
    ("unparsed", Mark::Unparsed),
    ("function", Mark::Function),
    ("name", Mark::Name),
    ("selector", Mark::Selector),
    ("body", Mark::Body),
    ("text", Mark::Text),
    ("verbatim", Mark::Verbatim),
    ("value", Mark::Value),
    ("table", Mark::Table),
    ("prose", Mark::Prose),
    ("quote", Mark::Quote),
    ("optional", Mark::Optional),
    ("identifier", Mark::Identifier),
    ("member", Mark::Member),
    ("label", Mark::Label),
    ("shorthand", Mark::Shorthand),
    ("local", Mark::Local),
    ("item", Mark::Item),
    ("field", Mark::Field),
    ("property", Mark::Property),
    ("redeclared", Mark::Redeclared),
    ("annotation", Mark::Annotation),
    ("annotation.kept", Mark::KeepsAnnotations),
    ("messages", Mark::Messages),
    ("callee", Mark::Callee),
    ("tuple", Mark::Tuple),
    ("test", Mark::Test),
    ("attribute", Mark::Attribute),
    ("attribute.test", Mark::TestAttribute),
    ("attribute.condition", Mark::ConditionAttribute),
    ("attribute.disabling", Mark::DisablingAttribute),
    ("conditional", Mark::Conditional),
    ("module", Mark::Module),
    ("heredoc.start", Mark::HeredocStart),
    ("heredoc.body", Mark::HeredocBody),
];

impl Mark {
    /// None for a capture that only a predicate uses, whose name starts with `_`.
    pub fn named(capture: &str) -> Option<Self> {
        CAPTURES.iter().find(|(name, _)| *name == capture).map(|(_, mark)| *mark)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct MarkSet(u64);

const _: () = assert!((Mark::HeredocBody as u32) < u64::BITS);

impl MarkSet {
    pub fn has(self, mark: Mark) -> bool {
        self.0 & (1 << mark as u32) != 0
    }

    fn add(&mut self, mark: Mark) {
        self.0 |= 1 << mark as u32;
    }
}

pub struct Name {
    pub bytes: Range<usize>,
    pub start: Position,
}

/// The marks and the function names of one tree, by the index of each node.
#[derive(Default)]
pub struct Marks {
    sets: Vec<MarkSet>,
    names: Map<usize, Name>,
}

impl Marks {
    /// None if the text takes more steps than its budget.
    pub fn find(query: &Query, tree: &Tree, text: &[u8]) -> Option<Self> {
        if budget::has_too_wide_errors(tree) {
            return None;
        }
        let meanings: Vec<Option<Mark>> = query.capture_names.iter().map(|name| Mark::named(name)).collect();
        let mut marks = Self { sets: vec![MarkSet::default(); tree.nodes().len()], names: Map::default() };
        let is_done = query.search(tree, text, budget::tries_for(text), |found| marks.add(found, &meanings, text));
        is_done.then_some(marks)
    }

    /// `meanings` has the mark of each capture.
    fn add(&mut self, found: Match<'_, '_>, meanings: &[Option<Mark>], text: &[u8]) {
        let mut function = None;
        let mut name = None;
        let mut arguments = None;
        let mut callee = None;
        for (capture, node) in found.captures() {
            match meanings[capture] {
                None => {}
                Some(Mark::Name) => name = Some(Name { bytes: node.byte_range(), start: node.span().start }),
                Some(Mark::Messages) => arguments = Some(node),
                Some(Mark::Callee) => callee = Some(node),
                Some(mark) => {
                    self.sets[node.index()].add(mark);
                    if mark == Mark::Function {
                        function = Some(node.index());
                    }
                }
            }
        }
        if let Some(arguments) = arguments
            && callee.is_none_or(|callee| messages::is_logging(&text[callee.start_byte()..arguments.start_byte()]))
        {
            for message in messages::among(arguments, text) {
                self.sets[message.index()].add(Mark::Message);
            }
        }
        if let (Some(function), Some(name)) = (function, name) {
            self.names.entry(function).or_insert(name);
        }
    }

    pub fn of(&self, node: Node<'_>) -> MarkSet {
        self.sets[node.index()]
    }

    pub fn name_of(&self, function: Node<'_>) -> Option<&Name> {
        self.names.get(&function.index())
    }
}
