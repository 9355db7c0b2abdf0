//! Stores a file's lines in little memory. Most lines of an excerpt are blank or comments, so equal lines that are
//! close together are stored once.

use super::Line;

#[derive(Debug, Default)]
pub struct PackedLines {
    /// For each line, its index in `distinct`.
    places: Vec<u32>,
    distinct: Vec<Line>,
}

impl PackedLines {
    /// Packs the lines in place, because a second copy of a dense file's lines would be large.
    pub fn of(mut lines: Vec<Line>) -> Self {
        /// How many of the latest distinct lines are compared with the next.
        const RECENT: usize = 4;
        let mut places = Vec::with_capacity(lines.len());
        let mut kept = 0;
        for index in 0..lines.len() {
            let same = (0..kept).rev().take(RECENT).find(|&place| lines[place] == lines[index]);
            places.push(same.unwrap_or(kept) as u32);
            if same.is_none() {
                lines[kept] = lines[index];
                kept += 1;
            }
        }
        lines.truncate(kept);
        lines.shrink_to_fit();
        Self { places, distinct: lines }
    }

    pub fn count(&self) -> u32 {
        self.places.len() as u32
    }

    pub fn get(&self, index: usize) -> Option<Line> {
        Some(self.distinct[*self.places.get(index)? as usize])
    }
}
