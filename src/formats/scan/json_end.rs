//! Finds where a JSON value ends, and checks it against the limits, without parsing it.

use super::nested_too_deep;
use crate::support::limits::{MAX_TOKEN, token_too_long};
use crate::support::problem::Problem;

/// Where the object or list that `chunk` starts with ends, if that is within the chunk and within the limits, as it is
/// for most values. This does not branch on the kind of each byte, so it is several times as fast as `Scanner`.
pub fn quick_end(chunk: &[u8], max_depth: usize) -> Option<usize> {
    if !matches!(chunk.first(), Some(b'{' | b'[')) {
        return None;
    }
    let mut depth: isize = 0;
    let mut in_string = false;
    let mut bytes = chunk[..chunk.len().min(MAX_TOKEN)].iter().enumerate();
    while let Some((at, &byte)) = bytes.next() {
        if byte == b'\\' {
            if !in_string {
                return None;
            }
            let _escaped = bytes.next();
        }
        in_string ^= byte == b'"';
        depth += STEP[usize::from(in_string)][usize::from(byte)] as isize;
        if !(1..=max_depth as isize).contains(&depth) {
            return (depth == 0).then_some(at + 1);
        }
    }
    None
}

/// What each byte adds to the depth: outside a string, and inside one.
const STEP: [[i8; 256]; 2] = {
    let mut outside = [0; 256];
    outside[b'{' as usize] = 1;
    outside[b'[' as usize] = 1;
    outside[b'}' as usize] = -1;
    outside[b']' as usize] = -1;
    [outside, [0; 256]]
};

/// Finds the end of one value, which may span many chunks.
#[derive(Default)]
pub struct Scanner {
    /// How deep the value may nest.
    max_depth: usize,
    depth: usize,
    /// The length of the current token so far.
    token: usize,
    in_string: bool,
    escaped: bool,
}

impl Scanner {
    pub fn new(max_depth: usize) -> Self {
        Self { max_depth, ..Self::default() }
    }

    /// Where in this chunk the value ends, if it does.
    pub fn find_end(&mut self, chunk: &[u8]) -> Result<Option<usize>, Problem> {
        let mut at = 0;
        while let Some(&byte) = chunk.get(at) {
            if self.token > MAX_TOKEN {
                return Err(token_too_long("a JSON token"));
            }
            if self.in_string {
                at = self.pass_string(chunk, at);
                if !self.in_string && self.depth == 0 && self.token <= MAX_TOKEN {
                    return Ok(Some(at));
                }
                continue;
            }
            match byte {
                b'"' => {
                    self.in_string = true;
                    self.token = 0;
                }
                b'{' | b'[' if self.depth == self.max_depth => return Err(nested_too_deep()),
                b'{' | b'[' => {
                    self.depth += 1;
                    self.token = 0;
                }
                b'}' | b']' | b',' if self.depth == 0 => return Ok(Some(at)),
                b'}' | b']' if self.depth == 1 => return Ok(Some(at + 1)),
                b'}' | b']' => {
                    self.depth -= 1;
                    self.token = 0;
                }
                b',' | b':' => self.token = 0,
                _ => self.token += 1,
            }
            at += 1;
        }
        Ok(None)
    }

    /// Moves past the next quote or backslash of a string.
    fn pass_string(&mut self, chunk: &[u8], from: usize) -> usize {
        // The byte after a backslash is escaped, so it cannot end the string.
        let start = from + usize::from(std::mem::take(&mut self.escaped));
        let found = chunk[start..].iter().position(|byte| matches!(byte, b'"' | b'\\')).map(|at| start + at);
        match found.map(|at| chunk[at]) {
            Some(b'"') => self.in_string = false,
            Some(_) => self.escaped = true,
            None => {}
        }
        let end = found.map_or(chunk.len(), |at| at + 1);
        // The closing quote is no part of the token.
        self.token += end - from - usize::from(!self.in_string);
        end
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::formats::tests::seeded;

    #[test]
    fn the_quick_way_never_differs_from_the_scanner() {
        let outcome = seeded(3000).run(&r#"[\[{][\[\]{}"\\,a]{0,14}"#, |text| {
            let thorough = Scanner::new(3).find_end(text.as_bytes()).ok().flatten();
            let quick = quick_end(text.as_bytes(), 3);
            prop_assert!(quick == thorough || (quick.is_none() && text.contains('\\')));
            Ok(())
        });
        outcome.unwrap();
    }
}
