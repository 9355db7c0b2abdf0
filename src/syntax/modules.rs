//! Rust's module tree. A file is compiled only as its parent declares it.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::language::Language;
use crate::support::{Map, path, ranges, text};

/// The surest to be in a report first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Declared {
    #[default]
    Always,
    Conditionally,
    ForTests,
}

/// One step up the tree: a module's name, and the files that may declare it.
pub struct Step<'a> {
    pub name: &'a str,
    pub parents: [String; 4],
}

/// From a file up to its crate's root, whose files `exists` finds.
pub fn steps_up(file: &str, exists: impl Fn(&str) -> bool) -> Vec<Step<'_>> {
    const ROOTS: [&str; 2] = ["lib.rs", "main.rs"];
    let mut steps = Vec::new();
    if !Language::or_unknown(file).has_module_tree || ROOTS.contains(&path::name(file)) {
        return steps;
    }
    let module = file.strip_suffix("/mod.rs").or(file.strip_suffix(".rs")).unwrap_or(file);
    for module in path::upwards(module).take_while(|module| !module.is_empty()) {
        let folder = path::folder(module);
        let [lib, main] = ROOTS.map(|root| path::join(folder, root));
        let is_top = exists(&lib) || exists(&main);
        let parents = [path::join(folder, "mod.rs"), format!("{folder}.rs"), lib, main];
        steps.push(Step { name: path::name(module), parents });
        if is_top {
            break;
        }
    }
    steps
}

/// How a file declares each of its modules. One with a `#[path]` goes by its file's name.
pub fn declarations(file: &str, source: &[u8]) -> Map<String, Declared> {
    static DECLARATION: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r#"\bmod\s+(?:r#)?(\w+)\s*[;{]|\bpath\s*=\s*"(?:[^"]*/)?(\w+)\.rs""#).ok());
    let mut found: Map<String, Declared> = Map::default();
    let Some(declaration) = DECLARATION.as_ref() else { return found };
    if !text::contains(source, "cfg") {
        return found;
    }
    let mut outline = super::outline(file, source);
    ranges::join(&mut outline.conditional);
    let mut is_file_conditional = false;
    for (number, line) in (1..).zip(text::lines(source)).filter(|(number, _)| outline.line(*number).is_code()) {
        is_file_conditional |= line.starts_with(b"#![cfg(");
        let Some(name) = declaration.captures(line).and_then(|found| found.get(1).or(found.get(2))) else { continue };
        // What is indented here stands in a macro, such as `cfg_if!`.
        let is_in_macro = line.first().is_some_and(u8::is_ascii_whitespace) || text::contains(line, "cfg_");
        let declared = if outline.is_test(number) {
            Declared::ForTests
        } else if is_file_conditional || is_in_macro || ranges::holds(&outline.conditional, number) {
            Declared::Conditionally
        } else {
            Declared::Always
        };
        let known = found.entry(text::decode(name.as_bytes()).into()).or_insert(declared);
        *known = declared.min(*known);
    }
    found
}
