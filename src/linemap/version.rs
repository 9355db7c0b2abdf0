//! A file before or after the change.

use anyhow::{Context, Result};

use crate::coverage::RepoPath;
use crate::support::{path, text};
use crate::syntax::language::Language;
use crate::syntax::role::Role;
use crate::syntax::{self, Document, Gap, Line, Outline};

pub struct Version {
    pub path: RepoPath,
    /// None for a file that the policy leaves out.
    pub role: Option<Role>,
    source: Vec<u8>,
    line_ends: Vec<usize>,
    /// The gaps of the outline, kept so that the same outline can be made again.
    gaps: Vec<Gap>,
    /// An outline is large, so it is kept only while a pass needs it.
    outline: Option<Outline>,
}

impl Version {
    pub fn new(path: &RepoPath, role: Option<Role>, source: Vec<u8>) -> Self {
        let line_ends = memchr::memchr_iter(b'\n', &source).collect();
        Self { path: path.clone(), role, source, line_ends, gaps: Vec::new(), outline: None }
    }

    pub fn length(&self) -> u32 {
        self.line_ends.len() as u32
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.source.len()
    }

    /// A line past the end is empty.
    pub fn text(&self, number: u32) -> &[u8] {
        let index = number as usize - 1;
        let Some(&end) = self.line_ends.get(index) else { return &[] };
        let start = if index == 0 { 0 } else { self.line_ends[index - 1] + 1 };
        &self.source[start..end]
    }

    pub fn indent(&self, number: u32) -> &[u8] {
        let text = self.text(number);
        &text[..text.len() - text.trim_ascii_start().len()]
    }

    /// Makes the outline, unless it is there.
    pub fn parse(&mut self) -> Result<()> {
        if self.outline.is_none() {
            self.outline = Some(self.document().without(&self.gaps)?.context("a text was parsed in two ways")?);
        }
        Ok(())
    }

    pub fn document(&self) -> Document<'_> {
        Document::new(&self.path, &self.source)
    }

    pub fn set_outline(&mut self, outline: Outline) {
        self.gaps = outline.gaps.clone();
        self.outline = Some(outline);
    }

    /// A copy with no outline and no gaps.
    pub fn unparsed(&self) -> Self {
        Self::new(&self.path, self.role, self.source.clone())
    }

    pub fn has_unread_word(&self, gaps: &[Gap], word: &[u8]) -> bool {
        gaps.iter().flat_map(|gap| gap.lines.clone()).any(|number| text::has_word(self.text(number), word))
    }

    /// Whether one of the items that its outline leaves out holds a function of this name.
    pub fn has_unread_function(&self, name: &str) -> Result<bool> {
        let word = text::words(name.as_bytes()).max_by_key(|word| word.len()).unwrap_or(name.as_bytes());
        if !self.has_unread_word(&self.gaps, word) {
            return Ok(false);
        }
        let outline = syntax::outline_where(&self.path, &self.source, |item| text::has_word(item, word))?;
        Ok(outline.functions_in(outline.span()).any(|function| function.name.as_deref() == Some(name)))
    }

    pub fn outline(&self) -> &Outline {
        self.outline.as_ref().expect("a pass parses the versions that it reads")
    }

    pub fn line(&self, number: u32) -> Line {
        self.outline().line(number)
    }

    pub fn forget_names(&mut self) {
        if let Some(outline) = &mut self.outline {
            outline.forget_names();
        }
    }

    pub fn forget_outline(&mut self) {
        self.outline = None;
    }

    pub fn into_outline(self) -> Result<Outline> {
        self.outline.map_or_else(|| syntax::outline(&self.path, &self.source), Ok)
    }

    /// Whether code from this file still counts as old code when it appears in `new`. A test's code that moves into the
    /// product does not.
    pub fn is_old_code_in(&self, new: &Self) -> bool {
        let is_source = Language::of(&self.path).is_some() || path::extension(&self.path) == path::extension(&new.path);
        is_source && (self.role == Some(Role::Product) || self.role == new.role)
    }
}
