//! Translates Codecov's patterns into gitignore syntax. A Codecov pattern may be a prefix, a glob or a regular
//! expression, and always matches from the root. A translation is used only if it matches the same source files.

use std::collections::BTreeSet;

use regex::Regex;

use crate::support::path;
use crate::support::patterns::Patterns;
use crate::syntax::language::Language;

#[derive(Debug, PartialEq, Eq)]
pub enum Translation {
    Same(Vec<String>),
    /// No gitignore pattern is equivalent, so this lists the files and folders that Codecov's pattern matches today.
    Listed(Vec<String>),
}

/// The tracked files, split into sources and other files.
#[derive(Default)]
pub struct Files<'a> {
    sources: Vec<&'a str>,
    others: BTreeSet<&'a str>,
}

impl<'a> Files<'a> {
    pub fn new(paths: impl Iterator<Item = &'a str>) -> Self {
        let (sources, others): (Vec<_>, Vec<_>) = paths.partition(|path| Language::of(path).is_some());
        Self { sources, others: others.into_iter().collect() }
    }

    /// The source files of a flag with these patterns. A flag with only `!` patterns, or none, starts from every
    /// source.
    pub fn of_flag(&self, patterns: &[String]) -> BTreeSet<&'a str> {
        let (ignored, paths): (Vec<_>, Vec<_>) = patterns.iter().partition(|pattern| pattern.starts_with('!'));
        let picked_by = |patterns: &[&String]| -> BTreeSet<&'a str> {
            patterns.iter().flat_map(|pattern| self.picked_by(pattern.trim_start_matches('!'))).collect()
        };
        let taken = if paths.is_empty() { self.picked_by("") } else { picked_by(&paths) };
        &taken - &picked_by(&ignored)
    }

    fn picked_by(&self, pattern: &str) -> BTreeSet<&'a str> {
        let (expression, _) = meaning(from_root(pattern));
        let Ok(expression) = Regex::new(&format!("^(?s:{expression})")) else { return BTreeSet::new() };
        self.sources.iter().copied().filter(|file| expression.is_match(file)).collect()
    }
}

fn from_root(pattern: &str) -> &str {
    pattern.trim_start_matches("./").trim_start_matches('/')
}

pub fn translate(pattern: &str, files: &Files<'_>) -> Translation {
    let pattern = from_root(pattern);
    // A pattern that names a non-source file, such as LICENSE, would otherwise be mistaken for a folder.
    if files.others.contains(pattern) {
        return Translation::Same(vec![Patterns::literal(pattern)]);
    }
    let picked = files.picked_by(pattern);
    let files = &files.sources;
    let (_, candidates) = meaning(pattern);
    match candidates.into_iter().find(|candidate| picks(candidate, &picked, files)) {
        Some(candidate) => Translation::Same(candidate),
        None => Translation::Listed(listed(&picked, files)),
    }
}

/// Returns a regular expression that matches the start of each path that the pattern selects, and the translations to
/// try, the simplest first.
fn meaning(pattern: &str) -> (String, Vec<Vec<String>>) {
    let is_glob = pattern.contains("**")
        || pattern.contains("/*")
        || (pattern.contains('*') && !pattern.contains(".*") && !pattern.contains("]*"));
    if is_glob {
        // A backslash is an escape in gitignore syntax, and not in Codecov's globs.
        let candidates = if pattern.contains('\\') { Vec::new() } else { of_glob(pattern) };
        return (glob_expression(pattern), candidates);
    }
    let is_prefix = !pattern.contains(['*', '$', '[', ']', '\\', '^', '|']);
    if is_prefix {
        return (regex::escape(pattern), of_prefix(pattern));
    }
    let glob = pattern.trim_start_matches('^').trim_end_matches('$').replace(".*", "**").replace("\\.", ".");
    let is_simple = !glob.contains(['\\', '(', '|', '+', '?', '{']);
    let candidates = if is_simple { [of_glob(&glob), of_glob(&format!("{glob}*"))].concat() } else { Vec::new() };
    (pattern.into(), candidates)
}

/// Follows Codecov's manual: `**/` matches zero or more folders, and a final `*` does not match inside a subfolder.
fn glob_expression(glob: &str) -> String {
    let glob = glob.trim_end_matches('/');
    let wildcards = [
        (r"\*\*/", "(.*/)?"),
        (r"\*\*", ".*"),
        (r"\*", "[^/]*"),
        (r"\?", "."),
        (r"\[!", "[^"),
        (r"\[", "["),
        (r"\]", "]"),
        (r"\-", "-"),
    ];
    let mut expression = regex::escape(glob);
    for (wildcard, meaning) in wildcards {
        expression = expression.replace(wildcard, meaning);
    }
    expression + if glob.ends_with('*') { "$" } else { "(/|$)" }
}

