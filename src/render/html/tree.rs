//! The folder tree. A page includes folders level by level while they fit, and links to the other folders' own pages.

use std::collections::{BTreeMap, VecDeque};

use serde_json::json;

use super::{file_page, folder_page};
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
    children: Vec<Key<'a>>,
}

/// A path alone is not enough: across a change, one name can be both a file and a folder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key<'a> {
    path: &'a str,
    is_folder: bool,
}

impl<'a> Key<'a> {
    fn file(path: &'a str) -> Self {
        Self { path, is_folder: false }
    }

    fn folder(path: &'a str) -> Self {
        Self { path, is_folder: true }
    }
}

pub struct Tree<'a>(BTreeMap<Key<'a>, Node<'a>>);

pub enum Row {
    Leaf(Entry),
    /// A folder, and whether it starts open. Its rows follow, up to a `Close`.
    Open(Entry, bool),
    Close,
}

pub struct Entry {
    pub name: String,
    pub page: String,
    pub is_folder: bool,
    pub lines: Ratio,
    /// The filled share of the coverage bar, from 0 to 100.
    pub share: f64,
    pub branches: String,
    pub delta: String,
}

impl<'a> Tree<'a> {
    pub fn of(files: &'a [FileResult]) -> Self {
        let mut nodes = BTreeMap::from([(Key::folder(""), Node::default())]);
        for file in files {
            let folders = path::upwards(path::folder(&file.path)).map(Key::folder);
            // The previous node on this path, if it was just created and so must be added to its folder's children.
            let mut new_child = None;
            for key in std::iter::once(Key::file(&file.path)).chain(folders) {
                let is_new = !nodes.contains_key(&key);
                let node = nodes.entry(key).or_default();
                node.total += file.total;
                if let Some(delta) = &file.baseline {
                    *node.before.get_or_insert_default() += delta.total;
                }
                if let Some(child) = new_child {
                    node.children.push(child);
                }
                new_child = is_new.then_some(key);
            }
        }
        for node in nodes.values_mut() {
            node.children.sort_by_key(|child| (!child.is_folder, child.path));
        }
        Self(nodes)
    }

    pub fn folders(&self) -> Vec<(&'a str, Totals)> {
        self.0.iter().filter(|(key, _)| key.is_folder).map(|(key, node)| (key.path, node.total)).collect()
    }

    fn children(&self, folder: &'a str) -> &[Key<'a>] {
        self.0.get(&Key::folder(folder)).map_or(&[], |node| &node.children)
    }

    /// Skips down through folders that hold only one folder, as Java's package folders often do.
    fn descend(&self, mut key: Key<'a>) -> Key<'a> {
        while key.is_folder
            && let &[only] = self.children(key.path)
            && only.is_folder
        {
            key = only;
        }
        key
    }

    /// The folders below `top` that can be opened within `room` rows.
    fn within(&self, top: &'a str, room: usize) -> Set<&'a str> {
        let mut opened = Set::default();
        let mut queue = VecDeque::from([top]);
        let mut rows = 0;
        while let Some(folder) = queue.pop_front() {
            let children = self.children(folder);
            if folder == top || rows + children.len() <= room {
                rows += children.len();
                opened.insert(folder);
                queue.extend(children.iter().filter(|child| child.is_folder).map(|&child| self.descend(child).path));
            }
        }
        opened
    }

    /// The tree on index.html. If the root has too many entries, it is shown as a link, like any other large folder.
    pub fn rows_of_first_page(&self) -> Vec<Row> {
        if self.children("").len() > ROWS_OF_A_PAGE {
            return vec![Row::Leaf(self.entry(Key::folder(""), "All files"))];
        }
        self.rows("")
    }

    pub fn rows(&self, top: &'a str) -> Vec<Row> {
        let mut rows = Vec::new();
        self.push_rows(top, &self.within(top, ROWS_OF_A_PAGE), &self.within(top, ROWS_IN_SIGHT), &mut rows);
        rows
    }

    fn push_rows(&self, folder: &'a str, included: &Set<&str>, in_sight: &Set<&str>, rows: &mut Vec<Row>) {
        for key in self.children(folder).iter().map(|&child| self.descend(child)) {
            let entry = self.entry(key, path::below(folder, key.path).unwrap_or(key.path));
            if key.is_folder && included.contains(key.path) {
                rows.push(Row::Open(entry, in_sight.contains(key.path)));
                self.push_rows(key.path, included, in_sight, rows);
                rows.push(Row::Close);
            } else {
                rows.push(Row::Leaf(entry));
            }
        }
    }

    fn entry(&self, key: Key<'a>, name: &str) -> Entry {
        let (total, before) = self.0.get(&key).map(|node| (node.total, node.before)).unwrap_or_default();
        let delta =
            before.map(|before| Delta::new(before, total.lines, 0, 0)).filter(|delta| delta.points != Some(0.0));
        Entry {
            name: visible(name),
            page: if key.is_folder { folder_page(key.path) } else { file_page(key.path) },
            is_folder: key.is_folder,
            lines: total.lines,
            share: f64::from(total.lines.hundredths().unwrap_or(0)) / 100.0,
            branches: if total.branches.total == 0 { String::new() } else { total.branches.percent() },
            delta: delta.and_then(|delta| delta.signed()).unwrap_or_default(),
        }
    }

    /// A script that lists every file for the filter. The page loads it only when the filter is used.
    pub fn script(&self) -> String {
        let files = self.0.keys().filter(|key| !key.is_folder).map(|&key| {
            let entry = self.entry(key, key.path);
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
