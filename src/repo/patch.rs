//! The change that a unified diff describes, for `--diff`.

use std::io::BufRead;

use anyhow::Result;

use super::diff::{Builder, lines_between};
use super::{Change, FileChange, Hunk};
use crate::coverage::RepoPath;
use crate::support::limits::{MAX_LINE, line_too_high};
use crate::support::lines::{digits, each_line, split_once};
use crate::support::problem::Problem;
use crate::support::{Set, path, text};

/// A diff's files, under the paths that it spells, prefixes and all.
pub struct Patch(Vec<FileChange>);

/// The lines that an open hunk still owes, and where it has got to.
#[derive(Default)]
struct Owed {
    old: u32,
    new: u32,
    next_old: u32,
    next_new: u32,
}

#[derive(Default)]
struct Parser {
    files: Vec<FileChange>,
    owed: Owed,
    /// A `---` line that may prove to be a header.
    minus: Option<Option<RepoPath>>,
    /// Whether the last file came from `rename` lines, and so has no prefixes, and may have `---` lines to come.
    renamed: bool,
    awaits_hunk: bool,
    saw_git_header: bool,
    saw_text: bool,
}

const REMEDY: &str = "make it with `git diff --no-color --no-ext-diff BASE > FILE`";

fn bad(what: impl Into<String>) -> anyhow::Error {
    Problem::new(what).help(REMEDY).into()
}

impl Patch {
    pub fn read(input: &mut dyn BufRead) -> Result<Self> {
        let mut parser = Parser::default();
        each_line(input, 1, |line, _| parser.line(text::without_cr(line)))?;
        if parser.owed.old > 0 || parser.owed.new > 0 || parser.awaits_hunk || parser.minus.is_some() {
            return Err(bad("it is truncated: it ends before its last hunk does"));
        } else if parser.files.is_empty() && parser.saw_text && !parser.saw_git_header {
            return Err(bad("it is not a unified diff"));
        }
        parser.files.into_iter().map(without_unchanged_lines).collect::<Result<_>>().map(Self)
    }

    /// Strips the prefix, such as `b/`, that makes most of its files exist. `here` is the current folder.
    pub fn into_change(self, here: &str, exists: impl Fn(&str) -> bool) -> Result<Change> {
        let place = |path: &str, (depth, folder): (usize, &str)| {
            path.strip_prefix(BARE)
                .or_else(|| path::splits(path).nth(depth).map(|(_, rest)| rest))
                .map(|rest| path::join(folder, rest))
        };
        let new_paths = || self.0.iter().filter_map(|file| file.new_path.as_ref());
        let found = |way| new_paths().filter(|path| place(path, way).is_some_and(|path| exists(&path))).count();
        let has_prefixes = self.0.iter().any(|file| match (&file.old_path, &file.new_path) {
            (Some(old), Some(new)) => old != new,
            (old, new) => old.iter().chain(new).any(|path| path.as_bytes().get(1) == Some(&b'/')),
        });
        let depths = if has_prefixes { [1, 0] } else { [0, 1] };
        let ways = depths.into_iter().flat_map(|depth| [(depth, ""), (depth, here)]);
        let way = ways.rev().max_by_key(|way| found(*way)).unwrap_or((1, ""));
        if let (0, Some(first)) = (found(way), new_paths().next()) {
            let problem = Problem::new("none of its files is here").fact("it names", first.trim_start_matches(BARE));
            return Err(problem
                .help("run gatecov in the tree that the diff leads to, with new files added to git")
                .into());
        }
        let (mut seen, mut files) = (Set::default(), Vec::new());
        for file in self.0.iter().cloned() {
            let placed = |path: &Option<RepoPath>| {
                path.as_ref().map(|path| RepoPath::new(&place(path, way).unwrap_or_else(|| path.to_string())))
            };
            let file = FileChange { old_path: placed(&file.old_path), new_path: placed(&file.new_path), ..file };
            if let Some(path) = file.new_path.clone().filter(|path| !seen.insert(path.clone())) {
                return Err(bad(format!("it changes {path} twice, as a series of commits does")));
            }
            files.push(file);
        }
        Ok(Change::new(files))
    }
}

/// Marks a path that is known to have no prefix. No real path holds it.
const BARE: char = '\0';

impl Parser {
    fn line(&mut self, line: &[u8]) -> Result<()> {
        if self.owed.old > 0 || self.owed.new > 0 {
            return self.hunk_line(line);
        }
        self.saw_text |= !line.trim_ascii().is_empty();
        let minus = self.minus.take();
        let bare = |name| header_path(name).map(|path| RepoPath::new(&format!("{BARE}{path}")));
        if let (Some(name), Some(old_path)) = (line.strip_prefix(b"+++ "), minus) {
            if !std::mem::take(&mut self.renamed) {
                self.files.push(FileChange { old_path, new_path: header_path(name), ..FileChange::default() });
            }
            self.awaits_hunk = true;
        } else if let Some(name) = line.strip_prefix(b"--- ") {
            self.minus = Some(header_path(name));
        } else if line.starts_with(b"@@@") || line.starts_with(b"diff --cc") {
            return Err(bad("it is the combined diff of a merge"));
        } else if line.starts_with(b"@@ ") {
            self.open_hunk(line)?;
        } else if line.starts_with(b"diff ") {
            (self.saw_git_header, self.renamed) = (true, false);
        } else if let Some(name) = line.strip_prefix(b"rename from ") {
            self.files.push(FileChange { old_path: bare(name), ..FileChange::default() });
            self.renamed = true;
        } else if let (Some(name), Some(file)) = (line.strip_prefix(b"rename to "), self.files.last_mut()) {
            file.new_path = bare(name);
        } else if line.starts_with(b"copy from ") {
            return Err(bad("it has a copied file, whose new lines it does not list"));
        } else if line.starts_with(b"\x1b[") {
            return Err(bad("it holds colour codes"));
        } else if line.starts_with(b"+") && !self.files.is_empty() {
            return Err(bad("a hunk has more lines than its header says"));
        }
        Ok(())
    }

