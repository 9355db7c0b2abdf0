//! The parts of a path that can give a file its role.

use crate::support::path;
use crate::support::patterns::Patterns;
use crate::syntax::language::Language;

/// The part of a path that gives a file its role.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sign<'a> {
    /// A folder, by its path from the repository's root.
    Folder(&'a str),
    /// A pattern for the file's name.
    Name(String),
}

impl Sign<'_> {
    /// The sign as a pattern in gitignore syntax. A folder's pattern is anchored, because another folder of the same
    /// name may hold product code. Names such as `__tests__` are the exception.
    pub fn pattern(&self) -> String {
        match self {
            Self::Folder(folder) if path::name(folder).starts_with("__") => format!("{}/", path::name(folder)),
            Self::Folder(folder) => Patterns::literal(folder) + "/",
            Self::Name(pattern) => pattern.clone(),
        }
    }
}

/// Each folder above a file, from the top down. It stops at the folders of a JVM package, such as com/example, whose
/// names say nothing about the file's role.
pub fn folders(file: &str) -> impl Iterator<Item = &str> {
    let has_packages = Language::or_unknown(file).has_packages;
    // Above `src`, a name such as `io` or `net` is a module's, and does not start a package.
    let module = if file.starts_with("src/") { 0 } else { file.find("/src/").unwrap_or(0) };
    let starts_package = move |folder: &str| {
        has_packages
            && folder.len() > module
            && matches!(path::name(folder), "main" | "commonMain" | "com" | "org" | "net" | "io")
    };
    file.match_indices('/').map(|(slash, _)| &file[..slash]).take_while(move |folder| !starts_package(folder))
}

/// Whether a folder lies at the top, or is one package of a workspace.
pub fn is_package_level(folder: &str) -> bool {
    const WORKSPACES: &[&str] = &["", "packages", "apps", "crates", "libs", "modules", "projects", "workspaces"];
    WORKSPACES.contains(&path::folder(folder))
}

pub fn stem(file: &str) -> &str {
    let name = path::name(file);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// The first and last word of a folder's name in Xcode's style, where spaces or capitals separate the words.
/// `ShopUITests` gives `Shop` and `Tests`.
pub fn xcode_ends(name: &str) -> [&str; 2] {
    let starts_word = |character: char| character == ' ' || character.is_ascii_uppercase();
    let second = name.char_indices().skip(1).find(|&(_, character)| starts_word(character));
    let first = second.map_or(name, |(offset, _)| &name[..offset]);
    let last = name.rfind(starts_word).map_or(name, |offset| &name[offset..]);
    [first, last.trim_start()]
}
