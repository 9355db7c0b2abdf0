//! A file's lines in little memory. Most of an excerpt's are blank or comments, and those that are alike are kept once.

use super::Line;

#[derive(Debug, Default)]
pub struct PackedLines {
    /// For each line, its index in `distinct`.
    places: Vec<u32>,
    distinct: Vec<Line>,
}

impl PackedLines {
    pub fn of(lines: Vec<Line>) -> Self {
        /// How many of the latest distinct lines are compared with the next.
        const RECENT: usize = 4;
        let mut places = Vec::with_capacity(lines.len());
        let mut distinct: Vec<Line> = Vec::new();
        for line in lines {
            let same = (0..distinct.len()).rev().take(RECENT).find(|&place| distinct[place] == line);
            places.push(same.unwrap_or(distinct.len()) as u32);
            if same.is_none() {
                distinct.push(line);
            }
        }
        distinct.shrink_to_fit();
        Self { places, distinct }
    }

    pub fn count(&self) -> u32 {
        self.places.len() as u32
    }

    pub fn get(&self, index: usize) -> Option<Line> {
        Some(self.distinct[*self.places.get(index)? as usize])
    }
}
