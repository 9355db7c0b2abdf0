//! What a host's Markdown can show.

use crate::render::wording;
use crate::support::{escape, text};

/// The most characters of one name or message.
pub(super) const LONGEST_TEXT: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Supports HTML, which is used for folded sections and small print.
    WithHtml,
    Plain,
}

impl Dialect {
    fn escaped(self, text: &str) -> String {
        match self {
            Self::WithHtml => escape::markdown(text),
            Self::Plain => escape::plain_markdown(text),
        }
    }

    /// A host with plain Markdown looks for mentions in code too.
    fn without_mentions(self, code: String) -> String {
        if self == Self::Plain { escape::without_mentions(&code) } else { code }
    }

    pub(super) fn prose(self, text: &str) -> String {
        self.escaped(&text::shorten(text, LONGEST_TEXT))
    }

    /// A code span of at most `most` characters, or escaped prose if a code span cannot hold the text.
    pub(super) fn code(self, text: &str, most: usize) -> String {
        let text = text::shorten(text, most);
        match escape::markdown_code(&text) {
            Some(span) => self.without_mentions(span),
            None => self.escaped(&text),
        }
    }

    /// As `code`, but set apart from the prose even where a code span cannot hold it, as for `a < b`.
    pub(super) fn expression(self, text: &str) -> String {
        let shown = self.code(text, LONGEST_TEXT);
        match self {
            _ if shown.starts_with('`') => shown,
            Self::WithHtml => format!("<code>{shown}</code>"),
            Self::Plain => format!("“{shown}”"),
        }
    }

    /// Prose with code in backticks.
    pub(super) fn message(self, text: &str) -> String {
        self.with_code(text, |code| self.code(code, LONGEST_TEXT))
    }

    /// Like `message`, but the `code` function formats each piece of code.
    pub(super) fn with_code(self, text: &str, code: impl Fn(&str) -> String) -> String {
        let spans = wording::spans(&text::shorten(text, LONGEST_TEXT)).into_iter();
        spans.map(|span| if span.is_code { code(&span.text) } else { self.escaped(&span.text) }).collect()
    }

    pub(super) fn block(self, language: &str, text: &str) -> String {
        self.without_mentions(escape::markdown_block(language, text))
    }

    pub(super) fn folded(self, summary: &str, content: &str) -> String {
        match self {
            Self::WithHtml => format!("\n<details><summary>{summary}</summary>\n\n{content}\n</details>\n"),
            Self::Plain => format!("\n**{summary}**\n\n{}", content.trim_start()),
        }
    }

    pub(super) fn small_print(self, text: &str) -> String {
        match self {
            _ if text.is_empty() => String::new(),
            Self::WithHtml => format!("\n<sub>{}</sub>\n", self.prose(text)),
            Self::Plain => format!("\n{}\n", self.prose(text)),
        }
    }
}
