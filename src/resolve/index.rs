//! Look-ups in the tracked files, each built when it is first needed.

use std::sync::OnceLock;

use anyhow::{Context, Result};
use unicode_normalization::UnicodeNormalization;

use crate::coverage::RepoPath;
use crate::repo::Tracked;
use crate::support::problem::{Problem, recoverable};
use crate::support::{Map, path, text};

pub struct Index<'a> {
    pub tracked: &'a Tracked,
    by_ending: OnceLock<Map<&'a str, Vec<&'a RepoPath>>>,
    by_folded_name: OnceLock<Map<String, Vec<&'a RepoPath>>>,
    go_modules: OnceLock<Map<String, Vec<&'a str>>>,
    /// The first read that failed through a fault of this machine. Any later look-up may have a wrong answer.
    pub fault: OnceLock<Problem>,
}

fn folded(path: &str) -> String {
    if path.is_ascii() { path.to_ascii_lowercase() } else { path.nfc().collect::<String>().to_lowercase() }
}

impl<'a> Index<'a> {
    pub fn new(tracked: &'a Tracked) -> Self {
        Self {
            tracked,
            by_ending: OnceLock::new(),
            by_folded_name: OnceLock::new(),
            go_modules: OnceLock::new(),
            fault: OnceLock::new(),
        }
    }

    /// Returns None for a file that cannot be read, and records the error in `fault` if this machine is to blame.
    fn readable(&self, text: Result<Vec<u8>>) -> Option<Vec<u8>> {
        match recoverable(text) {
            Ok(text) => text.ok(),
            Err(error) => {
                self.fault.get_or_init(|| Problem::of(&error));
                None
            }
        }
    }

    /// The tracked file at `path`. macOS may encode accents differently, and macOS and Windows may change the case.
    pub fn find(&self, path: &str, ignores_case: bool) -> Option<&'a RepoPath> {
        let exact = self.tracked.get(path);
        if exact.is_some() || (path.is_ascii() && !ignores_case) {
            return exact;
        }
        let index = self.by_folded_name.get_or_init(|| group(self.tracked.paths().map(|file| (folded(file), file))));
        match index.get(&folded(path))?[..] {
            [only] if ignores_case || only.nfc().eq(path.nfc()) => Some(only),
            _ => None,
        }
    }

    /// The tracked files whose path ends in the whole components `ending`: `b/c.rs` finds `a/b/c.rs`.
    pub fn ending_in(&self, ending: &str) -> &[&'a RepoPath] {
        let endings = || self.tracked.paths().flat_map(|file| path::splits(file).map(move |(_, rest)| (rest, file)));
        self.by_ending.get_or_init(|| group(endings())).get(ending).map_or(&[], Vec::as_slice)
    }

    /// The normalized text at a reported path, if it is a file on this machine.
    pub fn text_on_disk(&self, reported: &str, anchors: &[&str]) -> Option<Vec<u8>> {
        let mut places = anchors.iter().map(|anchor| self.tracked.root().join(path::join(anchor, reported)));
        // An absolute path is the same under every anchor.
        let file = if path::is_absolute(reported) {
            places.next().filter(|place| place.is_file())?
        } else {
            places.find(|place| place.is_file())?
        };
        self.readable(std::fs::read(&file).with_context(|| format!("cannot read {}", file.display())))
            .map(text::normalize)
    }

    pub fn has_text(&self, file: &str, text: &[u8]) -> bool {
        self.readable(self.tracked.text(file)).is_some_and(|tracked| tracked == text)
    }

    /// The folders whose go.mod declares this module.
    pub fn go_module(&self, name: &str) -> &[&'a str] {
        let modules = || {
            self.ending_in("go.mod")
                .iter()
                .filter_map(|file| Some((self.declared(file, "module")?, path::folder(file))))
        };
        self.go_modules.get_or_init(|| group(modules())).get(name).map_or(&[], Vec::as_slice)
    }

    /// The name after `keyword` at the start of one of the file's lines.
    pub fn declared(&self, file: &str, keyword: &str) -> Option<String> {
        let source = self.readable(self.tracked.text(file))?;
        for line in text::lines(&source) {
            let line = text::decode(line);
            let mut words = line.split([' ', '\t', ';', '"']).filter(|word| !word.is_empty());
            if words.next() == Some(keyword)
                && let Some(name) = words.next()
            {
                return Some(name.replace('`', ""));
            }
        }
        None
    }
}

pub fn group<K: std::hash::Hash + Eq, V>(pairs: impl Iterator<Item = (K, V)>) -> Map<K, Vec<V>> {
    let mut groups: Map<K, Vec<V>> = Map::default();
    for (key, value) in pairs {
        groups.entry(key).or_default().push(value);
    }
    groups
}
