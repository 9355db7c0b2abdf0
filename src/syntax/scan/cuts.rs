//! Finds where a script can be cut into pieces that each parse alone. A cut may lie within a line.

use super::items::continues_item;
use super::view::Scan;

impl Scan<'_> {
    /// The offsets at which statements of the top level end, at least `apart` bytes from each other.
    pub fn cuts(&self, apart: usize) -> Vec<usize> {
        let mut cuts = Vec::new();
        let mut depth = 0;
        for (end, byte) in (1..).zip(self.masked.iter()) {
            match byte {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth -= 1,
                b';' if depth == 0 && end >= cuts.last().unwrap_or(&0) + apart => {
                    let rest = self.masked[end..].trim_ascii_start();
                    if !rest.is_empty() && !continues_item(rest) {
                        cuts.push(end);
                    }
                }
                _ => {}
            }
        }
        cuts
    }
}
