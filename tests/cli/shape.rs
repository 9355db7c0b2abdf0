//! Data flows one way through the folders of `src/`.

use std::path::{Path, PathBuf};

use crate::support::*;

/// Each folder, and the others that it may import. A folder names only those above it, so there are no circles.
const MAY_IMPORT: &[(&str, &str)] = &[
    ("support", ""),
    ("coverage", ""),
    ("syntax", "support"),
    ("repo", "support coverage"),
    ("formats", "support coverage"),
    ("capture", "support coverage formats"),
    ("reports", "support coverage repo formats capture"),
    ("resolve", "support coverage syntax repo capture reports"),
    ("policy", "support coverage syntax formats"),
    ("linemap", "support coverage syntax repo policy"),
    ("baseline", "support coverage repo linemap"),
    ("ci", "support repo"),
    ("evidence", "support coverage syntax repo policy linemap"),
    ("guards", "support coverage syntax repo resolve policy linemap baseline evidence"),
    ("measure", "support coverage syntax repo resolve policy linemap baseline evidence guards"),
    ("gate", "support coverage resolve policy linemap baseline ci evidence guards measure"),
    ("render", "support coverage syntax repo ci evidence measure gate"),
    ("hosts", "support repo baseline ci render"),
];

fn imports_below(folder: &Path) -> Vec<(String, String)> {
    let mut imports = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            imports.extend(imports_below(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with("tests.rs") {
            let source = std::fs::read_to_string(&path).unwrap();
            let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for rest in product.split("crate::").skip(1) {
                imports.push((path.display().to_string(), rest.chars().take_while(char::is_ascii_lowercase).collect()));
            }
        }
    }
    imports
}

#[test]
fn no_import_runs_against_the_flow() {
    for (index, (folder, allowed)) in MAY_IMPORT.iter().enumerate() {
        let allowed: Vec<&str> = allowed.split_whitespace().collect();
        assert!(allowed.iter().all(|other| MAY_IMPORT[..index].iter().any(|(earlier, _)| earlier == other)));
        for (file, imported) in imports_below(&Path::new(SOURCE).join("src").join(folder)) {
            assert!(imported == *folder || allowed.contains(&imported.as_str()), "{file} imports {imported}");
        }
    }
}

/// The file that a path such as `super::Rule` leads to, through any `pub use` in a `mod.rs`.
fn file_of(importer: &Path, path: &str) -> PathBuf {
    let mut module = importer.with_extension("");
    if module.ends_with("mod") {
        module.pop();
    }
    for segment in path.split("::") {
        let child = module.join(segment);
        if segment == "crate" {
            module = Path::new(SOURCE).join("src");
        } else if segment == "super" {
            module.pop();
        } else if child.is_dir() || child.with_extension("rs").is_file() {
            module = child;
        } else if module.is_dir() {
            let root = module.join("mod.rs");
            let exports = imports_of(&root, "pub use ");
            let export = exports.iter().find(|export| export.ends_with(&format!("::{segment}")));
            return export.map_or(root.clone(), |export| file_of(&root, export));
        } else {
            break;
        }
    }
    if module.is_dir() { module.join("mod.rs") } else { module.with_extension("rs") }
}

/// Each path in the statements that start with `keyword`, with braces spelt out.
fn imports_of(file: &Path, keyword: &str) -> Vec<String> {
    let source = std::fs::read_to_string(file).unwrap_or_default();
    let mut paths = Vec::new();
    for rest in source.split(&format!("\n{keyword}")).skip(1) {
        let statement = rest.split(';').next().unwrap().trim_end_matches('}');
        let (start, items) = statement.split_once('{').unwrap_or(("", statement));
        paths.extend(items.split(',').map(|item| format!("{start}{}", item.trim()).replace("::self", "")));
    }
    paths
}

fn assert_no_circle(trail: &mut Vec<PathBuf>, folder: &Path) {
    let file = trail.last().unwrap().clone();
    let children = [imports_of(&file, "mod "), imports_of(&file, "pub mod ")].concat();
    let uses =
        imports_of(&file, "use ").into_iter().filter(|path| path.starts_with("super") || path.starts_with("crate"));
    for path in uses.chain(children).filter(|path| !path.starts_with("tests")) {
        let next = file_of(&file, &path);
        if next.starts_with(folder) {
            assert!(!trail.contains(&next), "{trail:#?} leads back to {}", next.display());
            trail.push(next);
            assert_no_circle(trail, folder);
            trail.pop();
        }
    }
}

#[test]
fn the_files_of_a_stage_import_each_other_in_no_circle() {
    for stage in ["capture", "syntax", "linemap", "evidence", "guards", "measure", "gate", "init"] {
        let folder = Path::new(SOURCE).join("src").join(stage);
        assert_no_circle(&mut vec![folder.join("mod.rs")], &folder);
    }
}
