//! Accepts or refuses each pair. This is the one place that gives a line its origin.

use super::blocks::{self, Placement};
use super::pairs::{FilePairs, Pass, Proposal};
use super::{Difference, OldLine, Origin, Refactoring, RefusalReason};
use crate::repo::FileChange;
use crate::syntax::language::Language;
use crate::syntax::role::Role;

/// The origin of line `to` of `file`. `source` is the file of the old line that was proposed for it.
pub fn origin(source: &FilePairs, file: &FilePairs, change: &FileChange, to: u32) -> Origin {
    let statements = file.new.outline().statements_on(to);
    let origin = if let Some(Proposal { old, pass }) = file.proposal(to) {
        Pair { source, from: old.number, file, to, pass: Some(pass), statements }.accept(change)
    } else if let Some(from) = wrapped_from(file, &statements, to) {
        Pair { source, from, file, to, pass: None, statements }.accept(change)
    } else if matches!(statements[..], [only] if file.new.outline().statement(only).is_annotation) {
        Origin::Kept(None, Difference::Annotations.into())
    } else {
        Origin::New
    };
    if change.is_on_target(to) && !matches!(origin, Origin::Untouched(_)) { Origin::OnTarget } else { origin }
}

/// If line `to` came from re-wrapping an old statement, returns the first line of that old statement.
fn wrapped_from(file: &FilePairs, statements: &[u32], to: u32) -> Option<u32> {
    let was = statements.iter().find_map(|is| file.old_statements.get(is))?;
    let from = file.old.outline().statement(*was).lines[0];
    // If the two lines have the same tokens and still were not paired, the statement was reordered and not re-wrapped.
    (file.old.line(from).fingerprint != file.new.line(to).fingerprint).then_some(from)
}

/// How a statement differs from its old version, apart from layout. None if it has no old version, or if its behaviour
/// may have changed.
fn statement_refactoring(file: &FilePairs, is: u32) -> Option<Refactoring> {
    let new = file.new.outline().statement(is);
    let Some(&was) = file.old_statements.get(&is) else {
        return new.is_annotation.then_some(Difference::Annotations.into());
    };
    let old = file.old.outline().statement(was);
    let mut refactoring = Refactoring::NONE;
    if old.annotations != new.annotations {
        refactoring = refactoring.and(Difference::Annotations);
    }
    if old.messages != new.messages {
        refactoring = refactoring.and(Difference::Message);
    }
    for change in file.name_changes_of(is) {
        refactoring = refactoring.and(match (change.is_rename, change.new.is_in_annotation) {
            (true, false) => Difference::Names,
            (true, true) => Difference::NamesInAnnotations,
            (false, true) => Difference::Annotations,
            (false, false) => return None,
        });
    }
    Some(refactoring)
}

struct Pair<'a> {
    source: &'a FilePairs,
    from: u32,
    file: &'a FilePairs,
    to: u32,
    /// None where only the statements were paired.
    pass: Option<Pass>,
    /// The statements on the new line.
    statements: Vec<u32>,
}

