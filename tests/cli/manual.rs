//! The manual's examples, run as they are written, and its links.

use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::hosts::{GITEA, Server};
use crate::support::*;

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");
const C_HEADING: &str = "## The same in C";

/// The language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

/// Runs the `sh` blocks in order, and requires each line of a `text` block in the output of the block before it.
/// `in_ci` gives the job in which to post the comment.
fn follow(section: &str, folder: &str, in_ci: impl Fn(&Project) -> Project) {
    let mut p = Project::without_git();
    let blocks = blocks(section);
    assert!(blocks.len() >= 4);
    for (index, (_, script)) in blocks.iter().enumerate().filter(|(_, (language, _))| *language == "sh") {
        let shown = blocks.get(index + 1).filter(|(language, _)| *language == "text").map_or("", |(_, text)| text);
        let shell = if script.contains("--comment") { in_ci(&p) } else { p.clone() };
        let mut run = shell.run("bash", &["-c", &format!("trap 'echo exit code $?' ERR\n{script}")]);
        for line in shown.lines() {
            run = run.says(line);
        }
        let shows_a_failure = ["FAIL", "❌", "Posted"].iter().any(|sign| shown.contains(sign));
        let codes: Vec<&str> = run.stdout.lines().filter_map(|line| line.strip_prefix("exit code ")).collect();
        assert_eq!(codes, if shows_a_failure { vec!["1"] } else { vec![] }, "{script}\n{}", run.text);
        if index == 0 {
            p = p.within(folder);
        }
    }
}

#[test]
#[ignore = "needs coverage.py and pytest"]
fn the_tutorial_works_as_written() {
    let host = Server::start(&GITEA);
    follow(TUTORIAL.split_once(C_HEADING).unwrap().0, "shop", |p| {
        p.git("branch topic");
        host.job(p)
    });
    assert!(host.own()[0].contains("`refund` never ran"));
}

#[test]
#[ignore = "needs make"]
fn the_tutorial_works_in_c() {
    follow(TUTORIAL.split_once(C_HEADING).unwrap().1, "shop-c", Project::clone);
}

fn numbers(text: &str) -> Vec<u32> {
    text.split(|character: char| !character.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

#[test]
fn each_hard_case_gets_the_verdict_that_the_page_gives() {
    let verdict = Regex::new(r"\*\*Verdict: (\w+)\*\*([^.]*)\.").unwrap();
    let cases: Vec<&str> = include_str!("../../docs/hard-cases.md").split("\n### ").skip(1).collect();
    assert!(cases.len() >= 10);
    for case in cases {
        let blocks = blocks(case);
        let (path, diff) = blocks[0].1.strip_prefix("--- ").unwrap().split_once('\n').unwrap();
        let without = |sign: char| -> String {
            let kept = diff.lines().filter(|line| !line.starts_with(sign));
            kept.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())).collect()
        };
        let (before, after) = (without('+'), without('-'));
        let other = format!("other.{}", path.rsplit('.').next().unwrap());
        let policy = blocks.get(1).map_or("", |(_, policy)| policy);
        let mut at_base = vec![(other.as_str(), "run();\n"), (".gatecov.yml", policy)];
        at_base.extend((!before.is_empty()).then_some((path, before.as_str())));
        let p = Project::changed(&at_base, &[(path, &after)]);

        let mut records = String::new();
        for clause in case.lines().find_map(|line| line.strip_prefix("Report:")).unwrap().split(';') {
            let hits = u8::from(!clause.contains("did not"));
            records.extend(numbers(clause).iter().map(|line| format!("DA:{line},{hits}\n")));
        }
        let section = if records.is_empty() { records } else { format!("SF:{path}\n{records}end_of_record\n") };
        let result = p.write("lcov.info", section + &lcov(&[(&other, "+")])).check("").json;

        let wanted = verdict.captures(case).unwrap();
        let files = result["files"].as_array().unwrap();
        let missed: Vec<u32> = files.iter().flat_map(|file| numbers(&file["uncovered_changed"].to_string())).collect();
        assert_eq!((result["status"].as_str().unwrap(), missed), (&wanted[1], numbers(&wanted[2])), "{case}");
    }
}

/// As GitHub makes them from headings.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_kept = |character: &char| character.is_alphanumeric() || " -_".contains(*character);
    headings
        .map(|heading| heading.to_lowercase().chars().filter(is_kept).collect::<String>().replace(' ', "-"))
        .collect()
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let root = Path::new(SOURCE);
    let entries = [root.to_owned(), root.join("docs")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let pages: Vec<PathBuf> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("md".as_ref())).collect();
    let readme = std::fs::read_to_string(root.join("README.md")).unwrap();
    let link = Regex::new(r"\]\(([^):#]*)(?:#([^)]*))?\)").unwrap();
    for page in &pages {
        let name = page.strip_prefix(root).unwrap().display().to_string();
        assert!(name == "README.md" || readme.contains(&format!("]({name})")), "the README lacks {name}");
        for found in link.captures_iter(&std::fs::read_to_string(page).unwrap()) {
            let target = if found[1].is_empty() { page.clone() } else { page.with_file_name(&found[1]) };
            let has_anchor = |anchor: regex::Match<'_>| {
                anchors(&std::fs::read_to_string(&target).unwrap()).iter().any(|known| known == anchor.as_str())
            };
            assert!(target.exists() && found.get(2).is_none_or(has_anchor), "{name}: {}", &found[0]);
        }
    }
}
