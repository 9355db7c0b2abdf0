//! Cobertura XML, with a package for each folder and a class for each file.

use std::io::{self, Write};

use indexmap::IndexMap;

use super::{File, Files};
use crate::coverage::{FileCoverage, Line, Ratio, Totals};
use crate::support::escape::xml;
use crate::support::path;

pub fn write(files: &Files, mark: &str, out: &mut dyn Write) -> io::Result<()> {
    let Totals { lines, branches, .. } = files.iter().map(|(_, file)| file.totals()).sum();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?><!-- {mark} -->"#)?;
    write!(
        out,
        r#"<coverage {} lines-covered="{}" lines-valid="{}" "#,
        rates(lines, branches),
        lines.covered,
        lines.total
    )?;
    writeln!(
        out,
        r#"branches-covered="{}" branches-valid="{}" version="gatecov" timestamp="0">"#,
        branches.covered, branches.total
    )?;
    writeln!(out, "<sources><source>.</source></sources>\n<packages>")?;
    for (name, package) in packages(files) {
        let sum: Totals = package.iter().map(|(_, file)| file.totals()).sum();
        writeln!(out, r#"<package name="{name}" {}><classes>"#, rates(sum.lines, sum.branches))?;
        super::in_parallel(&package, out, class)?;
        writeln!(out, "</classes></package>")?;
    }
    writeln!(out, "</packages>\n</coverage>")
}

/// Groups the files by their package's name, escaped for XML, so that each name is written once.
///
/// Sorting by path does not keep a folder's files together (`a/a.c`, `a/b/x.c`, `a/c.c`), and several folders can
/// have one name (`a/b`, `a.b` and `/a/b`).
fn packages(files: &Files) -> IndexMap<String, Vec<&File>> {
    let mut packages: IndexMap<String, Vec<&File>> = IndexMap::new();
    for file @ (reported, _) in files {
        let name = path::folder(&reported.text).trim_start_matches('/').replace('/', ".");
        packages.entry(xml(&name)).or_default().push(file);
    }
    packages
}

pub fn is_own(start: &str) -> bool {
    start.lines().nth(1).is_some_and(|root| root.contains(r#" version="gatecov" "#))
}

fn rates(lines: Ratio, branches: Ratio) -> String {
    let rate = |ratio: Ratio| f64::from(ratio.hundredths().unwrap_or(0)) / 10_000.0;
    format!(r#"line-rate="{}" branch-rate="{}" complexity="0""#, rate(lines), rate(branches))
}

fn class(path: &str, file: &FileCoverage, out: &mut Vec<u8>) -> io::Result<()> {
    let totals = file.totals();
    let name = xml(path::name(path));
    let class_rates = rates(totals.lines, totals.branches);
    writeln!(out, r#"<class name="{name}" filename="{}" {class_rates}><methods>"#, xml(path))?;
    for function in file.counted_functions() {
        let from = |number: u32| file.lines.partition_point(|line| line.number < number);
        let lines = &file.lines[from(function.start)..from(function.end + 1)];
        let method_rates = rates(Ratio::count(lines.iter().map(|line| line.is_hit())), Ratio::default());
        write!(out, r#"<method name="{}" signature="" {method_rates} "#, xml(&function.name))?;
        write!(out, r#"hits="{}" line="{}" end-line="{}"><lines>"#, function.hits, function.start, function.end)?;
        for &Line { number, hits } in lines {
            write!(out, r#"<line number="{number}" hits="{hits}"/>"#)?;
        }
        writeln!(out, "</lines></method>")?;
    }
    writeln!(out, "</methods><lines>")?;
    let mut branches = file.branches().peekable();
    for &Line { number, hits } in &file.lines {
        write!(out, r#"<line number="{number}" hits="{hits}""#)?;
        // The format has no place for a branch on a line that is not coverable.
        while branches.next_if(|(line, ..)| *line < number).is_some() {}
        if let Some((_, Ratio { covered, total }, _)) = branches.next_if(|(line, ..)| *line == number) {
            write!(out, r#" branch="true" condition-coverage="{}% ({covered}/{total})""#, covered * 100 / total)?;
        }
        writeln!(out, "/>")?;
    }
    writeln!(out, "</lines></class>")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Writes files of one line each, of which only the first given is hit. Returns each package as
    /// "name line-rate: paths".
    fn written_packages(paths: &[&str]) -> Vec<String> {
        let mut files: Vec<File> = Vec::new();
        for &path in paths {
            let lines = vec![Line { number: 1, hits: files.is_empty().into() }];
            files.push((path.to_owned().into(), FileCoverage { lines, ..Default::default() }));
        }
        files.sort_by(|(a, _), (b, _)| a.cmp(b));
        let mut out = Vec::new();
        write(&files, "", &mut out).unwrap();

        let mut packages: Vec<String> = Vec::new();
        for line in String::from_utf8(out).unwrap().lines() {
            match line.split('"').collect::<Vec<_>>()[..] {
                ["<package name=", name, _, rate, ..] => packages.push(format!("{name} {rate}:")),
                ["<class name=", _, _, path, ..] => *packages.last_mut().unwrap() += &format!(" {path}"),
                _ => {}
            }
        }
        packages
    }

    #[test]
    fn a_subfolder_does_not_split_a_package() {
        assert_eq!(written_packages(&["a/a.c", "a/b/x.c", "a/c.c"]), ["a 0.5: a/a.c a/c.c", "a.b 0: a/b/x.c"]);
        assert_eq!(written_packages(&["a.c", "m/x.c", "z.c"]), [" 0.5: a.c z.c", "m 0: m/x.c"]);
        assert_eq!(written_packages(&[r"C:\a.c", "D:/b.c", r"E:\c.c"]), [r" 0.5: C:\a.c E:\c.c", "D: 0: D:/b.c"]);
    }

    #[test]
    fn folders_with_one_name_share_a_package() {
        assert_eq!(written_packages(&["a.b/x.c", "a/b/x.c"]), ["a.b 0.5: a.b/x.c a/b/x.c"]);
        assert_eq!(written_packages(&["/a/x.c", "a/y.c"]), ["a 0.5: /a/x.c a/y.c"]);
        // XML cannot hold a control character, so the first folder is written as the second is spelt.
        assert_eq!(written_packages(&["\u{1}/x.c", r"\u{1}/y.c"]), [r"\u{1} 0.5: \u{1}/x.c \u{1}/y.c"]);
    }
}
