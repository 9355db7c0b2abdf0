//! What a path that matched nothing may be to a tracked file that ends alike.

use super::{Resolver, Setting, foreign};
use crate::coverage::RepoPath;
use crate::support::escape::yaml;
use crate::support::path;
use crate::syntax::language::Language;

/// More of a report's paths are not held against the tracked files.
pub const MOST_COMPARED: usize = 2000;
pub const USE_SOURCE_MAPS: &str = "compile with source maps, so that the coverage tool reports the sources' own lines";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// It has the same text, or is not on this machine to be compared.
    MayBeCopy,
    /// Its lines are not its source's, so no `path_map` can stand for it.
    Transpiled,
    Different,
}

pub struct Alike<'a> {
    pub reported: &'a str,
    pub tracked: &'a RepoPath,
    /// What is left of the reported path without the ending that the two share.
    pub prefix: &'a str,
}

impl Alike<'_> {
    pub fn shared_folders(&self) -> usize {
        self.reported[self.prefix.len()..].matches('/').count()
    }

    /// The folder of the repository that `prefix` would stand for, if the two files have one name.
    pub fn tracked_prefix(&self) -> &str {
        self.tracked.strip_suffix(&self.reported[self.prefix.len()..]).unwrap_or_default()
    }
}

impl Resolver<'_> {
    /// The end of a message that advises a mapping. The policy may have the key `path_map` only once.
    pub(super) fn offer_mapping(&self, from: &str, to: &str) -> String {
        let entry = format!("{}: {}", yaml(from), yaml(to));
        if self.path_map.is_empty() {
            format!("add to .gatecov.yml:  path_map: {{{entry}}}")
        } else {
            format!("add to the entries of `path_map` in .gatecov.yml:  {entry}")
        }
    }

    /// The tracked file with the longest ending in common, under its own extension or one that compiles to it.
    pub(super) fn alike<'a>(&'a self, reported: &'a str) -> Option<Alike<'a>> {
        let extension = path::extension(reported);
        for (prefix, ending) in path::splits(reported) {
            let stem = &ending[..ending.len() - extension.len()];
            for extension in [extension].iter().chain(Language::or_unknown(reported).transpiled_from) {
                if let Some(tracked) = self.index.ending_in(&format!("{stem}{extension}")).first() {
                    return Some(Alike { reported, tracked, prefix });
                }
            }
        }
        None
    }

    pub(super) fn relation(&self, alike: &Alike<'_>, setting: Setting<'_>) -> Relation {
        const OUTPUT_FOLDERS: &[&str] = &["dist", "build", "out", "lib", "cjs", "esm"];
        let text = self.index.text_here(alike.reported, &setting.anchors());
        let may_be_transpiled =
            !Language::or_unknown(alike.reported).transpiled_from.is_empty() && !foreign::is_dependency(alike.reported);
        if path::extension(alike.reported) != path::extension(alike.tracked) {
            return if may_be_transpiled { Relation::Transpiled } else { Relation::Different };
        }
        let is_in_output = OUTPUT_FOLDERS.contains(&path::name(alike.prefix.trim_end_matches('/')));
        match text {
            Some(text) if self.index.has_text(alike.tracked, &text) => Relation::MayBeCopy,
            Some(_) if may_be_transpiled => Relation::Transpiled,
            Some(_) => Relation::Different,
            None if may_be_transpiled && is_in_output => Relation::Transpiled,
            None => Relation::MayBeCopy,
        }
    }
}
