//! Hashes a piece of the syntax tree so that formatting makes no difference, and precedence does.

const SEED: u64 = 0xcbf2_9ce4_8422_2325;
const NODE_END: u64 = 0x9e37_79b9_7f4a_7c15;

pub fn mix(hash: u64, more: u64) -> u64 {
    let mixed = (hash.rotate_left(23) ^ more).wrapping_mul(NODE_END);
    mixed ^ (mixed >> 29)
}

/// FNV-1a, which gives one hash however the text is cut into pieces.
fn extend(mut hash: u64, bytes: &[u8]) -> u64 {
    for &byte in bytes {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    }
    hash
}

pub fn of(bytes: &[u8]) -> u64 {
    extend(SEED, bytes)
}

/// Computes the fingerprint of one node from its tokens and its children's hashes, which are added in order.
#[derive(Default)]
pub struct NodeHasher {
    hash: u64,
    parts: usize,
    /// The hash of the content of the literal that is being read.
    text: Option<u64>,
    /// A comma or semicolon that is not hashed yet, because it is ignored if it proves to be a trailing one.
    separator: Option<u8>,
    commas: usize,
    /// The node is a list in which a lone comma has meaning: `(1,)` is not `(1)`.
    is_tuple: bool,
}

impl NodeHasher {
    pub fn new(is_tuple: bool) -> Self {
        Self { is_tuple, ..Self::default() }
    }

    pub fn token(&mut self, token: &[u8]) {
        match token {
            [separator @ (b',' | b';')] => {
                self.flush_pending();
                self.separator = Some(*separator);
                self.commas += usize::from(*separator == b',');
            }
            b")" | b"]" | b"}" | b">" => {
                self.drop_trailing_separator();
                self.part(of(token));
            }
            // Formatters change the case of 0xff.
            [b'0'..=b'9', ..] => self.part(of(&token.to_ascii_lowercase())),
            // The escape `\n` must not hash like the same two characters in plain text.
            [b'\\', ..] => self.part(!of(token)),
            _ => self.part(of(token)),
        }
    }

    /// Adds a quote. All styles of quote hash alike, but a prefix such as Python's `f` or `b` counts.
    pub fn quote(&mut self, token: &[u8]) {
        let mut prefix = token.to_ascii_lowercase();
        prefix.retain(|byte| byte.is_ascii_alphabetic() && *byte != b'u');
        self.part(extend(of(b"\""), &prefix));
    }

    /// Adds a piece of a literal. A backslash before a quote is ignored, because a formatter that changes the style of
    /// quotes also changes which ones are escaped.
    pub fn text(&mut self, mut text: &[u8]) {
        if self.separator.is_some() {
            self.flush_pending();
        }
        let mut hash = self.text.unwrap_or(SEED);
        loop {
            let (piece, rest) = match text {
                [] => break,
                [b'\\', b'"' | b'\'', ..] => text[1..].split_at(1),
                [b'\\', _, ..] => text.split_at(2),
                _ => text.split_at(1),
            };
            hash = extend(hash, piece);
            text = rest;
        }
        self.text = Some(hash);
    }

    pub fn part(&mut self, hash: u64) {
        self.flush_pending();
        self.push(hash);
    }

    /// A node with only one part gets that part's hash, so parentheses that a formatter adds do not change the result.
    pub fn finish(mut self) -> Option<u64> {
        self.drop_trailing_separator();
        self.flush_pending();
        match self.parts {
            0 => None,
            1 => Some(self.hash),
            _ => Some(mix(self.hash, NODE_END)),
        }
    }

    fn drop_trailing_separator(&mut self) {
        if !(self.is_tuple && self.commas == 1) {
            self.separator = None;
        }
    }

    fn flush_pending(&mut self) {
        if let Some(text) = self.text.take() {
            self.push(text);
        }
        if let Some(separator) = self.separator.take() {
            self.push(of(&[separator]));
        }
    }

    fn push(&mut self, hash: u64) {
        self.hash = if self.parts == 0 { hash } else { mix(self.hash, hash) };
        self.parts += 1;
    }
}
