//! The change that a unified diff describes, for `--diff`.

use std::io::BufRead;

use anyhow::Result;

use super::diff::{HunkBuilder, lines_between};
use super::{Change, FileChange, Hunk};
use crate::coverage::RepoPath;
use crate::support::limits::{MAX_LINE, line_too_high};
use crate::support::lines::{digits, each_line, split_once};
use crate::support::problem::Problem;
use crate::support::{Set, path, text};

/// The files of a diff. Their paths are as the diff writes them, including prefixes such as `a/` and `b/`.
pub struct Patch(Vec<FileChange>);

/// The parser's position in a hunk: how many lines remain on each side, and the number of each side's next line.
#[derive(Default)]
struct HunkCursor {
    old_left: u32,
    new_left: u32,
    next_old: u32,
    next_new: u32,
}

impl HunkCursor {
    fn expects_lines(&self) -> bool {
        self.old_left > 0 || self.new_left > 0
    }
}

/// One side of a hunk's header.
#[derive(Clone, Copy)]
struct Span {
    start: u64,
    length: u64,
}

impl Span {
    /// Parses a word such as `-12,3` or `+7`.
    fn parse(word: &[u8]) -> Option<Self> {
        let numbers = word.get(1..)?;
        let (start, length) = split_once(numbers, b',').unwrap_or((numbers, b"1"));
        let start = digits(start)?;
        let length = digits(length)?;
        // For an empty range, the header gives the number of the line before it.
        let start = if length == 0 { start.saturating_add(1) } else { start.max(1) };
        Some(Self { start, length })
    }

    fn last(self) -> u64 {
        self.start.saturating_add(self.length) - 1
    }
}

/// One way to map the paths in a diff to paths in the repository.
#[derive(Clone, Copy)]
struct PathMapping<'a> {
    /// How many folders are taken off the front, as by `patch -p`.
    strip: usize,
    /// The folder that the stripped path is relative to.
    folder: &'a str,
}

impl PathMapping<'_> {
    fn apply(self, path: &str) -> Option<String> {
        if let Some(bare) = path.strip_prefix(NO_PREFIX) {
            return Some(path::join(self.folder, bare));
        }
        let (_, rest) = path::splits(path).nth(self.strip)?;
        Some(path::join(self.folder, rest))
    }
}

#[derive(Default)]
struct Parser {
    files: Vec<FileChange>,
    cursor: HunkCursor,
    /// The path from the previous line, if that was a `---` line. It is a file header only if `+++` follows. The inner
    /// None stands for /dev/null.
    pending_old_path: Option<Option<RepoPath>>,
    /// Whether the last file came from `rename` lines. Its paths then have no prefixes, and a `---` and `+++` header
    /// that follows belongs to the same file.
    renamed: bool,
    awaits_hunk: bool,
    saw_git_header: bool,
    saw_text: bool,
}

const REMEDY: &str = "make it with `git diff --no-color --no-ext-diff BASE > FILE`";

fn invalid_diff(what: impl Into<String>) -> anyhow::Error {
    Problem::new(what).help(REMEDY).into()
}

impl Patch {
    pub fn read(input: &mut dyn BufRead) -> Result<Self> {
        let mut parser = Parser::default();
        each_line(input, 1, |line, _| parser.line(text::without_cr(line)))?;
        if parser.cursor.expects_lines() || parser.awaits_hunk || parser.pending_old_path.is_some() {
            return Err(invalid_diff("it is truncated: it ends before its last hunk does"));
        }
        if parser.files.is_empty() && parser.saw_text && !parser.saw_git_header {
            return Err(invalid_diff("it is not a unified diff"));
        }
        parser.files.into_iter().map(without_unchanged_lines).collect::<Result<_>>().map(Self)
    }

    /// Converts the diff to a change. A prefix such as `b/` is stripped if that makes more of the diff's files exist.
    /// `here` is the current folder.
    pub fn into_change(self, here: &str, exists: impl Fn(&str) -> bool) -> Result<Change> {
        let mapping = self.best_mapping(here, exists)?;
        let mapped = |path: RepoPath| match mapping.apply(&path) {
            Some(place) => RepoPath::new(&place),
            None => path,
        };
        let mut seen = Set::default();
        let mut files = Vec::new();
        for mut file in self.0 {
            file.old_path = file.old_path.map(mapped);
            file.new_path = file.new_path.map(mapped);
            if let Some(path) = &file.new_path
                && !seen.insert(path.clone())
            {
                return Err(invalid_diff(format!("it changes {path} twice, as a series of commits does")));
            }
            files.push(file);
        }
        Ok(Change::new(files))
    }

