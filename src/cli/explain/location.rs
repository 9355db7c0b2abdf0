//! What to explain: a file, or some of its lines, written as `check` prints them.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use regex::Regex;

use crate::support::problem::Problem;
use crate::support::{files, text};

pub struct Location {
    /// Relative to the repository's root.
    pub file: String,
    /// Sorted. Empty for the whole file.
    pub lines: Vec<u32>,
}

impl Location {
    /// Parses `src/a.c`, `src/a.c:6`, `src/a.c:3-5,9` or `src/a.c:6:12`. The column in the last form is ignored.
    pub fn find(typed: &Path, root: &Path) -> Result<Self> {
        if let Some(file) = in_repository(typed, root) {
            return Ok(Self { file, lines: Vec::new() });
        }
        let with_lines = Regex::new(r"^(?<path>.+?):(?<runs>\d+(-\d+)?(, ?\d+(-\d+)?)*)(:\d+)?[:,]?$")?;
        let typed = typed.to_string_lossy();
        let (path, runs) = match with_lines.captures(&typed) {
            Some(found) => (PathBuf::from(&found["path"]), found["runs"].split(',').map(run).collect()),
            None => (PathBuf::from(&*typed), Vec::new()),
        };
        let Some(file) = in_repository(&path, root) else {
            let problem = Problem::new(format!("{} is not a file in this repository", path.display()));
            return Err(problem.help("name one source file, or a line of it, as in src/cart.c:15").into());
        };
        let length = text::line_count(&text::normalize(std::fs::read(root.join(&file))?));
        if runs.iter().any(|run| *run.start() == 0 || *run.start() > length) {
            let problem = Problem::new(format!("there is no {typed}: {file} has {}", text::plural(length, "line")));
            return Err(problem.help("name a line of the file as it is in the working tree").into());
        }
        let lines = (1..=length).filter(|number| runs.iter().any(|run| run.contains(number))).collect();
        Ok(Self { file, lines })
    }
}

/// Looks in the current folder and then at the root, because the paths that gatecov prints are relative to the root.
fn in_repository(path: &Path, root: &Path) -> Option<String> {
    let on_disk = [path.to_owned(), root.join(path)].into_iter().find(|path| path.is_file())?;
    files::below(root, &dunce::canonicalize(on_disk).ok()?)
}

/// Parses "3-5" or "9". A number that overflows becomes `u32::MAX`, which is past the end of any file.
fn run(text: &str) -> RangeInclusive<u32> {
    let number = |digits: &str| digits.trim().parse().unwrap_or(u32::MAX);
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    number(first).min(number(last))..=number(first).max(number(last))
}
