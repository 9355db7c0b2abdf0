//! Resolves paths that are a language's names and not file system locations: Go import paths and JVM packages.

use std::sync::Arc;

use super::index::group;
use super::{Resolution, Target, foreign};
use crate::coverage::RepoPath;
use crate::support::{Map, Set, path};
use crate::syntax::language::Language;
use crate::syntax::role::Role;

/// How likely a file is to be the one that a package path means. Fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_in_module: bool,
    /// How many leading folders the file's path shares with the report's.
    nearness: usize,
    /// Whether the file is in `src`, or directly in the folder that it shares with the report. A report at the top of a
    /// module describes that module's own sources, not those of a nested module.
    is_own: bool,
    is_product: bool,
}

fn is_package_path(text: &str) -> bool {
    Language::or_unknown(text).has_packages && !path::is_absolute(text)
}

impl<'i> Resolution<'_, 'i> {
    pub(super) fn by_go_module(&mut self) {
        let is_import_path = |text: &str| text.ends_with(".go") && !path::is_absolute(text);
        let how: Arc<str> = "by the module name in go.mod".into();
        self.resolve_each(
            |resolution, _, text| if is_import_path(text) { resolution.in_go_module(text, &how) } else { None },
        );
        // If some paths are in this repository's modules, the remaining import paths are dependencies.
        if self.has_tracked_by(&how) {
            self.resolve_each(|_, _, text| foreign::is_hosted_import(text).then_some(Target::Unmatched));
        }
    }

    fn in_go_module(&self, import_path: &str, how: &Arc<str>) -> Option<Target> {
        let splits: Vec<_> = path::splits(import_path).collect();
        // The longest module name wins, since modules nest.
        for (module, rest) in splits.into_iter().rev() {
            let folders = self.index.go_module(module.trim_end_matches('/'));
            let places: Vec<String> = folders.iter().map(|folder| path::join(folder, rest)).collect();
            if let Some(first) = places.first() {
                let files = places.iter().filter_map(|place| self.index.find(place, self.ignores_case)).collect();
                return Some(self.best_candidate(files, None, how).unwrap_or_else(|| Target::Untracked(first.clone())));
            }
        }
        None
    }

    pub(super) fn by_jvm_package(&mut self) {
        let by_package = self.files_by_package();
        let how: Arc<str> = "by its package".into();
        self.resolve_each(|resolution, index, text| {
            if !is_package_path(text) {
                return None;
            }
            let files = match by_package.get(text) {
                Some(files) => files.as_slice(),
                None if text.contains('/') => resolution.index.ending_in(text),
                None => &[],
            };
            // If the path also names a tracked file relative to the report, prefix inference resolves it.
            if files.len() > 1 && resolution.is_relative_to_anchor(text) {
                return None;
            }
            resolution.best_candidate(files.to_vec(), resolution.paths[index].module, &how)
        });
    }

    /// Indexes tracked files by `package/File.kt`, using their `package` line. Kotlin files need not be in their
    /// package's folder, so the folder alone cannot tell apart files with the same name.
    fn files_by_package(&self) -> Map<String, Vec<&'i RepoPath>> {
        let is_only_in_folder = |text: &str| {
            let same_name = self.index.ending_in(path::name(text));
            matches!(same_name, [only] if text.contains('/') && path::splits(only).any(|(_, rest)| rest == text))
        };
        let doubtful = self.unresolved().filter(|(_, text)| is_package_path(text) && !is_only_in_folder(text));
        let names: Set<&str> = doubtful.map(|(_, text)| path::name(text)).collect();
        let same_name = names.into_iter().flat_map(|name| self.index.ending_in(name));
        group(same_name.map(|file| {
            let package = self.index.declared(file, "package").unwrap_or_default().replace('.', "/");
            (path::join(&package, path::name(file)), *file)
        }))
    }

    fn is_relative_to_anchor(&self, text: &str) -> bool {
        self.context.anchors().iter().any(|anchor| self.index.tracked.get(&path::join(anchor, text)).is_some())
    }

    /// Chooses among the files that one name could mean. It prefers a file in the named module, then the file nearest
    /// to the report, then product code.
    fn best_candidate(&self, mut files: Vec<&RepoPath>, module: Option<&str>, how: &Arc<str>) -> Option<Target> {
        files.retain(|file| self.context.root.is_none_or(|root| path::below(root, file).is_some()));
        let rank = |file: &RepoPath| {
            let is_in_module =
                module.is_some_and(|module| path::folder(file).split('/').any(|folder| folder == module));
            let nearness = path::shared_parts(file.split('/'), self.context.folder.split('/'));
            let is_own = file.split('/').nth(nearness).is_some_and(|next| next == "src" || next == path::name(file));
            Rank { is_in_module, nearness, is_own, is_product: Role::of(file) == Role::Product }
        };
        if files.len() > 1
            && let Some(best) = files.iter().map(|file| rank(file)).max()
        {
            files.retain(|file| rank(file) == best);
        }
        match files[..] {
            [] => None,
            [only] => Some(Target::Tracked(only.clone(), how.clone())),
            _ => Some(Target::Ambiguous(files.into_iter().cloned().collect())),
        }
    }
}
