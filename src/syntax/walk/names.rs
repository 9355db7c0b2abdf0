//! Records each name. All names hash alike in a statement's `shape`, so a rename does not change it.

use compact_str::CompactString;

use super::state::Walk;
use crate::support::text::{self, is_word};
use crate::syntax::fingerprint::{self, NodeHasher, mix};
use crate::syntax::marks::{Mark, MarkSet};
use crate::syntax::names::{Declaration, Name, Usage};

const DOTS: [&[u8]; 6] = [b".", b"->", b"::", b"?.", b"&.", b"?->"];

impl Walk<'_> {
    pub(super) fn name(&mut self, marks: MarkSet, written: &[u8]) {
        let any_name = fingerprint::of(b"a name");
        if marks.has(Mark::Shorthand) {
            // `{total}` is `{total: total}`.
            let mut entry = NodeHasher::default();
            entry.part(any_name);
            entry.token(b":");
            entry.part(any_name);
            self.frame.hasher.part(entry.finish().unwrap_or(0));
            self.add_name(written, Usage::Label, None, marks);
        } else {
            self.frame.hasher.part(any_name);
        }
        let declarations = [
            (Mark::Property, Declaration::Property),
            (Mark::Field, Declaration::Field),
            (Mark::Item, Declaration::Item),
            (Mark::Local, Declaration::Item),
        ];
        let declares = declarations.into_iter().find(|(mark, _)| marks.has(*mark)).map(|(_, declaration)| declaration);
        let declares = declares.filter(|_| !marks.has(Mark::Redeclared) && !self.frame.context.is_redeclared);
        let usage = if marks.has(Mark::Label) {
            Usage::Label
        } else if marks.has(Mark::Member) || declares == Some(Declaration::Field) {
            Usage::Member
        } else {
            Usage::Plain
        };
        self.add_name(written, usage, declares, marks);
    }

    fn add_name(&mut self, written: &[u8], usage: Usage, declares: Option<Declaration>, marks: MarkSet) {
        let context = self.frame.context;
        let Some(index) = context.statement else { return };
        let statement = &mut self.outline.statements[index as usize];
        statement.fingerprint = mix(statement.fingerprint, fingerprint::of(written));
        statement.names_so_far += u64::from(!context.is_annotation);
        // PHP declares `$total`, and reaches it as `->total`.
        let written = if usage == Usage::Plain { written } else { written.strip_prefix(b"$").unwrap_or(written) };
        let [receiver, dot] = self.last_tokens;
        let has_receiver =
            usage == Usage::Member && DOTS.contains(&dot) && receiver.last().is_some_and(|byte| is_word(*byte));
        self.outline.names.push(Name {
            text: text::decode(written).into(),
            statement: index,
            function: if marks.has(Mark::Item) || marks.has(Mark::Property) {
                context.body_of
            } else {
                context.function
            },
            usage,
            declares,
            receiver: if has_receiver { text::decode(receiver).into() } else { CompactString::default() },
            is_in_annotation: context.is_annotation,
        });
    }
}
