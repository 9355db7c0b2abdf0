//! Notices about reported paths that match no tracked file, for the cases that the user can act on.

use super::suffix::{MAX_COMPARED, Relation, USE_SOURCE_MAPS};
use super::{ReportContext, Resolver, Target, foreign};
use crate::coverage::{Code, Notice, RepoPath};
use crate::support::{Set, path, text};
use crate::syntax::role::Role;

pub struct LeftOut<'a, 'i> {
    pub resolver: &'a Resolver<'i>,
    pub context: ReportContext<'a>,
    pub in_scope: &'a (dyn Fn(&str) -> bool + Sync),
    pub report: &'a str,
    /// The tracked files that the report names, sorted.
    pub matched: &'a [RepoPath],
}

impl LeftOut<'_, '_> {
    /// Each of `paths` has been cleaned, and joined to the report's root if the report declares one.
    pub fn notices(&self, paths: Vec<(String, Target)>) -> Vec<Notice> {
        let mut untracked = Vec::new();
        let mut outside = Vec::new();
        let mut differing = Vec::new();
        for (reported, target) in paths {
            match target {
                Target::Untracked(inside) => untracked.push(inside),
                Target::Unmatched => outside.push(reported),
                Target::Other { than, is_in_copy: true } if (self.in_scope)(&than) => differing.push(reported),
                _ => {}
            }
        }
        let copies = self.about_copies(untracked.iter().chain(&outside));
        outside.retain(|reported| !self.is_foreign(reported));
        let remedy = "; test this checkout, or if they are the same code, set `path_map`";
        let notices = [
            self.notice(
                Code::UnmatchedPath,
                &differing,
                "in a copy of the checkout, with other text than here",
                remedy,
            ),
            copies.or_else(|| self.notice(Code::UnmatchedPath, &outside, "outside this repository", "")),
        ];
        notices.into_iter().chain(self.about_untracked(untracked)).flatten().collect()
    }

    fn notice(&self, code: Code, paths: &[String], what: &str, remedy: &str) -> Option<Notice> {
        let first = paths.first()?;
        let count = text::plural(paths.len(), "file");
        let message = format!("{} names {count} {what}, left out: {}{remedy}", self.report, text::some_of(paths, 3));
        Some(Notice::about(code, first, message))
    }

    /// Whether the path is a system or dependency file, or a compiler's placeholder such as `<built-in>`. An absolute
    /// path to a file that exists on this machine counts as a dependency.
    fn is_foreign(&self, reported: &str) -> bool {
        foreign::is_foreign(&format!("{}/", path::folder(reported)), reported)
            || foreign::is_hosted_import(reported)
            || path::name(reported).starts_with('<')
            || (path::is_absolute(reported) && std::path::Path::new(reported).is_file())
    }

    /// A notice for when the tests seem to have run an installed or compiled copy of tracked files, so that the report
    /// names the copies and lacks the originals.
    fn about_copies<'p>(&self, paths: impl Iterator<Item = &'p String>) -> Option<Notice> {
        let paths = paths.filter(|reported| !foreign::is_system(reported)).take(MAX_COMPARED);
        let pairs = paths.filter_map(|reported| self.resolver.longest_suffix_match(reported));
        let (of_matched, of_missing): (Vec<_>, Vec<_>) =
            pairs.partition(|pair| self.matched.binary_search(pair.tracked).is_ok());
        if of_missing.len() <= of_matched.len() {
            return None;
        }
        for pair in of_missing.iter().filter(|pair| (self.in_scope)(pair.tracked)) {
            let remedy = match self.resolver.relation(pair, self.context) {
                Relation::Transpiled => USE_SOURCE_MAPS.into(),
                Relation::MayBeCopy if pair.shared_folders() > 0 => {
                    format!("if it is that file, {}", self.resolver.offer_mapping(pair.prefix, pair.tracked_prefix()))
                }
                _ => continue,
            };
            let message = format!("{} names {}, and not {}; {remedy}", self.report, pair.reported, pair.tracked);
            return Some(Notice::about(Code::UnmatchedPath, pair.reported, message));
        }
        None
    }

    fn about_untracked(&self, mut files: Vec<String>) -> [Option<Notice>; 2] {
        let tracked = self.resolver.index.tracked;
        files.retain(|file| (self.in_scope)(file) && Role::of(file) == Role::Product && !foreign::is_dependency(file));
        // Files in a folder that has tracked files are listed first. A source that the user forgot to add is usually in
        // such a folder, and a generated file seldom is.
        files.sort_by_cached_key(|file| (file.contains('/') && !tracked.has_folder(path::folder(file)), file.clone()));
        files.dedup();

        let submodules = self.folders_above(&files, |folder| tracked.root().join(folder).join(".git").exists());
        let builds = self.folders_above(&files, |folder| self.is_build_folder(folder));
        let is_below =
            |file: &str, folders: &Set<String>| path::upwards(path::folder(file)).any(|up| folders.contains(up));
        files.retain(|file| !is_below(file, &builds));
        let (nested, mut files): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| is_below(file, &submodules));
        let ignored = tracked.ignored_among(&files);
        files.retain(|file| !ignored.contains(file));
        [
            self.notice(
                Code::UntrackedFile,
                &files,
                "that git does not track",
                "; a new source counts after `git add`",
            ),
            self.notice(
                Code::UntrackedFile,
                &nested,
                "of a submodule",
                "; run gatecov there to judge them, or exclude it",
            ),
        ]
    }

    fn is_build_folder(&self, folder: &str) -> bool {
        const NAMES: &[&str] = &["build", "_build", "target", "out", "obj", "dist"];
        const MARKS: &[&str] = &["CMakeCache.txt", "CACHEDIR.TAG", "build.ninja", "config.status", "pyvenv.cfg"];
        let tracked = self.resolver.index.tracked;
        !tracked.has_folder(folder)
            && (NAMES.contains(&path::name(folder))
                || MARKS.iter().any(|mark| tracked.root().join(folder).join(mark).exists()))
    }

    /// The ancestor folders of `files` that pass `is_wanted`. Each folder is tested only once, because there may be
    /// thousands of generated files.
    fn folders_above(&self, files: &[String], is_wanted: impl Fn(&str) -> bool) -> Set<String> {
        let folders: Set<&str> = files.iter().flat_map(|file| path::upwards(path::folder(file))).collect();
        folders.into_iter().filter(|folder| !folder.is_empty() && is_wanted(folder)).map(String::from).collect()
    }
}
