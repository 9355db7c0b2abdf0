//! Maps a report's paths to tracked files. All of a report's paths are resolved together, because a single matching
//! file name proves nothing.

mod ambiguity;
mod foreign;
pub mod gather;
mod index;
mod left_out;
pub mod mutants;
mod no_match;
mod packages;
mod prefix;
mod suffix;
mod text_check;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use crate::coverage::{RepoPath, ReportedPath};
use crate::repo::Tracked;
use crate::reports::Source;
use crate::support::{escape, files, path, text};
pub use ambiguity::Ambiguity;
use index::Index;

/// What a reported path resolves to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// The tracked file, and a description of how it was found, for `explain`.
    Tracked(RepoPath, Arc<str>),
    /// Within the repository, and unknown to git.
    Untracked(String),
    Ambiguous(Vec<RepoPath>),
    /// The reported file exists on this machine, but its text differs from the tracked file that its path suggests.
    Other {
        than: RepoPath,
        /// Whether at least half of the files under the same prefix do have the tracked text. If so, the folder is a
        /// copy of the checkout and not a dependency.
        is_in_copy: bool,
    },
    Unmatched,
}

impl Target {
    /// The tracked files that the path may be.
    fn candidates(&self) -> &[RepoPath] {
        match self {
            Self::Tracked(file, _) => std::slice::from_ref(file),
            Self::Ambiguous(files) => files,
            _ => &[],
        }
    }
}

/// What is known about a report apart from its paths.
#[derive(Debug, Default, Clone, Copy)]
pub struct ReportContext<'a> {
    /// The repository folder that holds the report, or the current folder if the report is outside the repository.
    pub folder: &'a str,
    pub current_folder: &'a str,
    /// The policy's `root`.
    pub root: Option<&'a str>,
    pub declared_roots: &'a [String],
}

impl<'a> ReportContext<'a> {
    /// A reported path as messages show it: cleaned, and joined to the first declared root.
    fn shown_path(&self, reported: &ReportedPath) -> String {
        let root = self.declared_roots.first().map(|root| path::clean(root)).unwrap_or_default();
        path::join(&root, &path::clean(&reported.text))
    }

    /// The folders that relative paths may start from, the likeliest first.
    fn anchors(&self) -> Vec<&'a str> {
        if let Some(root) = self.root {
            return vec![root];
        }
        let mut anchors: Vec<&str> = path::upwards(self.folder).collect();
        if !anchors.contains(&self.current_folder) {
            anchors.push(self.current_folder);
        }
        anchors
    }
}

/// Owns the folder names that a `ReportContext` borrows.
struct ReportFolders {
    current: String,
    of_report: String,
}

impl ReportFolders {
    fn of(tracked: &Tracked, source: &Source) -> Self {
        let current = files::below(tracked.root(), Path::new(".")).unwrap_or_default();
        let of_report = files::below(tracked.root(), &source.folder()).unwrap_or_else(|| current.clone());
        Self { current, of_report }
    }

    fn context<'a>(&'a self, source: &'a Source, declared_roots: &'a [String]) -> ReportContext<'a> {
        ReportContext {
            folder: &self.of_report,
            current_folder: &self.current,
            root: source.root.as_deref(),
            declared_roots,
        }
    }
}

pub struct Resolver<'a> {
    index: Index<'a>,
    /// The policy's `path_map`, cleaned, with the longest prefix first.
    path_map: Vec<(String, String)>,
}

/// A reported path, cleaned, and perhaps put under one of the report's roots.
struct CleanPath<'a> {
    text: String,
    module: Option<&'a str>,
}

/// The state of resolving one report's paths. Each step gives a target to some of the paths that have none yet.
struct Resolution<'a, 'i> {
    index: &'a Index<'i>,
    context: ReportContext<'a>,
    /// Whether the report comes from a case-insensitive file system.
    ignores_case: bool,
    paths: Vec<CleanPath<'a>>,
    targets: Vec<Option<Target>>,
}

impl<'a> Resolver<'a> {
    pub fn new(tracked: &'a Tracked, path_map: &[(String, String)]) -> Self {
        let mut path_map: Vec<_> = path_map.iter().map(|(from, to)| (path::clean(from), path::clean(to))).collect();
        path_map.sort_by_key(|(from, _)| std::cmp::Reverse(from.len()));
        Self { index: Index::new(tracked), path_map }
    }

