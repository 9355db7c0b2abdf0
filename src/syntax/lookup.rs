//! Finds a file's language by its name.

use std::sync::LazyLock;

use super::language::Language;
use super::table::{LANGUAGES, UNKNOWN};
use crate::support::{Map, Set, path};

static BY_EXTENSION: LazyLock<Map<&str, &Language>> = LazyLock::new(|| {
    let mut by_extension = Map::default();
    for language in LANGUAGES {
        for &extension in language.extensions {
            by_extension.entry(extension).or_insert(language);
        }
    }
    by_extension
});

impl Language {
    pub fn of(path: &str) -> Option<&'static Self> {
        BY_EXTENSION.get(path::extension(path)).copied()
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        LANGUAGES.iter()
    }

    pub fn or_unknown(path: &str) -> &'static Self {
        Self::of(path).unwrap_or(&UNKNOWN)
    }

    /// The language's name, or the extension where the language is unknown.
    pub fn name_of(path: &str) -> &str {
        Self::of(path).map_or(path::extension(path), |language| language.name)
    }

    pub fn names_of<'a>(paths: impl Iterator<Item = &'a str>) -> Set<String> {
        let examples: Map<&str, &str> = paths.map(|file| (path::extension(file), file)).collect();
        examples.into_values().map(|file| Self::name_of(file).into()).collect()
    }

    pub fn indentation_matters_in(path: &str) -> bool {
        /// These extensions are not in the table, since nothing else is known about their languages.
        const OTHERS: &[&str] = &["pyi", "bzl", "elm", "fsx", "coffee", "gd", "haml", "slim", "pug", "yml", "yaml"];
        Self::or_unknown(path).indentation_matters || OTHERS.contains(&path::extension(path))
    }
}
