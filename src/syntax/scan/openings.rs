//! How comments and strings open in each language.

use crate::support::text::is_word;
use crate::syntax::line_text::{first_word, last_word};

#[derive(Clone, Copy)]
pub struct Lexicon {
    /// The bytes with which a comment or a string can start. `opening` is called only at these.
    pub first_bytes: &'static [u8],
    /// Tells what opens at some offset, given the text before that offset and the text from there on.
    pub opening: for<'a> fn(&'a [u8], &'a [u8]) -> Option<Opening<'a>>,
}

pub enum Opening<'a> {
    LineComment,
    BlockComment {
        nests: bool,
    },
    Quoted(Quoted<'a>),
    /// A literal of this length.
    Literal(usize),
    /// A heredoc, whose text starts on the next line and ends at a line that starts with this name.
    Heredoc(&'a [u8]),
    /// The scan cannot follow what comes.
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Quoted<'a> {
    /// The length of the opening delimiter.
    pub opener: usize,
    pub closer: &'a [u8],
    /// How many `#` must follow the closer, as in Rust's `r#"..."#`.
    pub hashes: usize,
    pub escape: Escape,
    pub spans_lines: bool,
    /// The text that starts code within the string, such as `${`. Its last byte is a bracket.
    pub interpolation: Option<&'static [u8]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escape {
    Backslash,
    /// Two quotes stand for one.
    Doubling,
    None,
}

impl<'a> Quoted<'a> {
    fn by(quote: &'a [u8]) -> Self {
        let opener = quote.len();
        Self { opener, closer: quote, hashes: 0, escape: Escape::Backslash, spans_lines: false, interpolation: None }
    }

    fn long(self) -> Self {
        Self { spans_lines: true, ..self }
    }

    fn raw(self) -> Self {
        Self { escape: Escape::None, ..self.long() }
    }

    fn with_code(self, opener: &'static [u8]) -> Self {
        Self { interpolation: Some(opener), ..self }
    }

    fn opens(self) -> Option<Opening<'a>> {
        Some(Opening::Quoted(self))
    }
}

const TRIPLE: &[u8] = b"\"\"\"";

fn count_at_end(text: &[u8], byte: u8) -> usize {
    text.iter().rev().take_while(|other| **other == byte).count()
}

pub fn starts_with_any(code: &[u8], keywords: &[&str]) -> bool {
    let opening = first_word(code);
    keywords.iter().any(|keyword| keyword.as_bytes() == opening)
}

/// What the languages with C's comments share.
fn like_c(rest: &[u8], nests: bool) -> Option<Opening<'_>> {
    match rest {
        [b'/', b'/', ..] => Some(Opening::LineComment),
        [b'/', b'*', ..] => Some(Opening::BlockComment { nests }),
        [b'"' | b'\'', ..] => Quoted::by(&rest[..1]).opens(),
        _ => None,
    }
}

/// A `/` starts a regular expression if no value stands before it and another `/` closes it on the same line.
fn regular_expression<'a>(before: &[u8], rest: &[u8]) -> Option<Opening<'a>> {
    const KEYWORDS: [&[u8]; 8] = [b"return", b"case", b"when", b"if", b"unless", b"and", b"or", b"not"];
    let before = before.trim_ascii_end();
    let follows_operator = before.last().is_none_or(|last| b"(,=:[!&|?{;~".contains(last)) || before.ends_with(b"=>");
    if !follows_operator && !KEYWORDS.contains(&last_word(before)) {
        return None;
    }
    let mut is_in_class = false;
    let mut at = 1;
    loop {
        match *rest.get(at)? {
            b'\n' => return None,
            b'\\' => at += 1,
            b'[' => is_in_class = true,
            b']' => is_in_class = false,
            b'/' if !is_in_class => return Some(Opening::Literal(at + 1)),
            _ => {}
        }
        at += 1;
    }
}

/// `after` follows the `<<`, and may have a quote before the name.
fn heredoc(after: &[u8]) -> Option<Opening<'_>> {
    let name = first_word(after.strip_prefix(b"'").or(after.strip_prefix(b"\"")).unwrap_or(after));
    (!name.is_empty()).then_some(Opening::Heredoc(name))
}

pub const RUST: Lexicon = Lexicon { first_bytes: b"/\"'", opening: rust };

fn rust<'a>(before: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    match rest {
        [b'"', ..] => {
            let hashes = count_at_end(before, b'#');
            let is_raw = matches!(last_word(&before[..before.len() - hashes]), b"r" | b"br" | b"cr");
            if is_raw { Quoted { hashes, ..Quoted::by(b"\"").raw() } } else { Quoted::by(b"\"").long() }.opens()
        }
        // A lifetime.
        [b'\'', first, second, ..] if is_word(*first) && *second != b'\'' => None,
        _ => like_c(rest, true),
    }
}

pub const GO: Lexicon = Lexicon { first_bytes: b"/\"'`", opening: go };

fn go<'a>(_: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    if rest[0] == b'`' { Quoted::by(b"`").raw().opens() } else { like_c(rest, false) }
}

pub const JAVA: Lexicon = Lexicon { first_bytes: b"/\"'", opening: java };

