//! The folder tree. A page opens folders level by level while they fit; the rest are links to their own pages.

use std::collections::{BTreeMap, VecDeque};

use serde_json::json;

use super::page_of;
use crate::coverage::{Ratio, Totals};
use crate::gate::{Delta, FileResult};
use crate::support::Set;
use crate::support::escape::visible;
use crate::support::path;

const ROWS_OF_A_PAGE: usize = 1000;
/// Folders start open while that shows no more rows than this.
const ROWS_IN_SIGHT: usize = 40;

#[derive(Default)]
struct Node<'a> {
    total: Totals,
    before: Option<Totals>,
    children: Vec<(&'a str, bool)>,
}

/// By path, and whether it is a folder: across a change, one name can be both.
pub struct Tree<'a>(BTreeMap<(&'a str, bool), Node<'a>>);

pub enum Row {
    Leaf(Entry),
    Open(Entry, bool),
    Close,
}

pub struct Entry {
    pub name: String,
    pub page: String,
    pub is_folder: bool,
    pub lines: Ratio,
    /// Of the bar, from 0 to 100.
    pub share: f64,
    pub branches: String,
    pub delta: String,
}

impl<'a> Tree<'a> {
    pub fn of(files: &'a [FileResult]) -> Self {
        let mut nodes: BTreeMap<(&str, bool), Node<'_>> = BTreeMap::from([(("", true), Node::default())]);
        for file in files {
            let mut new_child = None;
            for key in std::iter::once((file.path.as_str(), false))
                .chain(path::upwards(path::folder(&file.path)).map(|folder| (folder, true)))
            {
                let is_new = !nodes.contains_key(&key);
                let node = nodes.entry(key).or_default();
                node.total += file.total;
                file.baseline.iter().for_each(|delta| *node.before.get_or_insert_default() += delta.total);
                node.children.extend(std::mem::replace(&mut new_child, is_new.then_some(key)));
            }
        }
        nodes.values_mut().for_each(|node| node.children.sort_by_key(|&(name, is_folder)| (!is_folder, name)));
        Self(nodes)
    }

    pub fn folders(&self) -> Vec<(&'a str, Totals)> {
        self.0
            .iter()
            .filter(|((_, is_folder), _)| *is_folder)
            .map(|((folder, _), node)| (*folder, node.total))
            .collect()
    }

    fn children(&self, folder: &'a str) -> &[(&'a str, bool)] {
        self.0.get(&(folder, true)).map_or(&[], |node| &node.children)
    }

    /// Passes through folders that hold only one folder, as Java's do.
    fn descend(&self, mut key: (&'a str, bool)) -> (&'a str, bool) {
        while let (true, &[only @ (_, true)]) = (key.1, self.children(key.0)) {
            key = only;
        }
        key
    }

    /// The folders below `top` that can be opened within `room` rows.
    fn within(&self, top: &'a str, room: usize) -> Set<&'a str> {
        let (mut opened, mut queue, mut rows) = (Set::default(), VecDeque::from([top]), 0);
        while let Some(folder) = queue.pop_front() {
            if folder == top || rows + self.children(folder).len() <= room {
                rows += self.children(folder).len();
                opened.insert(folder);
                queue.extend(self.children(folder).iter().filter(|child| child.1).map(|&child| self.descend(child).0));
            }
        }
        opened
    }

    /// On the first page, a root that is itself too long is a link like any other folder.
    pub fn rows(&self, top: &'a str, is_own_page: bool) -> Vec<Row> {
        if !is_own_page && self.children(top).len() > ROWS_OF_A_PAGE {
            return vec![Row::Leaf(self.entry((top, true), "All files"))];
        }
        let mut rows = Vec::new();
        self.push_rows(top, &self.within(top, ROWS_OF_A_PAGE), &self.within(top, ROWS_IN_SIGHT), &mut rows);
        rows
    }

    fn push_rows(&self, folder: &'a str, included: &Set<&str>, in_sight: &Set<&str>, rows: &mut Vec<Row>) {
        for key in self.children(folder).iter().map(|&child| self.descend(child)) {
            let entry = self.entry(key, path::below(folder, key.0).unwrap_or(key.0));
            if key.1 && included.contains(key.0) {
                rows.push(Row::Open(entry, in_sight.contains(key.0)));
                self.push_rows(key.0, included, in_sight, rows);
                rows.push(Row::Close);
            } else {
                rows.push(Row::Leaf(entry));
            }
        }
    }

    fn entry(&self, key: (&'a str, bool), name: &str) -> Entry {
        let (total, before) = self.0.get(&key).map(|node| (node.total, node.before)).unwrap_or_default();
        let delta =
            before.map(|before| Delta::new(before, total.lines, 0, 0)).filter(|delta| delta.points != Some(0.0));
        Entry {
            name: visible(name),
            page: page_of(key.0, key.1),
            is_folder: key.1,
            lines: total.lines,
            share: f64::from(total.lines.hundredths().unwrap_or(0)) / 100.0,
            branches: total.branches.hundredths().map(|_| total.branches.percent()).unwrap_or_default(),
            delta: delta.and_then(|delta| delta.signed()).unwrap_or_default(),
        }
    }

    /// Every file, for the filter, which loads this only when it is used.
    pub fn script(&self) -> String {
        let files = self.0.keys().filter(|(_, is_folder)| !is_folder).map(|&key| {
            let entry = self.entry(key, key.0);
            json!([
                entry.name,
                entry.page,
                entry.lines.covered,
                entry.lines.total,
                entry.lines.percent(),
                entry.branches,
                entry.delta
            ])
        });
        format!("window.gatecovFiles = {};\n", serde_json::Value::from_iter(files))
    }
}