    /// A target for each path, in order.
    pub fn resolve(&self, reported: &[&ReportedPath], context: ReportContext<'_>) -> Vec<Target> {
        let ignores_case = system_of(reported, context.declared_roots).is_some();
        let bare: Vec<_> = reported
            .iter()
            .map(|path| CleanPath { text: path::clean(&path.text), module: path.module.as_deref() })
            .collect();
        let roots: Vec<String> = context.declared_roots.iter().map(|root| path::clean(root)).collect();
        if roots.iter().all(String::is_empty) {
            return self.locate(bare, context, ignores_case);
        }
        let mut under_roots = Vec::new();
        for CleanPath { text, module } in &bare {
            let is_mapped = self.path_map.iter().any(|(from, _)| !from.is_empty() && path::below(from, text).is_some());
            let is_in_root =
                context.root.is_some_and(|root| self.index.find(&path::join(root, text), ignores_case).is_some());
            for root in &roots {
                let place = if is_mapped || is_in_root { text.clone() } else { path::join(root, text) };
                under_roots.push(CleanPath { text: place, module: *module });
            }
        }
        let rooted = self.locate(under_roots, context, ignores_case);
        let rooted: Vec<Target> = rooted.chunks(roots.len()).map(combine_roots).collect();
        // If no path resolves under the declared roots, the roots are another machine's folders or placeholders, so the
        // paths are tried without them. Roots that are all system or dependency folders are believed.
        let led_somewhere = rooted.iter().any(|target| !matches!(target, Target::Untracked(_) | Target::Unmatched));
        if led_somewhere || roots.iter().all(|root| foreign::is_foreign(&format!("{root}/"), root)) {
            rooted
        } else {
            self.locate(bare, context, ignores_case)
        }
    }

    /// Fails if a fault of this machine prevented a read that the resolution depended on.
    fn check_reads(&self) -> Result<()> {
        self.index.fault.get().map_or(Ok(()), |fault| Err(fault.clone().into()))
    }

    fn locate(&self, paths: Vec<CleanPath<'_>>, context: ReportContext<'_>, ignores_case: bool) -> Vec<Target> {
        let mut resolution =
            Resolution { index: &self.index, context, ignores_case, targets: vec![None; paths.len()], paths };
        resolution.apply_policy(&self.path_map);
        resolution.within_checkout();
        resolution.by_go_module();
        resolution.by_jvm_package();
        resolution.through_links();
        let inferred: Vec<usize> = resolution.unresolved().map(|(index, _)| index).collect();
        resolution.by_prefix();
        resolution.check_text(&inferred);
        resolution.targets.into_iter().map(|target| target.unwrap_or(Target::Unmatched)).collect()
    }
}

/// For the log: "3 paths resolved by the prefix /srv/app/; 1 path not tracked".
fn how_resolved(targets: &[Target]) -> String {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for target in targets {
        let outcome = match target {
            Target::Tracked(_, how) => format!("resolved {how}"),
            Target::Untracked(_) => "not tracked".into(),
            Target::Ambiguous(_) => "ambiguous".into(),
            Target::Other { .. } => "of other code than the tracked file".into(),
            Target::Unmatched => "outside the repository".into(),
        };
        *counts.entry(outcome).or_default() += 1;
    }
    let parts: Vec<String> =
        counts.iter().map(|(outcome, count)| format!("{} {outcome}", text::plural(*count, "path"))).collect();
    parts.join("; ")
}

/// The operating system that a report was made on, as Rust names it, if its paths show Windows or macOS.
fn system_of(reported: &[&ReportedPath], roots: &[String]) -> Option<&'static str> {
    for text in reported.iter().map(|path| &path.text).chain(roots) {
        if text.contains('\\') || path::has_drive(text) {
            return Some("windows");
        }
        if text.starts_with("/Users/") {
            return Some("macos");
        }
    }
    None
}

