//! Rust's module tree. A file is compiled only as its parent declares it.

use anyhow::Result;

use super::language::Language;
use crate::support::{Map, path, ranges, text};

/// The condition under which a module is declared. The variants are ordered by how sure the module is to be in a
/// report, the surest first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ModuleCondition {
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

/// The steps from a file up to its crate's root. `exists` is asked about `lib.rs` and `main.rs` to find that root.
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

/// How a file declares each of its modules. A module with a `#[path]` is listed under the name of that file.
pub fn declarations(file: &str, source: &[u8]) -> Result<Map<String, ModuleCondition>> {
    let mut found: Map<String, ModuleCondition> = Map::default();
    if !text::contains(source, "cfg") {
        return Ok(found);
    }
    let mut outline = super::outline_where(file, source, |item| text::has_word(item, b"mod"))?;
    ranges::join(&mut outline.conditional);
    for (number, written) in &outline.modules {
        let declared = if outline.is_test(*number) {
            ModuleCondition::ForTests
        } else if ranges::holds(&outline.conditional, *number) {
            ModuleCondition::Conditionally
        } else {
            ModuleCondition::Always
        };
        let name = path::name(written.trim_start_matches("r#").trim_matches('"')).trim_end_matches(".rs");
        let known = found.entry(name.into()).or_insert(declared);
        *known = declared.min(*known);
    }
    Ok(found)
}
