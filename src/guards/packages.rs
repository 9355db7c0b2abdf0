//! Which package each file is in.

use std::sync::OnceLock;

use crate::coverage::RepoPath;
use crate::repo::Tracked;
use crate::support::{Map, path};
use crate::syntax::language::{Language, Packaging};

/// Each language's packages, found when they are first needed.
pub struct AllPackages<'a> {
    tracked: &'a Tracked,
    by_language: Map<&'static str, OnceLock<Packages<'a>>>,
    of_unknown: Packages<'a>,
}

impl<'a> AllPackages<'a> {
    pub fn new(tracked: &'a Tracked) -> Self {
        let by_language = Language::all().map(|language| (language.name, OnceLock::new())).collect();
        Self { tracked, by_language, of_unknown: Packages { manifests: Some(Map::default()) } }
    }

    /// The packages of this file's language.
    pub fn for_file(&self, file: &str) -> &Packages<'a> {
        let language = Language::or_unknown(file);
        match self.by_language.get(language.name) {
            Some(packages) => packages.get_or_init(|| Packages::of(language, self.tracked)),
            None => &self.of_unknown,
        }
    }
}

/// The packages of one language.
pub struct Packages<'a> {
    /// Each package's manifest, by its folder. None for a language in which every folder is a package.
    manifests: Option<Map<&'a str, &'a RepoPath>>,
}

impl<'a> Packages<'a> {
    fn of(language: &Language, tracked: &'a Tracked) -> Self {
        if matches!(language.packaging, Packaging::EveryFolder) {
            return Self { manifests: None };
        }
        let manifests = tracked.paths().filter(|file| language.is_manifest(file));
        Self { manifests: Some(manifests.map(|file| (path::folder(file), file)).collect()) }
    }

    /// The folder of the nearest package at or above `folder`.
    pub fn around<'f>(&self, folder: &'f str) -> Option<&'f str> {
        let Some(manifests) = &self.manifests else { return Some(folder) };
        path::upwards(folder).find(|folder| manifests.contains_key(folder) || path::folder(folder) == "packages")
    }

    pub fn holding<'f>(&self, file: &'f str) -> Option<&'f str> {
        self.around(path::folder(file))
    }

    pub fn manifest(&self, package: &str) -> Option<&'a RepoPath> {
        self.manifests.as_ref()?.get(package).copied()
    }
}
