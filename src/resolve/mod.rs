//! From a report's paths to tracked files. A report is resolved as a whole: one file's name proves nothing.

mod foreign;
pub mod gather;
mod index;
mod packages;
mod prefix;

use std::path::Path;
use std::sync::Arc;

use crate::coverage::{RepoPath, ReportedPath, path};
use crate::repo::Tracked;
use crate::support::problem::Problem;
use crate::support::{escape, files};
use index::Index;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// With the way it was found, for `explain`.
    Tracked(RepoPath, Arc<str>),
    /// Within the repository, and unknown to git.
    Untracked(String),
    Ambiguous(Vec<RepoPath>),
    Unmatched,
}

/// What is known of a report beside its paths.
#[derive(Debug, Default, Clone, Copy)]
pub struct Setting<'a> {
    /// The repository folder that holds it, else the current one.
    pub folder: &'a str,
    pub current_folder: &'a str,
    /// The policy's `root`.
    pub root: Option<&'a str>,
    pub declared_roots: &'a [String],
}

pub struct Resolver<'a> {
    index: Index<'a>,
    /// Clean prefixes and their folders, the longest first.
    path_map: Vec<(String, String)>,
}

/// Paths on their way to a target. Each step settles some of those that are still open.
struct Work<'a, 'i> {
    index: &'a Index<'i>,
    setting: Setting<'a>,
    /// The report comes from a file system that does not tell case.
    ignores_case: bool,
    paths: Vec<(String, Option<&'a str>)>,
    targets: Vec<Option<Target>>,
}

impl<'a> Resolver<'a> {
    pub fn new(tracked: &'a Tracked, path_map: &[(String, String)]) -> Self {
        let mut path_map: Vec<_> = path_map.iter().map(|(from, to)| (path::clean(from), path::clean(to))).collect();
        path_map.sort_by_key(|(from, _)| std::cmp::Reverse(from.len()));
        Self { index: Index::new(tracked), path_map }
    }

    /// A target for each path, in order.
    pub fn resolve(&self, reported: &[&ReportedPath], setting: Setting<'_>) -> Vec<Target> {
        let mut spelt = reported.iter().map(|path| &path.text).chain(setting.declared_roots);
        let ignores_case =
            spelt.any(|text| text.contains('\\') || path::has_drive(text) || text.starts_with("/Users/"));
        let locate = |paths: Vec<(String, Option<&str>)>| {
            let mut work = Work { index: &self.index, setting, ignores_case, targets: vec![None; paths.len()], paths };
            work.apply_policy(&self.path_map);
            work.within_checkout();
            work.by_go_module();
            work.by_jvm_package();
            work.through_links();
            work.by_prefix();
            work.targets.into_iter().map(|target| target.unwrap_or(Target::Unmatched)).collect::<Vec<_>>()
        };
        let bare: Vec<_> = reported.iter().map(|path| (path::clean(&path.text), path.module.as_deref())).collect();
        let roots: Vec<String> = setting.declared_roots.iter().map(|root| path::clean(root)).collect();
        if roots.iter().all(String::is_empty) {
            return locate(bare);
        }
        let is_stated = |text: &str| {
            self.path_map.iter().any(|(from, _)| !from.is_empty() && path::below(from, text).is_some())
                || setting.root.is_some_and(|root| self.index.find(&path::join(root, text), ignores_case).is_some())
        };
        let under = |root: &str, text: &str| if is_stated(text) { text.into() } else { path::join(root, text) };
        let rooted = locate(
            bare.iter().flat_map(|(text, module)| roots.iter().map(|root| (under(root, text), *module))).collect(),
        );
        let rooted: Vec<Target> = rooted.chunks(roots.len()).map(one_of).collect();
        // Roots that lead nowhere belong to another machine, or are placeholders.
        let led_somewhere = rooted.iter().any(|target| matches!(target, Target::Tracked(..) | Target::Ambiguous(_)));
        if led_somewhere || roots.iter().all(|root| foreign::is_foreign(&format!("{root}/"), root)) {
            rooted
        } else {
            locate(bare)
        }
    }

