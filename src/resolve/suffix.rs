//! Compares a reported path that matched nothing with the tracked file that has the longest suffix in common with it.

use super::{ReportContext, Resolver, foreign};
use crate::coverage::RepoPath;
use crate::support::escape::yaml;
use crate::support::path;
use crate::syntax::language::Language;

/// At most this many of a report's paths are compared with the tracked files.
pub const MAX_COMPARED: usize = 2000;
pub const USE_SOURCE_MAPS: &str = "compile with source maps, so that the coverage tool reports the sources' own lines";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// The reported file has the same text as the tracked file, or is not on this machine to be compared.
    MayBeCopy,
    /// The reported file is compiled output. Its line numbers are not the source's, so a `path_map` cannot help.
    Transpiled,
    Different,
}

/// A reported path and a tracked file that end the same way, such as `/srv/app/lib/cart.c` and `src/cart.c`.
pub struct SuffixMatch<'a> {
    pub reported: &'a str,
    pub tracked: &'a RepoPath,
    /// The reported path without the shared suffix: `/srv/app/lib/` in the example.
    pub prefix: &'a str,
}

impl SuffixMatch<'_> {
    pub fn shared_folders(&self) -> usize {
        self.reported[self.prefix.len()..].matches('/').count()
    }

    /// The repository folder that `prefix` would map to: `src/` in the example. Empty if the two file names differ.
    pub fn tracked_prefix(&self) -> &str {
        self.tracked.strip_suffix(&self.reported[self.prefix.len()..]).unwrap_or_default()
    }
}

impl Resolver<'_> {
    /// The end of a message that suggests a mapping. YAML allows the key `path_map` only once, so the wording depends
    /// on whether the policy already has entries.
    pub(super) fn offer_mapping(&self, from: &str, to: &str) -> String {
        let entry = format!("{}: {}", yaml(from), yaml(to));
        if self.path_map.is_empty() {
            format!("add to .gatecov.yml:  path_map: {{{entry}}}")
        } else {
            format!("add to the entries of `path_map` in .gatecov.yml:  {entry}")
        }
    }

    /// Finds the tracked file that shares the longest suffix with `reported`. The tracked file may have the same
    /// extension or one that compiles to it, as `.ts` does to `.js`.
    pub(super) fn longest_suffix_match<'a>(&'a self, reported: &'a str) -> Option<SuffixMatch<'a>> {
        let extension = path::extension(reported);
        for (prefix, ending) in path::splits(reported) {
            let stem = &ending[..ending.len() - extension.len()];
            for extension in [extension].iter().chain(Language::or_unknown(reported).transpiled_from) {
                if let Some(tracked) = self.index.ending_in(&format!("{stem}{extension}")).first() {
                    return Some(SuffixMatch { reported, tracked, prefix });
                }
            }
        }
        None
    }

    pub(super) fn relation(&self, pair: &SuffixMatch<'_>, context: ReportContext<'_>) -> Relation {
        const OUTPUT_FOLDERS: &[&str] = &["dist", "build", "out", "lib", "cjs", "esm"];
        let text = self.index.text_on_disk(pair.reported, &context.anchors());
        let may_be_transpiled =
            !Language::or_unknown(pair.reported).transpiled_from.is_empty() && !foreign::is_dependency(pair.reported);
        if path::extension(pair.reported) != path::extension(pair.tracked) {
            return if may_be_transpiled { Relation::Transpiled } else { Relation::Different };
        }
        let is_in_output = OUTPUT_FOLDERS.contains(&path::name(pair.prefix.trim_end_matches('/')));
        match text {
            Some(text) if self.index.has_text(pair.tracked, &text) => Relation::MayBeCopy,
            Some(_) if may_be_transpiled => Relation::Transpiled,
            Some(_) => Relation::Different,
            None if may_be_transpiled && is_in_output => Relation::Transpiled,
            None => Relation::MayBeCopy,
        }
    }
}
