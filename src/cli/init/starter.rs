//! The first policy: what the reports measure today, and rules that today's code meets.

use std::collections::BTreeSet;
use std::path::Path;

use crate::repo::Tracked;
use crate::reports::Source;
use crate::resolve::gather::Gathered;
use crate::run::ReportArgs;
use crate::support::escape::yaml;
use crate::support::patterns::Patterns;
use crate::support::{files, path};
use crate::syntax::role::{self, Role};

pub struct Starter {
    /// As YAML.
    reports: Vec<String>,
    include: BTreeSet<String>,
    exclude: BTreeSet<String>,
}

impl Starter {
    pub fn new(tracked: &Tracked, given: &ReportArgs, sources: &[Source], gathered: &Gathered) -> Self {
        let measured = || gathered.files.iter().map(|(path, _)| path);
        let mut include: BTreeSet<String> =
            measured().filter(|file| Role::of(file) == Role::Product).map(|file| top_pattern(file)).collect();
        let mut exclude = BTreeSet::new();
        for file in tracked.paths().filter(|file| include.contains(&top_pattern(file))) {
            let is_measured = gathered.has(file);
            let by_header = || {
                (is_measured && role::generated::by_header(&tracked.text(file).ok()?)).then(|| Patterns::literal(file))
            };
            let by_name = role::testing::sign(file)
                .or_else(|| role::generated::sign(file))
                .map(|sign| sign.pattern())
                .filter(|_| is_measured || crate::syntax::language::Language::of(file).is_some());
            exclude.extend(by_name.or_else(by_header));
        }
        // A pattern must not take product code with it, as `test/` would take a Java package of that name.
        let is_product = |file: &&crate::coverage::RepoPath| Role::of(file) == Role::Product;
        exclude.retain(|pattern| {
            let patterns = Patterns::new(std::slice::from_ref(pattern));
            patterns.is_ok_and(|patterns| {
                measured().filter(is_product).all(|file| !patterns.matches(file) || *pattern == Patterns::literal(file))
            })
        });
        if include.is_empty() {
            (include, exclude) = Default::default();
        }
        Self { reports: entries(tracked.root(), given, sources, gathered), include, exclude }
    }

    pub fn text(&self, schema: &str) -> String {
        let list = |comment: &str, key: &str, items: Vec<String>| match items.is_empty() {
            true => String::new(),
            false => format!(
                "\n# {comment}\n{key}:\n{}",
                items.iter().map(|item| format!("  - {item}\n")).collect::<String>()
            ),
        };
        let quoted = |patterns: &BTreeSet<String>| patterns.iter().map(|pattern| yaml(pattern)).collect();
        [
            format!("# yaml-language-server: $schema={schema}\nversion: 1\n"),
            list("Each must be there when gatecov runs.", "reports", self.reports.clone()),
            list("What the reports measure. Add new source folders here.", "include", quoted(&self.include)),
            list("Tests and generated code.", "exclude", quoted(&self.exclude)),
            "\nchanged:\n  lines: 80 # of the lines that a change adds or edits\n".into(),
            "\nbaseline: # against the last `gatecov baseline save`; a warning until there is one\n".into(),
            "  max_drop: 0.5 # percentage points of total line coverage\n".into(),
        ]
        .concat()
    }
}

/// The top folder, or the files of this kind at the root.
fn top_pattern(file: &str) -> String {
    match file.split_once('/') {
        Some((top, _)) => Patterns::literal(&format!("{top}/")) + "**",
        None if path::extension(file).is_empty() => Patterns::literal(file),
        None => format!("/*.{}", path::extension(file)),
    }
}

fn entries(root: &Path, given: &ReportArgs, sources: &[Source], gathered: &Gathered) -> Vec<String> {
    let from_root = |path: &Path| {
        files::below(root, path).map_or_else(
            || files::slashed(&files::absolute(path)),
            |path| if path.is_empty() { ".".into() } else { path },
        )
    };
    let used = sources.iter().filter(|source| gathered.reports.iter().any(|report| report.name == source.name()));
    // A build will gain folders, and .NET names a new one for each run.
    let lasting = |source: &Source| match (from_root(source.path()), source.is_raw()) {
        (folder, true) => match folder.split('/').next().filter(|top| {
            *top != "."
                && root.join(top).is_dir()
                && gathered.files.iter().all(|(file, _)| path::below(top, file).is_none())
        }) {
            Some(build) => build.to_owned(),
            None => "**/*.gcno".into(),
        },
        (file, false) => file
            .split_once("TestResults/")
            .map_or(file.clone(), |(project, rest)| format!("{project}TestResults/*/{}", path::name(rest))),
    };
    let paths: BTreeSet<String> = if given.reports.is_empty() {
        used.map(lasting).collect()
    } else {
        given.reports.iter().map(|pattern| from_root(Path::new(pattern))).collect()
    };
    let objects: Vec<String> = given.object.iter().map(|object| yaml(&from_root(object))).collect();
    let objects = (!objects.is_empty()).then(|| format!(", objects: [{}]", objects.join(", ")));
    let extra: String = objects
        .into_iter()
        .chain(given.gcno_dir.first().map(|folder| format!(", gcno_dir: {}", yaml(&from_root(folder)))))
        .collect();
    let entry = |(index, path): (usize, &String)| {
        if index > 0 || extra.is_empty() { yaml(path) } else { format!("{{path: {}{extra}}}", yaml(path)) }
    };
    paths.iter().enumerate().map(entry).collect()
}
