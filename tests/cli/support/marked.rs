//! Changes whose texts mark the lines that must count.

use super::{Project, lcov};

/// Commits `before`, then writes `after`, in which a line that ends in `@` must count as changed. An empty text means
/// that the file does not exist. The report marks every line of each `after` as missed.
#[track_caller]
pub fn counts_the_marked_lines(policy: &str, files: &[(&str, &str, &str)]) -> Project {
    let p = Project::new();
    p.commit(&files.iter().filter(|file| !file.1.is_empty()).map(|file| (file.0, file.1)).collect::<Vec<_>>());
    let mut report = String::new();
    let mut wanted = Vec::new();
    for &(path, _, after) in files {
        if after.is_empty() {
            p.git(&format!("rm -q {path}"));
            continue;
        }
        p.write(path, after.replace("@\n", "\n"));
        report += &lcov(&[(path, &"-".repeat(after.lines().count()))]);
        wanted.extend(
            (1..).zip(after.lines()).filter(|(_, line)| line.ends_with('@')).map(|(n, _)| format!("{path}:{n}")),
        );
    }
    p.git("add -A");
    let run = p.policy(&format!("stale: ignore\n{policy}")).write("lcov.info", report).check("--base HEAD");
    let mut found = Vec::new();
    for file in run.json["files"].as_array().expect(&run.text) {
        let path = file["path"].as_str().unwrap();
        found.extend(file["uncovered_changed"].as_array().unwrap().iter().map(|line| format!("{path}:{line}")));
    }
    wanted.sort();
    found.sort();
    assert_eq!(found, wanted, "{}", p.git("diff HEAD"));
    p
}

/// Runs `counts_the_marked_lines` on each file separately.
#[track_caller]
pub fn each_counts_the_marked_lines(policy: &str, files: &[(&str, &str, &str)]) {
    for file in files {
        counts_the_marked_lines(policy, &[*file]);
    }
}
