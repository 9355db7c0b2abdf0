//! The inside of one XML tag.

/// An attribute's name, and its value as written.
pub type Pair<'a> = (&'a str, &'a str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Start,
    Empty,
    End,
}

/// The attributes in what follows an element's name, however they are spaced and quoted.
pub fn any_pairs(text: &str) -> Option<Vec<Pair<'_>>> {
    let mut pairs = Vec::new();
    let mut rest = text.trim_ascii_start();
    while !rest.is_empty() {
        let (name, quoted) = rest.split_once('=')?;
        let (quote, inside) = quoted.trim_ascii_start().split_at_checked(1)?;
        if !matches!(quote, "\"" | "'") {
            return None;
        }
        let (value, after) = inside.split_once(quote)?;
        pairs.push((name.trim_ascii_end(), value));
        rest = after.trim_ascii_start();
    }
    Some(pairs)
}

/// The tag that `text` starts with, if it is whole and plain: single spaces, double quotes and no entity.
/// Gives its kind, its name and what follows it, and leaves its attributes in `pairs`.
#[inline(always)]
pub fn plain<'a>(text: &'a str, pairs: &mut Vec<Pair<'a>>) -> Option<(Kind, &'a str, &'a str)> {
    let tag = text.trim_ascii_start().strip_prefix("<")?;
    if let Some(tag) = tag.strip_prefix("/") {
        let (element, rest) = word(tag)?;
        return Some((Kind::End, element, rest.strip_prefix(">")?));
    }
    let (element, mut rest) = word(tag)?;
    pairs.clear();
    loop {
        match rest.as_bytes() {
            [b'>', ..] => return Some((Kind::Start, element, &rest[1..])),
            [b'/', b'>', ..] => return Some((Kind::Empty, element, &rest[2..])),
            [b' ', b'/', b'>', ..] => return Some((Kind::Empty, element, &rest[3..])),
            _ => {
                let (name, after) = word(rest.strip_prefix(" ")?)?;
                let inside = after.strip_prefix("=\"")?;
                let (value, after) = inside.split_at(inside.bytes().position(|byte| matches!(byte, b'"' | b'&'))?);
                rest = after.strip_prefix("\"")?;
                pairs.push((name, value));
            }
        }
    }
}

/// The name that `text` starts with, and what follows. A digit or a colon ends it, so such a tag is not plain.
#[inline(always)]
fn word(text: &str) -> Option<(&str, &str)> {
    let length = text.bytes().position(|byte| byte < b'A' && byte != b'-')?;
    (length > 0).then(|| text.split_at(length))
}