fn of_prefix(prefix: &str) -> Vec<Vec<String>> {
    let literal = Patterns::literal(prefix.trim_end_matches('/'));
    let folder = format!("{}/**", literal.trim_start_matches('/'));
    let mut candidates = vec![vec![folder], vec![literal.clone()]];
    let is_like_a_file = !prefix.ends_with('/') && path::name(prefix).trim_start_matches('.').contains('.');
    if is_like_a_file {
        candidates.reverse();
    }
    candidates.extend(at_and_below(&format!("{literal}*")));
    candidates
}

fn of_glob(glob: &str) -> Vec<Vec<String>> {
    // In gitignore syntax, `**` crosses folders only where it stands alone.
    let part = |part: &str| match part.strip_prefix("**") {
        Some("") => part.into(),
        Some(rest) => format!("**/*{}", rest.replace("**", "*")),
        None => part.replace("**", "*"),
    };
    let parts: Vec<String> = glob.trim_end_matches('/').split('/').map(part).collect();
    let glob = parts.join("/").replace('{', "\\{").replace('}', "\\}");
    let glob = if glob.contains('/') && !glob.starts_with(['#', '!']) { glob } else { format!("/{glob}") };
    let mut candidates = at_and_below(&glob);
    if glob.ends_with('*') {
        candidates.push(vec![format!("{glob}.*")]);
    }
    candidates
}

/// Candidate translations for a pattern that may name files, folders or both.
fn at_and_below(pattern: &str) -> Vec<Vec<String>> {
    let below = format!("{pattern}/**");
    vec![vec![pattern.into()], vec![below.clone()], vec![pattern.into(), below]]
}

/// Whether the patterns match exactly the `picked` files. Their negations, listed after `**`, must also remove exactly
/// those files.
fn picks(patterns: &[String], picked: &BTreeSet<&str>, files: &[&str]) -> bool {
    let negated = patterns.iter().map(|pattern| format!("!{pattern}"));
    let others: Vec<String> = ["**".into()].into_iter().chain(negated).collect();
    let (Ok(these), Ok(others)) = (Patterns::new(patterns), Patterns::new(&others)) else { return false };
    files
        .iter()
        .all(|file| these.matches(file) == picked.contains(file) && others.matches(file) != picked.contains(file))
}

/// A pattern for each picked file, or for the highest folder in which every file is picked.
fn listed(picked: &BTreeSet<&str>, files: &[&str]) -> Vec<String> {
    let others = files.iter().filter(|file| !picked.contains(*file));
    let mixed: BTreeSet<&str> = others.flat_map(|file| folders_of(file)).collect();
    let pattern = |file: &&str| match folders_of(file).filter(|folder| !mixed.contains(folder)).last() {
        Some(folder) => format!("{}/**", Patterns::literal(folder)),
        None => Patterns::literal(file),
    };
    Vec::from_iter(picked.iter().map(pattern).collect::<BTreeSet<_>>())
}

/// The folders above a file, the nearest first, without the root.
fn folders_of(file: &str) -> impl Iterator<Item = &str> {
    path::upwards(path::folder(file)).filter(|folder| !folder.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILES: &[&str] = &[
        "LICENSE",
        "setup.py",
        "gen/a.c",
        "lib/a.c",
        "library.c",
        "src/gen/b.c",
        "src/a.pb.go",
        "src/setup.py",
        "tests/a_test.c",
        "tests/deep/b_test.c",
    ];

    fn translated(pattern: &str) -> Translation {
        translate(pattern, &Files::new(FILES.iter().copied()))
    }

    #[test]
    fn a_translation_picks_what_codecov_does() {
        for (theirs, ours) in [
            ("LICENSE", "/LICENSE"),
            ("gen", "gen/**"),
            ("./gen/", "gen/**"),
            ("setup.py", "/setup.py"),
            ("lib", "/lib* /lib*/**"),
            ("*.py", "/*.py"),
            ("**/*.pb.go", "**/*.pb.go"),
            ("**/gen", "**/gen/**"),
            ("src/**.go", "src/**/*.go"),
            ("tests/**/*", "tests/**/*"),
            ("tests/*", "tests/*.*"),
            ("gen/*", "gen/*"),
            (r".*_test\.c$", "**/*_test.c"),
            ("src/.*", "src/**"),
            (r"^setup\.py", "/setup.py"),
            ("later", "later/**"),
            ("later/file.c", "later/file.c"),
        ] {
            assert_eq!(translated(theirs), Translation::Same(ours.split(' ').map(String::from).collect()), "{theirs}");
        }
    }

    #[test]
    fn what_has_no_translation_is_listed() {
        let listed = Translation::Listed(vec!["/gen/**".into(), "tests/a_test.c".into()]);
        assert_eq!(translated("(gen|tests)/a.*"), listed);
        for unusable in ["(?!x).*$", r"gen\a.c", r"gen\**"] {
            assert_eq!(translated(unusable), Translation::Listed(Vec::new()));
        }
    }
}