    fn best_mapping<'a>(&self, here: &'a str, exists: impl Fn(&str) -> bool) -> Result<PathMapping<'a>> {
        let new_paths = || self.0.iter().filter_map(|file| file.new_path.as_ref());
        let strips = if self.has_prefixes() { [1, 0] } else { [0, 1] };
        // If several mappings find equally many files, the first is used.
        let mut best = PathMapping { strip: strips[0], folder: "" };
        let mut most_found = 0;
        for strip in strips {
            for folder in ["", here] {
                let mapping = PathMapping { strip, folder };
                let found = new_paths().filter_map(|path| mapping.apply(path)).filter(|path| exists(path)).count();
                if found > most_found {
                    best = mapping;
                    most_found = found;
                }
            }
        }
        if most_found == 0
            && let Some(first) = new_paths().next()
        {
            let problem =
                Problem::new("none of its files is here").fact("it names", first.trim_start_matches(NO_PREFIX));
            let help = "run gatecov in the tree that the diff leads to, with new files added to git";
            return Err(problem.help(help).into());
        }
        Ok(best)
    }

    /// Whether the diff's paths seem to start with prefixes such as `a/` and `b/`.
    fn has_prefixes(&self) -> bool {
        self.0.iter().any(|file| match (&file.old_path, &file.new_path) {
            (Some(old), Some(new)) => old != new,
            _ => file.paths().any(|path| path.as_bytes().get(1) == Some(&b'/')),
        })
    }
}

/// Put at the start of a path that is known to have no prefix. No real path contains this character.
const NO_PREFIX: char = '\0';

impl Parser {
    fn line(&mut self, line: &[u8]) -> Result<()> {
        if self.cursor.expects_lines() {
            return self.hunk_line(line);
        }
        self.saw_text |= !line.trim_ascii().is_empty();
        let pending_old_path = self.pending_old_path.take();
        let bare = |name| header_path(name).map(|path| RepoPath::new(&format!("{NO_PREFIX}{path}")));
        if let (Some(name), Some(old_path)) = (line.strip_prefix(b"+++ "), pending_old_path) {
            if !std::mem::take(&mut self.renamed) {
                self.files.push(FileChange { old_path, new_path: header_path(name), ..FileChange::default() });
            }
            self.awaits_hunk = true;
        } else if let Some(name) = line.strip_prefix(b"--- ") {
            self.pending_old_path = Some(header_path(name));
        } else if line.starts_with(b"@@@") || line.starts_with(b"diff --cc") {
            return Err(invalid_diff("it is the combined diff of a merge"));
        } else if line.starts_with(b"@@ ") {
            self.open_hunk(line)?;
        } else if line.starts_with(b"diff ") {
            self.saw_git_header = true;
            self.renamed = false;
        } else if let Some(name) = line.strip_prefix(b"rename from ") {
            self.files.push(FileChange { old_path: bare(name), ..FileChange::default() });
            self.renamed = true;
        } else if let (Some(name), Some(file)) = (line.strip_prefix(b"rename to "), self.files.last_mut()) {
            file.new_path = bare(name);
        } else if line.starts_with(b"copy from ") {
            return Err(invalid_diff("it has a copied file, whose new lines it does not list"));
        } else if line.starts_with(b"\x1b[") {
            return Err(invalid_diff("it holds colour codes"));
        } else if line.starts_with(b"+") && !self.files.is_empty() {
            return Err(invalid_diff("a hunk has more lines than its header says"));
        }
        Ok(())
    }