    /// Says that nothing matched, with the `path_map` that would most likely mend it.
    pub fn no_match(&self, report: &str, reported: &[&ReportedPath], setting: Setting<'_>) -> Problem {
        let root = setting.declared_roots.first().map(|root| path::clean(root)).unwrap_or_default();
        let spelt: Vec<String> =
            reported.iter().take(2000).map(|file| path::join(&root, &path::clean(&file.text))).collect();
        let alike = spelt.iter().filter_map(|text| {
            let (prefix, rest, tracked) = path::splits(text)
                .find_map(|(prefix, rest)| Some((prefix, rest, self.index.ending_in(rest).first()?)))?;
            Some((
                (!foreign::is_system(text), rest.matches('/').count()),
                text,
                prefix,
                &tracked[..tracked.len() - rest.len()],
                tracked,
            ))
        });
        let problem = Problem::new(format!("no file in {report} is in this repository"));
        match alike.rev().max_by_key(|candidate| candidate.0) {
            Some((_, text, from, to, tracked)) => problem
                .fact("it names", text)
                .fact("git tracks", &***tracked)
                .help(format!("add to .gatecov.yml:  path_map: {{{}: {}}}", escape::yaml(from), escape::yaml(to))),
            None => {
                let first = spelt.first().map_or("", String::as_str);
                let example = format!(
                    "path_map: {{{}: \"src/\"}}",
                    escape::yaml(&first[..first.len() - path::name(first).len()])
                );
                problem
                    .fact("it names", first)
                    .help(
                        "git tracks no file of that name: \
                           check that the report is this project's, and `git add` new sources",
                    )
                    .help(format!("where only the folders differ, add to .gatecov.yml, for example:  {example}"))
            }
        }
    }
}

/// What a path comes to, given what it comes to under each declared root.
fn one_of(targets: &[Target]) -> Target {
    let files = targets.iter().flat_map(|target| match target {
        Target::Tracked(file, _) => std::slice::from_ref(file),
        Target::Ambiguous(files) => files.as_slice(),
        _ => &[],
    });
    let files: std::collections::BTreeSet<&RepoPath> = files.collect();
    let tracked = targets.iter().find_map(|target| match target {
        Target::Tracked(file, how) => {
            Some(Target::Tracked(file.clone(), format!("under the report's source root, {how}").into()))
        }
        _ => None,
    });
    match tracked {
        _ if files.len() > 1 => Target::Ambiguous(files.into_iter().cloned().collect()),
        Some(tracked) => tracked,
        None => targets.iter().find(|target| **target != Target::Unmatched).cloned().unwrap_or(Target::Unmatched),
    }
}

impl Work<'_, '_> {
    fn open(&self) -> impl Iterator<Item = (usize, &str)> {
        self.paths
            .iter()
            .enumerate()
            .filter(|(index, _)| self.targets[*index].is_none())
            .map(|(index, (text, _))| (index, text.as_str()))
    }

    /// Settles each open path for which `decide` has a target.
    fn settle(&mut self, decide: impl Fn(&Self, usize, &str) -> Option<Target>) {
        let decided: Vec<_> =
            self.open().filter_map(|(index, text)| Some((index, decide(self, index, text)?))).collect();
        decided.into_iter().for_each(|(index, target)| self.targets[index] = Some(target));
    }

    fn has_tracked(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, Some(Target::Tracked(..))))
    }

    fn tracked(&self, path: &str, how: &Arc<str>) -> Option<Target> {
        self.index.find(path, self.ignores_case).map(|file| Target::Tracked(file.clone(), how.clone()))
    }

    /// The target of a path that is known to be relative to the repository's root.
    fn placed(&self, path: &str, how: &Arc<str>) -> Target {
        let is_inside = !path.starts_with("../") && !path::is_absolute(path);
        self.tracked(path, how)
            .or_else(|| self.on_disk(path))
            .unwrap_or_else(|| if is_inside { Target::Untracked(path.into()) } else { Target::Unmatched })
    }

    /// What a path leads to here, links followed, if that is within the checkout.
    fn on_disk(&self, path: &str) -> Option<Target> {
        let root = self.index.tracked.root();
        let real = files::slashed(dunce::canonicalize(root.join(Path::new(path))).ok()?.strip_prefix(root).ok()?);
        Some(self.tracked(&real, &"through a link".into()).unwrap_or(Target::Untracked(real)))
    }

    /// The folders that relative paths may start from, the likeliest first.
    fn anchors(&self) -> Vec<&str> {
        let mut anchors: Vec<&str> = path::upwards(self.setting.folder).collect();
        anchors.extend((!anchors.contains(&self.setting.current_folder)).then_some(self.setting.current_folder));
        self.setting.root.map_or(anchors, |root| vec![root])
    }

    fn apply_policy(&mut self, path_map: &[(String, String)]) {
        for (from, to) in path_map {
            let how = format!("by path_map's {}", escape::yaml(from)).into();
            self.settle(|work, _, text| {
                let rest = if text == from { Some("") } else { path::below(from, text) };
                let mapped = path::join(to, rest?);
                let checkout = path::clean(&files::slashed(work.index.tracked.root()));
                Some(work.placed(path::below(&checkout, &mapped).unwrap_or(&mapped), &how))
            });
        }
        if let Some(root) = self.setting.root {
            let how = format!("by the policy's root {root}").into();
            self.settle(|work, _, text| work.tracked(&path::join(root, text), &how));
        }
    }

    fn within_checkout(&mut self) {
        let (checkout, how) =
            (path::clean(&files::slashed(self.index.tracked.root())), "as a path in this checkout".into());
        self.settle(|work, _, text| {
            let direct = path::below(&checkout, text).and_then(|rest| work.tracked(rest, &how));
            direct.or_else(|| path::is_absolute(text).then(|| work.on_disk(text))?)
        });
        // Once the checkout has proved to be the report's folder, its other paths are generated or deleted files.
        if self.targets.iter().any(|target| matches!(target, Some(Target::Tracked(_, way)) if *way == how)) {
            self.settle(|_, _, text| Some(Target::Untracked(path::below(&checkout, text)?.into())));
        }
    }

    fn through_links(&mut self) {
        let anchors: Vec<String> = self.anchors().into_iter().map(str::to_owned).collect();
        self.settle(|work, _, text| {
            let places = || anchors.iter().map(|anchor| path::join(anchor, text));
            let needs_a_look =
                !path::is_absolute(text) && !places().any(|place| work.index.find(&place, work.ignores_case).is_some());
            needs_a_look.then(|| places().find_map(|place| work.on_disk(&place)))?
        });
    }
}

#[cfg(test)]
mod tests;
