//! Data flows one way through the folders of `src/`.

use std::path::Path;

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
    ("baseline", "support coverage repo"),
    ("ci", "support repo"),
    ("evidence", "support coverage syntax repo policy linemap"),
    ("guards", "support coverage syntax repo resolve policy linemap baseline evidence"),
    ("measure", "support coverage syntax repo resolve policy linemap baseline evidence guards"),
    ("gate", "support coverage resolve policy linemap baseline ci evidence guards measure"),
    ("render", "support coverage repo ci evidence measure gate"),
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
