//! The start of a file, as the detection table sees it.

use encoding_rs::Encoding;

use super::scan::{json, xml};
use crate::support::text;

pub enum Head<'a> {
    /// From the start of one line to the end of what has been read.
    Text(&'a [u8]),
    /// The names of the root element and its first child, and the text.
    Xml(Vec<String>, &'a [u8]),
    Json(&'a [u8]),
}

impl<'a> Head<'a> {
    pub fn at(bytes: &'a [u8]) -> Self {
        let line = text::lines(bytes).next().unwrap_or_default().trim_ascii();
        match line {
            [b'<', b'?' | b'!' | b'A'..=b'Z' | b'a'..=b'z', ..] => Self::Xml(xml::first_elements(bytes), bytes),
            [b'{', ..] if matches!(bytes.trim_ascii_start()[1..].trim_ascii_start(), [b'"' | b'}', ..]) => {
                Self::Json(json::first_document(bytes))
            }
            _ => Self::Text(bytes),
        }
    }

    pub fn is_document(&self) -> bool {
        !matches!(self, Self::Text(_))
    }

    /// The trimmed lines of plain text. XML and JSON give no lines.
    pub fn lines(&self) -> impl Iterator<Item = &'a [u8]> {
        text::lines(if let Self::Text(bytes) = self { bytes } else { &[] }).map(<[u8]>::trim_ascii)
    }

    pub fn line_starts_with(&self, starts: &[&str]) -> bool {
        self.lines().next().is_some_and(|line| starts.iter().any(|start| line.starts_with(start.as_bytes())))
    }

    /// Whether the root is `root` and its first child one of `children`, where "" stands for none.
    pub fn has_root(&self, root: &str, children: &[&str]) -> bool {
        let Self::Xml(names, _) = self else { return false };
        names.first().is_some_and(|name| name == root) && children.contains(&names.get(1).map_or("", String::as_str))
    }

    pub fn has_any_root(&self, root: &str) -> bool {
        matches!(self, Self::Xml(names, _) if names.first().is_some_and(|name| name == root))
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        matches!(self, Self::Xml(_, bytes) if text::contains(bytes, &format!("{name}=")))
    }

    pub fn has_key(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.after_key(key).is_some())
    }

    /// What follows a key of the outermost object.
    pub fn after_top_key(&self, key: &str) -> Option<&'a [u8]> {
        let Self::Json(bytes) = self else { return None };
        bytes.get(json::field_in(bytes, key)?..).map(<[u8]>::trim_ascii_start)
    }

    /// What follows the first use of a key.
    pub fn after_key(&self, key: &str) -> Option<&'a [u8]> {
        let Self::Json(bytes) = self else { return None };
        let quoted = format!("\"{key}\"");
        memchr::memmem::find_iter(bytes, &quoted)
            .find_map(|at| bytes[at + quoted.len()..].trim_ascii_start().strip_prefix(b":"))
            .map(<[u8]>::trim_ascii_start)
    }
}

/// The legacy code page that an XML declaration names, unless the text has plainly been saved again as UTF-8.
pub fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let at = memchr::memmem::find(declaration, b"encoding")?;
    let label = declaration[at..].split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?;
    let is_valid_utf8 = match std::str::from_utf8(bytes) {
        Ok(_) => true,
        // The head may end within a character.
        Err(error) => error.error_len().is_none(),
    };
    if is_valid_utf8 && !bytes.is_ascii() {
        return None;
    }
    Encoding::for_label(label).filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8)
}

/// The first key of the object that `bytes` start with, and what follows its colon.
pub fn first_entry(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut parts = bytes.splitn(3, |&byte| byte == b'"').map(<[u8]>::trim_ascii);
    let (Some(b"{"), Some(key), Some([b':', value @ ..])) = (parts.next(), parts.next(), parts.next()) else {
        return None;
    };
    Some((key, value.trim_ascii_start()))
}

/// Whether a key looks like a file's name, and not like the name of a setting.
pub fn is_path(key: &[u8]) -> bool {
    key.contains(&b'.') || key.contains(&b'/')
}