    fn open_hunk(&mut self, line: &[u8]) -> Result<()> {
        let mut words = line.split(|&byte| byte == b' ').skip(1);
        let old = words.next().and_then(Span::parse);
        let new = words.next().and_then(Span::parse);
        let (Some(old), Some(new), Some(file)) = (old, new, self.files.last()) else {
            return Err(invalid_diff(format!("{} is not the header of a file's hunk", text::quoted(line))));
        };
        for span in [old, new] {
            if span.last() > MAX_LINE {
                return Err(line_too_high(span.last()));
            }
        }
        self.cursor = HunkCursor {
            old_left: old.length as u32,
            new_left: new.length as u32,
            next_old: old.start as u32,
            next_new: new.start as u32,
        };
        self.awaits_hunk = false;
        if file
            .hunks
            .last()
            .is_some_and(|last| last.old.end > self.cursor.next_old || last.new.end > self.cursor.next_new)
        {
            return Err(invalid_diff("its hunks overlap"));
        }
        Ok(())
    }

    fn hunk_line(&mut self, line: &[u8]) -> Result<()> {
        // Editors strip the lone space of an empty context line.
        let (&mark, content) = line.split_first().unwrap_or((&b' ', b""));
        // As in "\ No newline at end of file".
        if mark == b'\\' {
            return Ok(());
        }
        let old = u32::from(mark != b'+');
        let new = u32::from(mark != b'-');
        let cursor = &mut self.cursor;
        let fits = b"+- ".contains(&mark) && cursor.old_left >= old && cursor.new_left >= new;
        let file = match self.files.last_mut() {
            Some(file) if fits => file,
            _ => return Err(invalid_diff("a hunk has other lines than its header says")),
        };
        let content = content.strip_prefix(text::UTF8_BOM).unwrap_or(content);
        HunkBuilder::at(cursor.next_old, cursor.next_new, file).push(mark, content);
        cursor.old_left -= old;
        cursor.new_left -= new;
        cursor.next_old += old;
        cursor.next_new += new;
        Ok(())
    }
}

/// Drops from the hunks the lines that differed only in their line endings, which are equal once they have been read.
fn without_unchanged_lines(file: FileChange) -> Result<FileChange> {
    let mut removed = text::lines(&file.removed);
    let mut added = text::lines(&file.added);
    let mut result =
        FileChange { old_path: file.old_path.clone(), new_path: file.new_path.clone(), ..FileChange::default() };
    for hunk in &file.hunks {
        let old = text::join(removed.by_ref().take(hunk.old.len()));
        let new = text::join(added.by_ref().take(hunk.new.len()));
        let mut inner = lines_between(&old, &new, FileChange::default())?;
        let shift = |range: &std::ops::Range<u32>, start: u32| range.start + start - 1..range.end + start - 1;
        for part in &inner.hunks {
            result.hunks.push(Hunk { old: shift(&part.old, hunk.old.start), new: shift(&part.new, hunk.new.start) });
        }
        result.removed.append(&mut inner.removed);
        result.added.append(&mut inner.added);
    }
    Ok(result)
}

/// The path in a file header, or None for /dev/null. Git writes a path with unusual characters as a C string literal.
fn header_path(name: &[u8]) -> Option<RepoPath> {
    let name = match name.strip_prefix(b"\"") {
        Some(quoted) => unquote(quoted),
        None => name.split(|&byte| byte == b'\t').next()?.trim_ascii_end().to_vec(),
    };
    (name != b"/dev/null").then(|| RepoPath::new(text::decode(&name).trim_start_matches("./")))
}

fn unquote(quoted: &[u8]) -> Vec<u8> {
    let mut bytes = quoted.iter().copied();
    let mut name = Vec::new();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => break,
            b'\\' => name.push(unescape(&mut bytes)),
            _ => name.push(byte),
        }
    }
    name
}

/// Takes what follows a backslash, and gives the byte that it stands for.
fn unescape(bytes: &mut impl Iterator<Item = u8>) -> u8 {
    match bytes.next() {
        Some(first @ b'0'..=b'3') => bytes.take(2).fold(first - b'0', |octal, digit| (octal << 3) | (digit & 7)),
        Some(b'a') => 0x07,
        Some(b'b') => 0x08,
        Some(b't') => b'\t',
        Some(b'n') => b'\n',
        Some(b'v') => 0x0b,
        Some(b'f') => 0x0c,
        Some(b'r') => b'\r',
        Some(other) => other,
        None => b'\\',
    }
}
