//! Paths that are names in a language and not places: Go's import paths and the JVM's packages.

use std::sync::Arc;

use super::index::group;
use super::{Target, Work};
use crate::coverage::{RepoPath, path};
use crate::support::{Map, Set};
use crate::syntax::role::Role;

impl Work<'_, '_> {
    pub(super) fn by_go_module(&mut self) {
        let is_import_path = |text: &str| text.ends_with(".go") && !path::is_absolute(text);
        let how: Arc<str> = "by the module name in go.mod".into();
        self.settle(|work, _, text| {
            // The longest module name wins, since modules nest.
            let splits = path::splits(text).filter(|_| is_import_path(text)).collect::<Vec<_>>();
            let places = splits.into_iter().rev().flat_map(|(module, rest)| {
                work.index
                    .go_module(module.trim_end_matches('/'))
                    .iter()
                    .map(move |folder| (module, path::join(folder, rest)))
            });
            let places: Vec<(&str, String)> = places.collect();
            let longest = places.iter().filter(|(module, _)| Some(*module) == places.first().map(|place| place.0));
            let files: Vec<_> = longest.filter_map(|(_, place)| work.index.find(place, work.ignores_case)).collect();
            work.nearest(files, None, &how).or_else(|| Some(Target::Untracked(places.first()?.1.clone())))
        });
        // Beside this repository's modules, other import paths are dependencies.
        if self.targets.iter().any(|target| matches!(target, Some(Target::Tracked(_, way)) if *way == how)) {
            let has_host =
                |text: &str| text.split_once('/').is_some_and(|(host, _)| host.contains('.') && host != "..");
            self.settle(|_, _, text| (is_import_path(text) && has_host(text)).then_some(Target::Unmatched));
        }
    }

    pub(super) fn by_jvm_package(&mut self) {
        let is_package_path = |text: &str| {
            matches!(path::extension(text), "java" | "kt" | "scala" | "groovy") && !path::is_absolute(text)
        };
        let only_in_folder = |work: &Self, text: &str| {
            let namesakes = work.index.ending_in(path::name(text));
            matches!(namesakes, [only] if text.contains('/') && path::splits(only).any(|(_, rest)| rest == text))
        };
        // Kotlin files may lie outside their package's folder, so namesakes are told apart by their `package` line.
        let doubtful = self.open().filter(|(_, text)| is_package_path(text) && !only_in_folder(self, text));
        let names: Set<&str> = doubtful.map(|(_, text)| path::name(text)).collect();
        let namesakes = names.into_iter().flat_map(|name| self.index.ending_in(name));
        let by_package: Map<String, Vec<&RepoPath>> = group(namesakes.map(|file| {
            let package = self.index.declared(file, "package").unwrap_or_default().replace('.', "/");
            (path::join(&package, path::name(file)), *file)
        }));
        let how: Arc<str> = "by its package".into();
        self.settle(|work, index, text| {
            let in_folder = work.index.ending_in(Some(text).filter(|text| is_package_path(text))?);
            let files = by_package.get(text).map_or(if text.contains('/') { in_folder } else { &[] }, Vec::as_slice);
            // A path that is already a place is left to the rule for places.
            let is_place = files.len() > 1
                && work.anchors().iter().any(|anchor| work.index.tracked.get(&path::join(anchor, text)).is_some());
            (!is_place).then(|| work.nearest(files.to_vec(), work.paths[index].1, &how))?
        });
    }

    /// Of files that one name could mean: that in the named module, then that nearest the report, then product code.
    fn nearest(&self, mut files: Vec<&RepoPath>, module: Option<&str>, how: &Arc<str>) -> Option<Target> {
        files.retain(|file| self.setting.root.is_none_or(|root| path::below(root, file).is_some()));
        let rank = |file: &RepoPath| {
            let in_module = module.is_some_and(|module| path::folder(file).split('/').any(|folder| folder == module));
            let nearness = path::shared_parts(file.split('/'), self.setting.folder.split('/'));
            // A report at a module's top belongs to that module's own sources, not to those of a module within it.
            let own = file.split('/').nth(nearness).is_some_and(|next| next == "src" || next == path::name(file));
            (in_module, nearness, own, Role::of(file) == Role::Product)
        };
        if files.len() > 1 {
            let best = files.iter().map(|file| rank(file)).max();
            files.retain(|file| Some(rank(file)) == best);
        }
        match files[..] {
            [] => None,
            [only] => Some(Target::Tracked(only.clone(), how.clone())),
            _ => Some(Target::Ambiguous(files.into_iter().cloned().collect())),
        }
    }
}