/// Combines the targets that one path has under each of the report's declared roots.
fn combine_roots(targets: &[Target]) -> Target {
    let files: BTreeSet<&RepoPath> = targets.iter().flat_map(Target::candidates).collect();
    if files.len() > 1 {
        return Target::Ambiguous(files.into_iter().cloned().collect());
    }
    for target in targets {
        if let Target::Tracked(file, how) = target {
            return Target::Tracked(file.clone(), format!("under the report's source root, {how}").into());
        }
    }
    targets.iter().find(|target| **target != Target::Unmatched).cloned().unwrap_or(Target::Unmatched)
}

impl Resolution<'_, '_> {
    fn unresolved(&self) -> impl Iterator<Item = (usize, &str)> {
        self.paths
            .iter()
            .enumerate()
            .filter(|(index, _)| self.targets[*index].is_none())
            .map(|(index, path)| (index, path.text.as_str()))
    }

    /// Calls `decide` for each unresolved path, and records the target if it returns one.
    fn resolve_each(&mut self, decide: impl Fn(&Self, usize, &str) -> Option<Target>) {
        let decided: Vec<_> =
            self.unresolved().filter_map(|(index, text)| Some((index, decide(self, index, text)?))).collect();
        for (index, target) in decided {
            self.targets[index] = Some(target);
        }
    }

    fn has_tracked(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, Some(Target::Tracked(..))))
    }

    fn has_tracked_by(&self, how: &Arc<str>) -> bool {
        self.targets.iter().any(|target| matches!(target, Some(Target::Tracked(_, way)) if way == how))
    }

    fn tracked(&self, path: &str, how: &Arc<str>) -> Option<Target> {
        self.index.find(path, self.ignores_case).map(|file| Target::Tracked(file.clone(), how.clone()))
    }

    /// The target of a path that is known to be relative to the repository's root.
    fn target_from_root(&self, path: &str, how: &Arc<str>) -> Target {
        if let Some(target) = self.tracked(path, how).or_else(|| self.on_disk(path)) {
            return target;
        }
        let is_inside = !path.starts_with("../") && !path::is_absolute(path);
        if is_inside { Target::Untracked(path.into()) } else { Target::Unmatched }
    }

    /// Follows any symbolic links in a path on this machine. None unless the result is within the checkout.
    fn on_disk(&self, path: &str) -> Option<Target> {
        let root = self.index.tracked.root();
        let followed = dunce::canonicalize(root.join(Path::new(path))).ok()?;
        let real = files::slashed(followed.strip_prefix(root).ok()?);
        Some(self.tracked(&real, &"through a link".into()).unwrap_or(Target::Untracked(real)))
    }

    fn apply_policy(&mut self, path_map: &[(String, String)]) {
        for (from, to) in path_map {
            let how = format!("by path_map's {}", escape::yaml(from)).into();
            self.resolve_each(|resolution, _, text| {
                let rest = if text == from { "" } else { path::below(from, text)? };
                let mapped = path::join(to, rest);
                let checkout = path::clean(&files::slashed(resolution.index.tracked.root()));
                Some(resolution.target_from_root(path::below(&checkout, &mapped).unwrap_or(&mapped), &how))
            });
        }
        if let Some(root) = self.context.root {
            let how = format!("by the policy's root {root}").into();
            self.resolve_each(|resolution, _, text| resolution.tracked(&path::join(root, text), &how));
        }
    }

    fn within_checkout(&mut self) {
        let checkout = path::clean(&files::slashed(self.index.tracked.root()));
        let how = "as a path in this checkout".into();
        self.resolve_each(|resolution, _, text| {
            let direct = path::below(&checkout, text).and_then(|rest| resolution.tracked(rest, &how));
            if direct.is_none() && path::is_absolute(text) { resolution.on_disk(text) } else { direct }
        });
        // If some paths matched this way, the report was made in this checkout. Its remaining paths within the checkout
        // are then generated or deleted files.
        if self.has_tracked_by(&how) {
            self.resolve_each(|_, _, text| Some(Target::Untracked(path::below(&checkout, text)?.into())));
        }
    }

    fn through_links(&mut self) {
        let anchors = self.context.anchors();
        self.resolve_each(|resolution, _, text| {
            let places = || anchors.iter().map(|anchor| path::join(anchor, text));
            if path::is_absolute(text)
                || places().any(|place| resolution.index.find(&place, resolution.ignores_case).is_some())
            {
                return None;
            }
            places().find_map(|place| resolution.on_disk(&place))
        });
    }
}

#[cfg(test)]
mod tests;
