//! Cobertura XML, with a package for each folder and a class for each file.

use std::io::{self, Write};

use super::Files;
use crate::coverage::{FileCoverage, Line, Ratio, Totals};
use crate::support::escape::xml;
use crate::support::path;

pub fn write(files: &Files, mark: &str, out: &mut dyn Write) -> io::Result<()> {
    let totals = |files: &Files| files.iter().map(|(_, file)| file.totals()).sum::<Totals>();
    let Totals { lines, branches, .. } = totals(files);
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
    for package in files.chunk_by(|(a, _), (b, _)| path::folder(&a.text) == path::folder(&b.text)) {
        let (first, _) = &package[0];
        let name = path::folder(&first.text).trim_start_matches('/').replace('/', ".");
        let sum = totals(package);
        writeln!(out, r#"<package name="{}" {}><classes>"#, xml(&name), rates(sum.lines, sum.branches))?;
        super::in_parallel(package, out, class)?;
        writeln!(out, "</classes></package>")?;
    }
    writeln!(out, "</packages>\n</coverage>")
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
