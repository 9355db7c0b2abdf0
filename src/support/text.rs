//! Bytes as text and lines, and numbers as words.

use std::borrow::Cow;
use std::ops::Range;

pub const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// UTF-8 where it is valid, else Windows-1252, which gives every byte a character of its own.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// A source file with no byte-order mark, UTF-16 turned into UTF-8, and every line ended by one LF.
pub fn normalize(mut bytes: Vec<u8>) -> Vec<u8> {
    match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, mark)) if encoding == encoding_rs::UTF_8 => {
            bytes.drain(..mark);
        }
        Some((encoding, _)) => bytes = encoding.decode_with_bom_removal(&bytes).0.into_owned().into_bytes(),
        None => {}
    }
    if memchr::memchr(b'\r', &bytes).is_some() {
        if !bytes.contains(&b'\n') {
            return normalize(bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect());
        }
        bytes = join(lines(&bytes).map(without_cr));
    }
    if bytes.last().is_some_and(|&last| last != b'\n') {
        bytes.push(b'\n');
    }
    bytes
}

pub fn without_cr(line: &[u8]) -> &[u8] {
    &line[..line.iter().rposition(|&byte| byte != b'\r').map_or(0, |last| last + 1)]
}

/// Splits at LF alone, as git does.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = memchr::memchr(b'\n', text).unwrap_or(text.len());
        let line = &text[..end];
        text = text.get(end + 1..).unwrap_or_default();
        Some(line)
    })
}

pub fn join<'a>(lines: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut text = Vec::new();
    for line in lines {
        text.extend_from_slice(line);
        text.push(b'\n');
    }
    text
}

/// The number of lines in normalized text.
pub fn line_count(text: &[u8]) -> u32 {
    u32::try_from(memchr::memchr_iter(b'\n', text).count()).unwrap_or(u32::MAX)
}

/// The offset at which each line starts. If the text ends with an LF, the last offset is the text's length.
pub fn line_starts(text: &[u8]) -> impl Iterator<Item = usize> {
    std::iter::once(0).chain(memchr::memchr_iter(b'\n', text).map(|feed| feed + 1))
}

/// A line's letters and digits. The more of them two lines share, the less likely it is by chance.
pub fn letters(line: &[u8]) -> impl Iterator<Item = &u8> {
    line.iter().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())
}

pub fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The runs of letters, digits and underscores.
pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte.is_ascii() && !is_word(byte)).filter(|word| !word.is_empty())
}

pub fn contains(text: &[u8], needle: &str) -> bool {
    memchr::memmem::find(text, needle.as_bytes()).is_some()
}

/// Whether the bytes in this range have a word boundary on both sides, as `words` would split the text.
pub fn is_whole_word(text: &[u8], bytes: Range<usize>) -> bool {
    let neighbours = [text[..bytes.start].last(), text.get(bytes.end)];
    neighbours.into_iter().flatten().all(|&byte| byte.is_ascii() && !is_word(byte))
}

pub fn has_word(text: &[u8], word: &[u8]) -> bool {
    memchr::memmem::find_iter(text, word).any(|at| is_whole_word(text, at..at + word.len()))
}

pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// A piece of a user's file, quoted for a message.
pub fn quoted(bytes: &[u8]) -> String {
    format!("`{}`", shorten(&decode(&bytes[..bytes.len().min(400)]), 80))
}

/// "1 line", "2 lines".
pub fn plural(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}{}", if noun.ends_with("ch") { "es" } else { "s" }),
    }
}

/// "a, b, c and 4 more".
pub fn some_of<T: AsRef<str>>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(most).map(|item| item.as_ref().to_owned()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Groups sorted numbers into runs of consecutive numbers, each given as its first and last.
pub fn runs(numbers: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    numbers.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(|run| (run[0], run[run.len() - 1]))
}

pub fn run_label((first, last): (u32, u32)) -> String {
    if first == last { first.to_string() } else { format!("{first}-{last}") }
}

/// Formats sorted numbers as "3-5, 9 and 4 more", showing at most `most` runs.
pub fn some_runs(numbers: &[u32], most: usize) -> String {
    some_of(runs(numbers).map(run_label), most)
}

pub fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// "the suite e2e", or "the suites e2e, ui".
pub fn suites(names: &[impl AsRef<str>]) -> String {
    let noun = if names.len() == 1 { "suite" } else { "suites" };
    format!("the {noun} {}", some_of(names.iter().map(AsRef::as_ref), 5))
}

pub fn short_commit(commit: &str) -> &str {
    commit.get(..7).unwrap_or(commit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sources_normalize_alike_however_they_were_saved() {
        let utf16: Vec<u8> = "\u{feff}a\r\nb".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in [&b"a\nb\n"[..], b"a\r\nb", b"a\r\r\nb\r\n", b"a\rb\r", b"\xEF\xBB\xBFa\nb\n", &utf16] {
            assert_eq!(normalize(saved.to_vec()), b"a\nb\n");
        }
    }

    #[test]
    fn a_lone_cr_inside_a_line_does_not_split_it() {
        assert_eq!(line_count(&normalize(b"a\rb\nc\n".to_vec())), 2);
    }
}
