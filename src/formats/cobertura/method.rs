//! A `<method>`, which becomes a function.

use anyhow::Result;
use compact_str::CompactString;

use crate::formats::Section;
use crate::formats::scan::number::{Count, count};
use crate::formats::scan::xml::Attributes;
use crate::support::lines::digits;

pub struct Method {
    name: CompactString,
    /// The `stated_` fields are the element's own attributes. They take priority over what its lines show.
    stated_start: Option<u64>,
    stated_end: Option<u64>,
    stated_calls: Option<Count>,
    /// The first and the last of its lines.
    span: Option<(u64, u64)>,
    /// The count of the first of its lines that ran.
    first_hit: u64,
}

impl Method {
    pub fn open(tag: &Attributes<'_>) -> Result<Self> {
        let [name, signature, start, end, hits] = tag.pick(["name", "signature", "line", "end-line", "hits"])?;
        let number = |value: Option<std::borrow::Cow<'_, str>>| value.and_then(|value| digits(value.as_bytes()));
        let stated_calls = hits.as_deref().map(count).transpose()?;
        let mut name = CompactString::from(name.unwrap_or_default());
        name.push_str(&signature.unwrap_or_default());
        Ok(Self { name, stated_start: number(start), stated_end: number(end), stated_calls, span: None, first_hit: 0 })
    }

    pub fn take_line(&mut self, number: u64, hits: u64) {
        if number > 0 {
            let (first, last) = self.span.unwrap_or((number, number));
            self.span = Some((first.min(number), last.max(number)));
        }
        if self.first_hit == 0 {
            self.first_hit = hits;
        }
    }

    pub fn finish(self, section: &mut Section) -> Result<()> {
        // With neither lines nor a count, as an interface's method has, there is nothing to run.
        if self.span.is_none() && self.stated_start.is_none() && self.stated_calls.is_none() {
            return Ok(());
        }
        let (first, last) = self.span.unwrap_or_default();
        let calls = self.stated_calls.unwrap_or(self.first_hit.into());
        section.function(self.name, self.stated_start.unwrap_or(first), self.stated_end.unwrap_or(last), calls)
    }
}
