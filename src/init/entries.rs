//! The first policy's `reports`, written so that they also match the next build's reports.

use std::collections::BTreeSet;
use std::path::Path;

use crate::capture::Options;
use crate::reports::Source;
use crate::resolve::gather::Gathered;
use crate::support::escape::yaml;
use crate::support::{files, path};

/// Returns each entry as YAML. `given` are the reports that the command line named.
pub fn of(root: &Path, given: &[String], raw: &Options, sources: &[Source], gathered: &Gathered) -> Vec<String> {
    let paths: BTreeSet<String> = if given.is_empty() {
        let used = sources.iter().filter(|source| gathered.reports.iter().any(|report| report.name == source.name()));
        used.map(|source| stable_pattern(root, source, gathered)).collect()
    } else {
        given.iter().map(|pattern| from_root(root, Path::new(pattern))).collect()
    };
    let objects: BTreeSet<String> =
        raw.objects.iter().map(|object| yaml(&without_hash(&from_root(root, object)))).collect();
    let mut keys = String::new();
    if !objects.is_empty() {
        keys += &format!(", objects: [{}]", Vec::from_iter(objects).join(", "));
    }
    if let Some(folder) = raw.gcno_dirs.first() {
        keys += &format!(", gcno_dir: {}", yaml(&from_root(root, folder)));
    }
    let mut entries: Vec<String> = paths.iter().map(|path| yaml(path)).collect();
    if !keys.is_empty()
        && let Some(first) = entries.first_mut()
    {
        *first = format!("{{path: {first}{keys}}}");
    }
    entries
}

fn from_root(root: &Path, path: &Path) -> String {
    match files::below(root, path) {
        Some(inside) if inside.is_empty() => ".".into(),
        Some(inside) => inside,
        None => files::slashed(&files::absolute(path)),
    }
}

/// A path or glob for the source that will still match after later builds. A build may gain folders and profiles, and
/// .NET makes a new folder for each run.
fn stable_pattern(root: &Path, source: &Source, gathered: &Gathered) -> String {
    if source.is_profiles() {
        return from_root(root, &source.folder());
    }
    let place = from_root(root, source.path());
    if source.is_raw() {
        let top = place.split('/').next().unwrap_or_default();
        let holds_sources = gathered.files.iter().any(|(file, _)| path::below(top, file).is_some());
        return if top != "." && root.join(top).is_dir() && !holds_sources { top.into() } else { "**/*.gcno".into() };
    }
    match place.split_once("TestResults/") {
        Some((project, rest)) => format!("{project}TestResults/*/{}", path::name(rest)),
        None => place,
    }
}

/// Replaces the hash at the end of a Cargo program's name with `*`, because the hash changes with the version.
fn without_hash(object: &str) -> String {
    let Some((name, rest)) = object.rsplit_once('-') else { return object.into() };
    let hash = rest.split('.').next().unwrap_or_default();
    let is_hash = hash.len() == 16 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    if is_hash && !rest.contains('/') { format!("{name}-*") } else { object.into() }
}
