//! Reads the text of a query.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use tree_sitter::Language;

use super::pattern::{Kind, LazyRegex, Pattern, Predicate, Step, Test};

/// The lists of steps that part of a pattern expands to: one list for each combination of its alternatives.
type Expansions = Vec<Vec<Step>>;

/// Adds the names of any new captures to `capture_names`.
pub fn patterns(
    language: &Language,
    source: &'static str,
    capture_names: &mut Vec<&'static str>,
) -> Result<Vec<Pattern>> {
    let mut reader = Reader { language, rest: source, capture_names, predicates: Vec::new() };
    let mut patterns = Vec::new();
    while !reader.peek().is_empty() {
        let first_line = reader.rest.lines().next().unwrap_or_default();
        let expansions = reader.pattern(0).with_context(|| format!("in `{first_line}`"))?;
        let predicates: Arc<[Predicate]> = std::mem::take(&mut reader.predicates).into();
        patterns.extend(expansions.into_iter().map(|steps| Pattern { steps, predicates: predicates.clone() }));
    }
    Ok(patterns)
}

struct Reader<'a> {
    language: &'a Language,
    rest: &'static str,
    capture_names: &'a mut Vec<&'static str>,
    /// The predicates of the pattern that is being read.
    predicates: Vec<Predicate>,
}

impl Reader<'_> {
    /// Reads a node, a token, a list of alternatives or a group, and the captures after it.
    fn pattern(&mut self, depth: usize) -> Result<Expansions> {
        let mut expansions = if self.take("[") {
            let mut expansions = Vec::new();
            while !self.take("]") {
                expansions.extend(self.pattern(depth)?);
            }
            expansions
        } else if self.take("(") {
            let is_group = self.peek().starts_with(['(', '[', '"']);
            let start =
                if is_group { Vec::new() } else { vec![Step { kind: self.named_kind()?, depth, ..Step::default() }] };
            self.sequence(start, if is_group { depth } else { depth + 1 })?
        } else if self.take("_") {
            vec![vec![Step { kind: Kind::Any, depth, ..Step::default() }]]
        } else {
            let token = self.string()?;
            vec![vec![Step { kind: self.kind(&token, false)?, depth, ..Step::default() }]]
        };
        while self.peek().starts_with('@') {
            let capture = self.capture()?;
            for steps in &mut expansions {
                steps[0].captures.push(capture);
            }
        }
        Ok(expansions)
    }

    /// Reads the patterns up to a closing parenthesis. `start` holds the step of their parent, if they have one.
    fn sequence(&mut self, start: Vec<Step>, depth: usize) -> Result<Expansions> {
        let mut expansions = vec![start];
        loop {
            let is_anchored = self.take(".");
            if self.take(")") {
                for last in expansions.iter_mut().filter_map(|steps| steps.iter_mut().rfind(|step| step.depth == depth))
                {
                    last.is_last = is_anchored;
                }
                return Ok(expansions);
            } else if self.take("(#") {
                self.predicate()?;
            } else if self.take("!") {
                let field = self.field()?;
                for parent in expansions.iter_mut().filter_map(|steps| steps.first_mut()) {
                    parent.absent_fields.push(field);
                }
            } else {
                expansions = joined(&expansions, &self.child(depth, is_anchored)?);
            }
        }
    }

    fn child(&mut self, depth: usize, is_immediate: bool) -> Result<Expansions> {
        let mut field = None;
        if self.peek().starts_with(char::is_alphabetic) {
            field = Some(self.field()?);
            ensure!(self.take(":"), "a field has no colon");
        }
        let mut expansions = self.pattern(depth)?;
        for steps in &mut expansions {
            steps[0].field = field;
            steps[0].is_immediate = is_immediate;
        }
        Ok(expansions)
    }

    fn predicate(&mut self) -> Result<()> {
        let name = self.word();
        let capture = self.capture()?;
        let mut texts = Vec::new();
        while !self.take(")") {
            texts.push(self.string()?);
        }
        let test = match name.trim_start_matches("not-") {
            "eq?" | "any-of?" => Test::OneOf(texts),
            "match?" => Test::Matches(LazyRegex::new(texts.concat())),
            _ => bail!("#{name} is no known predicate"),
        };
        self.predicates.push(Predicate { capture, is_negated: name.starts_with("not-"), test });
        Ok(())
    }

    fn named_kind(&mut self) -> Result<Kind> {
        match self.word() {
            "_" => Ok(Kind::AnyNamed),
            name => self.kind(name, true),
        }
    }

    fn kind(&self, name: &str, is_named: bool) -> Result<Kind> {
        let id = self.language.id_for_node_kind(name, is_named);
        ensure!(id != 0 && self.language.node_kind_is_visible(id), "no node is of the kind `{name}`");
        Ok(Kind::One(id))
    }

    fn field(&mut self) -> Result<u16> {
        let name = self.word();
        Ok(self.language.field_id_for_name(name).with_context(|| format!("there is no field `{name}`"))?.get())
    }

    fn capture(&mut self) -> Result<usize> {
        ensure!(self.take("@"), "a capture is missing");
        let name = self.word();
        if let Some(known) = self.capture_names.iter().position(|known| *known == name) {
            return Ok(known);
        }
        self.capture_names.push(name);
        Ok(self.capture_names.len() - 1)
    }

    /// A backslash makes the next character stand for itself.
    fn string(&mut self) -> Result<String> {
        ensure!(self.take("\""), "a string is missing");
        let mut string = String::new();
        let mut characters = self.rest.chars();
        loop {
            match characters.next().context("a string is not closed")? {
                '"' => break,
                '\\' => string.extend(characters.next()),
                character => string.push(character),
            }
        }
        self.rest = characters.as_str();
        Ok(string)
    }

    fn word(&mut self) -> &'static str {
        let rest = self.peek();
        let length = rest.find(|character: char| !character.is_alphanumeric() && !"_-.?".contains(character));
        let (word, rest) = rest.split_at(length.unwrap_or(rest.len()));
        self.rest = rest;
        word
    }

    fn take(&mut self, token: &str) -> bool {
        let Some(rest) = self.peek().strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    /// Skips white space and comments, and returns the text that is left.
    fn peek(&mut self) -> &'static str {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with(';') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
        }
        self.rest
    }
}

fn joined(starts: &Expansions, endings: &Expansions) -> Expansions {
    let mut expansions = Vec::new();
    for start in starts {
        for ending in endings {
            expansions.push([start.as_slice(), ending].concat());
        }
    }
    expansions
}