fn java<'a>(_: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    if rest.starts_with(TRIPLE) { Quoted::by(TRIPLE).long().opens() } else { like_c(rest, false) }
}

pub const KOTLIN: Lexicon = Lexicon { first_bytes: b"/\"'`", opening: kotlin };

fn kotlin<'a>(_: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    match rest[0] {
        b'"' if rest.starts_with(TRIPLE) => Quoted::by(TRIPLE).raw().with_code(b"${").opens(),
        b'"' => Quoted::by(b"\"").with_code(b"${").opens(),
        b'`' => Quoted::by(b"`").opens(),
        _ => like_c(rest, true),
    }
}

pub const SWIFT: Lexicon = Lexicon { first_bytes: b"/\"", opening: swift };

fn swift<'a>(before: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    if rest[0] != b'"' {
        return like_c(rest, true);
    }
    let quoted = if rest.starts_with(TRIPLE) { Quoted::by(TRIPLE).long() } else { Quoted::by(b"\"") };
    match count_at_end(before, b'#') {
        0 => quoted.with_code(b"\\(").opens(),
        hashes => Quoted { hashes, escape: Escape::None, ..quoted }.opens(),
    }
}

pub const C_SHARP: Lexicon = Lexicon { first_bytes: b"/\"'", opening: c_sharp };

fn c_sharp<'a>(before: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    if rest[0] != b'"' {
        return like_c(rest, false);
    }
    let has_prefix =
        |prefix: u8| before.iter().rev().take_while(|byte| b"@$".contains(byte)).any(|byte| *byte == prefix);
    let quoted = if has_prefix(b'@') {
        Quoted { escape: Escape::Doubling, ..Quoted::by(b"\"").long() }
    } else if rest.starts_with(TRIPLE) {
        return Quoted::by(&rest[..rest.iter().take_while(|byte| **byte == b'"').count()]).raw().opens();
    } else {
        Quoted::by(b"\"")
    };
    if has_prefix(b'$') { quoted.with_code(b"{") } else { quoted }.opens()
}

pub const ECMASCRIPT: Lexicon = Lexicon { first_bytes: b"/\"'`", opening: ecmascript };

fn ecmascript<'a>(before: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    match rest[0] {
        b'`' => Quoted::by(b"`").long().with_code(b"${").opens(),
        _ => like_c(rest, false).or_else(|| regular_expression(before, rest)),
    }
}

pub const PHP: Lexicon = Lexicon { first_bytes: b"/#\"'<?", opening: php };

fn php<'a>(_: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    match rest {
        // Markup follows.
        [b'?', b'>', after @ ..] if !after.trim_ascii().is_empty() => Some(Opening::Unknown),
        [b'#', b'[', ..] => None,
        [b'#', ..] => Some(Opening::LineComment),
        [b'<', b'<', b'<', after @ ..] => heredoc(after.trim_ascii_start()),
        [b'"' | b'\'', ..] => Quoted::by(&rest[..1]).long().opens(),
        _ => like_c(rest, false),
    }
}

pub const PYTHON: Lexicon = Lexicon { first_bytes: b"#\"'", opening: python };

fn python<'a>(_: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    match rest {
        [b'#', ..] => Some(Opening::LineComment),
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => Quoted::by(&rest[..3]).long().opens(),
        _ => Quoted::by(&rest[..1]).opens(),
    }
}

pub const RUBY: Lexicon = Lexicon { first_bytes: b"#\"'`/<%=_", opening: ruby };

fn ruby<'a>(before: &'a [u8], rest: &'a [u8]) -> Option<Opening<'a>> {
    let previous = before.last().copied().unwrap_or(b'\n');
    match rest {
        _ if previous == b'\n' && (rest.starts_with(b"=begin") || rest.starts_with(b"__END__")) => {
            Some(Opening::Unknown)
        }
        // A global such as `$'`, or a character such as `?"`.
        _ if previous == b'$' || before.ends_with(b" ?") => None,
        [b'#', ..] => Some(Opening::LineComment),
        [b'\'', ..] => Quoted::by(b"'").long().opens(),
        [b'"' | b'`', ..] => Quoted::by(&rest[..1]).long().with_code(b"#{").opens(),
        [b'/', ..] => regular_expression(before, rest),
        [b'<', b'<', b'~' | b'-', after @ ..] => heredoc(after),
        [b'<', b'<', after @ ..] if matches!(after, [b'A'..=b'Z' | b'\'' | b'"', ..]) => heredoc(after),
        [b'%', after @ ..] if !is_word(previous) => percent_literal(after),
        _ => None,
    }
}

/// Ruby's `%w[a b]` and the like. `after` follows the `%`.
fn percent_literal(after: &[u8]) -> Option<Opening<'_>> {
    let letters = usize::from(b"qQwWiIrsx".contains(after.first()?));
    let closer: &[u8] = match after.get(letters)? {
        b'(' => b")",
        b'[' => b"]",
        b'{' => b"}",
        b'<' => b">",
        b'|' | b'!' | b'/' | b'"' | b'\'' => &after[letters..=letters],
        _ => return None,
    };
    Quoted { opener: letters + 2, ..Quoted::by(closer).long().with_code(b"#{") }.opens()
}
