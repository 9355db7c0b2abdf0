//! A file before or after the change.

use std::sync::OnceLock;

use crate::coverage::RepoPath;
use crate::support::path;
use crate::syntax::language::Language;
use crate::syntax::role::Role;
use crate::syntax::{self, Line, Outline};

pub struct Version {
    pub path: RepoPath,
    /// None for a file that the policy leaves out.
    pub role: Option<Role>,
    source: Vec<u8>,
    line_ends: Vec<usize>,
    /// Made when it is first asked for.
    outline: OnceLock<Outline>,
}

impl Version {
    pub fn new(path: &RepoPath, role: Option<Role>, source: Vec<u8>) -> Self {
        let line_ends = memchr::memchr_iter(b'\n', &source).collect();
        Self { path: path.clone(), role, source, line_ends, outline: OnceLock::new() }
    }

    pub fn length(&self) -> u32 {
        self.line_ends.len() as u32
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

    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| syntax::outline(&self.path, &self.source))
    }

    pub fn line(&self, number: u32) -> Line {
        self.outline().line(number)
    }

    pub fn forget_names(&mut self) {
        if let Some(outline) = self.outline.get_mut() {
            outline.forget_names();
        }
    }

    pub fn forget_outline(&mut self) {
        self.outline.take();
    }

    pub fn into_outline(self) -> Outline {
        self.outline.into_inner().unwrap_or_else(|| syntax::outline(&self.path, &self.source))
    }

    /// Whether what this file holds is old code when it turns up in `new`.
    pub fn is_code_for(&self, new: &Self) -> bool {
        let is_source = Language::of(&self.path).is_some() || path::extension(&self.path) == path::extension(&new.path);
        is_source && (self.role == Some(Role::Product) || self.role == new.role)
    }
}