    fn open_hunk(&mut self, line: &[u8]) -> Result<()> {
        let range = |word: Option<&[u8]>| {
            let numbers = word?.get(1..)?;
            let (start, length) = split_once(numbers, b',').unwrap_or((numbers, b"1"));
            // An empty range is given by the line before it.
            let length = digits(length)?;
            Some((digits(start)?.saturating_add(u64::from(length == 0)).max(1), length))
        };
        let mut words = line.split(|&byte| byte == b' ').skip(1);
        let (Some(old), Some(new), Some(file)) = (range(words.next()), range(words.next()), self.files.last()) else {
            return Err(bad(format!("{} is not the header of a file's hunk", text::quoted(line))));
        };
        if let Some(last) =
            [old, new].map(|(start, length)| start.saturating_add(length) - 1).into_iter().find(|&last| last > MAX_LINE)
        {
            return Err(line_too_high(last));
        }
        self.owed = Owed { old: old.1 as u32, new: new.1 as u32, next_old: old.0 as u32, next_new: new.0 as u32 };
        self.awaits_hunk = false;
        if file.hunks.last().is_some_and(|last| last.old.end > self.owed.next_old || last.new.end > self.owed.next_new)
        {
            return Err(bad("its hunks overlap"));
        }
        Ok(())
    }

    fn hunk_line(&mut self, line: &[u8]) -> Result<()> {
        // Editors strip the lone space of an empty context line.
        let (&mark, content) = line.split_first().unwrap_or((&b' ', b""));
        let (old, new) = (u32::from(mark != b'+'), u32::from(mark != b'-'));
        let (owed, fits) = (&mut self.owed, b"+- ".contains(&mark));
        match self.files.last_mut() {
            _ if mark == b'\\' => {}
            Some(file) if fits && owed.old >= old && owed.new >= new => {
                Builder::at(owed.next_old, owed.next_new, file)
                    .push(mark, content.strip_prefix(text::UTF8_BOM).unwrap_or(content));
                *owed = Owed {
                    old: owed.old - old,
                    new: owed.new - new,
                    next_old: owed.next_old + old,
                    next_new: owed.next_new + new,
                };
            }
            _ => return Err(bad("a hunk has other lines than its header says")),
        }
        Ok(())
    }
}

/// Lines that differed only in their endings are now equal on both sides, and are no change.
fn without_unchanged_lines(file: FileChange) -> Result<FileChange> {
    let (mut removed, mut added) = (text::lines(&file.removed), text::lines(&file.added));
    let mut result =
        FileChange { old_path: file.old_path.clone(), new_path: file.new_path.clone(), ..FileChange::default() };
    for hunk in &file.hunks {
        let (old, new) =
            (text::join(removed.by_ref().take(hunk.old.len())), text::join(added.by_ref().take(hunk.new.len())));
        let mut inner = lines_between(&old, &new, FileChange::default())?;
        let shift = |range: &std::ops::Range<u32>, start: u32| range.start + start - 1..range.end + start - 1;
        result.hunks.extend(
            inner
                .hunks
                .iter()
                .map(|part| Hunk { old: shift(&part.old, hunk.old.start), new: shift(&part.new, hunk.new.start) }),
        );
        result.removed.append(&mut inner.removed);
        result.added.append(&mut inner.added);
    }
    Ok(result)
}

/// The path in a header, which git quotes as C does where it is unusual. None for /dev/null.
fn header_path(name: &[u8]) -> Option<RepoPath> {
    let name = match name.strip_prefix(b"\"") {
        Some(quoted) => unquote(quoted),
        None => name.split(|&byte| byte == b'\t').next()?.trim_ascii_end().to_vec(),
    };
    (name != b"/dev/null").then(|| RepoPath::new(text::decode(&name).trim_start_matches("./")))
}

fn unquote(quoted: &[u8]) -> Vec<u8> {
    let (mut bytes, mut name) = (quoted.iter().copied(), Vec::new());
    while let Some(byte) = bytes.next().filter(|&byte| byte != b'"') {
        name.push(match (byte == b'\\').then(|| bytes.next()).flatten() {
            None => byte,
            Some(first @ b'0'..=b'3') => {
                bytes.by_ref().take(2).fold(first - b'0', |value, digit| value << 3 | digit & 7)
            }
            Some(letter) => {
                b"abtnvfr".iter().position(|&known| known == letter).map_or(letter, |index| 7 + index as u8)
            }
        });
    }
    name
}