impl Pair<'_> {
    fn accept(&self, change: &FileChange) -> Origin {
        let old = OldLine { file: self.source.index, number: self.from };
        let is_code = self.file.new.line(self.to).is_code();
        let placement = if is_code { self.placement() } else { Placement::Stayed };
        let objection = if is_code { self.objection(placement) } else { None };
        let by_text = self.refactoring_of_text();
        let Some(refactoring) = by_text.or_else(|| self.refactoring_of_statements()) else {
            let is_edit = self.pass.is_some() && objection.is_none() && placement == Placement::Stayed;
            return if is_edit { Origin::Edited(old) } else { Origin::New };
        };
        let is_chance = || placement == Placement::NewFunction && self.is_alike_by_chance(change);
        match (refactoring, objection) {
            (_, Some(RefusalReason::Nesting)) if placement == Placement::NewFunction => Origin::New,
            (_, Some(objection)) => Origin::Refused(old, refactoring, objection),
            (Refactoring::NONE, _) if is_code && (self.is_mispaired() || is_chance()) => Origin::New,
            (Refactoring::NONE, _) => Origin::Untouched(old),
            _ => Origin::Kept((by_text.is_some() || self.keeps_its_record()).then_some(old), refactoring),
        }
    }

    /// How the new line's text differs from the old line's. None if their tokens differ.
    fn refactoring_of_text(&self) -> Option<Refactoring> {
        let pass = self.pass.filter(|_| !self.string_lost_text())?;
        let (was, is) = (self.source.old.text(self.from), self.file.new.text(self.to));
        let (old, new) = (self.source.old.line(self.from), self.file.new.line(self.to));
        let layout = if self.is_shifted() { Difference::Layout } else { Difference::Indentation };
        if pass == Pass::Moves {
            Some(Difference::Place.into())
        } else if was == is {
            Some(Refactoring::NONE)
        } else if was.trim_ascii() == is.trim_ascii() {
            Some(layout.into())
        } else if !new.has_tokens() || old.fingerprint != new.fingerprint {
            None
        } else if !old.has_comment && !new.has_comment {
            Some(Difference::Layout.into())
        } else if self.source.old.indent(self.from) == self.file.new.indent(self.to) {
            Some(Difference::Comment.into())
        } else {
            Some(Refactoring::from(Difference::Comment).and(layout))
        }
    }

    /// How the line's statements differ from their old versions. None unless each of them has one.
    fn refactoring_of_statements(&self) -> Option<Refactoring> {
        if self.statements.is_empty() || self.pass == Some(Pass::Moves) {
            return None;
        }
        let mut refactoring = Refactoring::NONE;
        for &is in &self.statements {
            refactoring = refactoring.and(statement_refactoring(self.file, is)?);
        }
        Some(if refactoring == Refactoring::NONE { Difference::Layout.into() } else { refactoring })
    }

    fn objection(&self, placement: Placement) -> Option<RefusalReason> {
        let (old, new) = (&self.source.old, &self.file.new);
        let (was, is) = (old.text(self.from), new.text(self.to));
        let (old_line, new_line) = (old.line(self.from), new.line(self.to));
        // If only one version was parsed, the two may disagree on what is a comment or a string.
        let are_read_alike = old.outline().unparsed == new.outline().unparsed;
        let reads_otherwise =
            are_read_alike && was.trim_ascii() == is.trim_ascii() && old_line.fingerprint != new_line.fingerprint;
        let was_inert = !old_line.has_tokens() || (old_line.is_markup && !new_line.is_markup);
        let is_test = new.outline().is_test(self.to) || new.role == Some(Role::Test);
        let became_live = (old.outline().is_disabled(self.from) && !new.outline().is_disabled(self.to))
            || (old.outline().is_test(self.from) && !is_test);
        let is_in_string = old.outline().touches_string(self.from) || new.outline().touches_string(self.to);

        if !old.is_old_code_in(new) || (are_read_alike && (was_inert || became_live)) {
            Some(RefusalReason::NotLive)
        } else if self.is_shifted() && self.pass != Some(Pass::Moves) && self.refactoring_of_statements().is_none() {
            Some(RefusalReason::Nesting)
        } else if reads_otherwise && is_in_string && was != is {
            Some(RefusalReason::InString)
        } else if reads_otherwise && (is_in_string || old_line.has_comment) {
            Some(RefusalReason::NotLive)
        } else if placement == Placement::Crossed {
            Some(RefusalReason::OtherBlock)
        } else {
            None
        }
    }

    /// The worst placement among the line's statements.
    fn placement(&self) -> Placement {
        let on_old_line = self.source.old.outline().statements_on(self.from);
        let pass = self.pass.unwrap_or(Pass::Lines);
        let mut worst = Placement::Stayed;
        for (place, is) in self.statements.iter().enumerate() {
            let paired = self.file.old_statements.get(is).filter(|_| pass != Pass::Moves);
            let in_its_place = on_old_line
                .get(place)
                .filter(|was| pass == Pass::Moves || !self.source.new_statements.contains_key(was));
            if let Some(&was) = paired.or(in_its_place) {
                worst = worst.max(blocks::placement(self.source, was, self.file, *is, pass));
            }
        }
        worst
    }

    /// Whether git's diff paired a line of a new statement with a line of an old multi-line statement that was
    /// reformatted elsewhere. The new line is then new code.
    fn is_mispaired(&self) -> bool {
        let Some(was) = self.source.surviving_owner(self.from) else { return false };
        self.pass == Some(Pass::Diff)
            && self.source.old.outline().statement(was).lines.len() > 1
            && self.statements.iter().all(|is| !self.file.old_statements.contains_key(is))
    }

    /// Whether a line of a new function matches an old line only by coincidence. That is so if git does not pair the
    /// two. It is also so if the old line's function still exists and git pairs neither of the new line's neighbours.
    fn is_alike_by_chance(&self, change: &FileChange) -> bool {
        if change.trace_back(self.to).is_none() {
            return true;
        }
        let old = self.source.old.outline();
        let function = old.line(self.from).starts_in.map(|function| old.function(function));
        let new = self.file.new.outline();
        let is_code = |number: &u32| new.line(*number).is_code() || new.is_in_gap(*number);
        let neighbours = [(1..self.to).rev().find(is_code), (self.to + 1..=self.file.new.length()).find(is_code)];
        function.is_some_and(|function| self.source.successor(function.line).is_some())
            && neighbours.into_iter().flatten().all(|number| change.trace_back(number).is_none())
    }

    /// Whether the line's indentation changed, in a language where indentation has meaning.
    fn is_shifted(&self) -> bool {
        self.source.old.indent(self.from) != self.file.new.indent(self.to)
            && Language::indentation_matters_in(&self.file.new.path)
    }

    /// Whether a multi-line string lost the line after this one, or the indentation before its closing quote. The lost
    /// text has no line of its own, so this line counts as changed instead.
    fn string_lost_text(&self) -> bool {
        let (old, new) = (&self.source.old, &self.file.new);
        let is_gone = self.file.proposal(self.to + 1).is_some_and(|next| next.old.number > self.from + 1);
        let is_only_the_quote = old.line(self.from + 1).is_code() && !new.line(self.to + 1).is_code();
        old.line(self.from).ends_in_string && new.line(self.to).ends_in_string && (is_gone || is_only_the_quote)
    }

    /// Whether the line keeps its old line's state in a baseline. Tools agree only on a statement's first line, so when
    /// a statement is re-wrapped to another number of lines, only the first line does.
    fn keeps_its_record(&self) -> bool {
        let Some(&is) = self.statements.first() else { return false };
        let Some(&was) = self.file.old_statements.get(&is) else { return false };
        let (old, new) = (&self.file.old.outline().statement(was).lines, &self.file.new.outline().statement(is).lines);
        let place = new.binary_search(&self.to).ok().filter(|&place| place == 0 || old.len() == new.len());
        self.pass.is_some() && place.is_some_and(|place| old[place] == self.from)
    }
}
