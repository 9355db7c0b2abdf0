//! Generates the repositories, reports and builds that are measured. The same size always gives the same bytes.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::scratch::{START, commit, once, sh, write};

pub const FILES: usize = 20_000;
pub const SHARDS: usize = 8;
const LINES: usize = 200;

fn path(file: usize) -> String {
    format!("src/module_{:03}/file_{file:05}.c", file / 100)
}

fn source(path: PathBuf, file: usize, edited: std::ops::Range<usize>) -> Result<()> {
    let name = |line| if edited.contains(&line) { "edited" } else { "value" };
    write(path, |out| {
        (1..=LINES).try_for_each(|line| writeln!(out, "    {}_{line} = step_{file}({line}, limit);", name(line)))
    })
}

/// A line's hit count. About one count in five is zero.
pub fn hits(file: usize, line: usize, shard: usize) -> u64 {
    let mixed = ((file * LINES + line) * SHARDS + shard) as u64;
    let mixed = (mixed ^ (mixed >> 7)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
    if mixed.is_multiple_of(5) { 0 } else { 1 + mixed % 97 }
}

/// Odd lines are coverable. A function starts every 20 lines, and its third line has two branches.
fn coverable() -> impl Iterator<Item = usize> + Clone {
    (1..LINES).step_by(2)
}

fn functions() -> impl Iterator<Item = usize> + Clone {
    (1..LINES).step_by(20)
}

fn lcov(out: &mut dyn Write, paths: impl Iterator<Item = String>, shard: usize) -> std::io::Result<()> {
    for (file, path) in paths.enumerate() {
        let hits = |line| hits(file, line, shard);
        writeln!(out, "TN:\nSF:{path}")?;
        functions().try_for_each(|line| writeln!(out, "FN:{line},function_{line}"))?;
        functions().try_for_each(|line| writeln!(out, "FNDA:{},function_{line}", hits(line)))?;
        functions().try_for_each(|line| writeln!(out, "BRDA:{0},0,0,{1}\nBRDA:{0},0,1,0", line + 2, hits(line + 2)))?;
        coverable().try_for_each(|line| writeln!(out, "DA:{line},{}", hits(line)))?;
        writeln!(out, "LF:100\nLH:{}\nend_of_record", coverable().filter(|&line| hits(line) > 0).count())?;
    }
    Ok(())
}

fn cobertura(out: &mut dyn Write) -> std::io::Result<()> {
    writeln!(
        out,
        r#"<?xml version="1.0"?><coverage><sources><source>.</source></sources><packages><package name="all"><classes>"#
    )?;
    for file in 0..FILES {
        writeln!(out, r#"<class name="file_{file}" filename="{}"><methods>"#, path(file))?;
        for line in functions() {
            let first = format!(r#"<line number="{line}" hits="{}"/>"#, hits(file, line, 0));
            writeln!(out, r#"<method name="function_{line}" signature=""><lines>{first}</lines></method>"#)?;
        }
        writeln!(out, "</methods><lines>")?;
        for line in coverable() {
            let branches = if line % 20 == 3 { r#" branch="true" condition-coverage="50% (1/2)""# } else { "" };
            writeln!(out, r#"<line number="{line}" hits="{}"{branches}/>"#, hits(file, line, 0))?;
        }
        writeln!(out, "</lines></class>")?;
    }
    writeln!(out, "</classes></package></packages></coverage>")
}

fn istanbul(out: &mut dyn Write) -> std::io::Result<()> {
    fn by_index(lines: impl Iterator<Item = usize>, value: impl Fn(usize) -> String) -> String {
        lines.enumerate().map(|(index, line)| format!(r#""{index}":{}"#, value(line))).collect::<Vec<_>>().join(",")
    }
    let span = |line: usize| format!(r#"{{"start":{{"line":{line},"column":4}},"end":{{"line":{line},"column":36}}}}"#);
    let statements = by_index(coverable(), span);
    let declared = by_index(functions(), |line| format!(r#"{{"name":"function_{line}","loc":{}}}"#, span(line)));
    let branches = by_index(functions(), |line| format!(r#"{{"type":"if","line":{}}}"#, line + 2));
    for file in 0..FILES {
        let count = |line| hits(file, line, 0).to_string();
        write!(out, r#"{}"{1}":{{"path":"{1}","#, if file == 0 { '{' } else { ',' }, path(file))?;
        write!(out, r#""statementMap":{{{statements}}},"fnMap":{{{declared}}},"branchMap":{{{branches}}},"#)?;
        let taken = by_index(functions(), |line| format!("[{},0]", count(line + 2)));
        writeln!(
            out,
            r#""s":{{{}}},"f":{{{}}},"b":{{{taken}}}}}"#,
            by_index(coverable(), count),
            by_index(functions(), count)
        )?;
    }
    writeln!(out, "}}")
}

/// On the branch topic, 20 lines have changed in one file of every 40. The branch recent lacks 25 of those changes.
pub fn repository(files: usize) -> Result<PathBuf> {
    once(&format!("branches-{files}"), |folder| {
        sh(folder, START)?;
        (0..files).try_for_each(|file| source(folder.join(path(file)), file, 0..0))?;
        commit(folder)?;
        let changed: Vec<usize> = (0..files).step_by(40).collect();
        let (last, earlier) = changed.split_at(25);
        for (branch, edited) in [("recent", earlier), ("topic", last)] {
            sh(folder, &format!("git checkout -qb {branch}"))?;
            edited.iter().try_for_each(|&file| source(folder.join(path(file)), file, 101..121))?;
            commit(folder)?;
        }
        write(folder.join("lcov.info"), |out| lcov(out, (0..files).map(path), 0))?;
        if files == FILES {
            write(folder.join("cobertura.xml"), cobertura)?;
            write(folder.join("istanbul.json"), istanbul)?;
            (0..SHARDS).try_for_each(|shard| {
                write(folder.join(format!("shard-{shard}.info")), |out| lcov(out, (0..files).map(path), shard))
            })?;
        }
        Ok(())
    })
}

/// Every file is named index.js, and moves to another folder with two lines edited. The report is another machine's.
pub fn namesakes(files: usize) -> Result<PathBuf> {
    once(&format!("namesakes-{files}"), |folder| {
        let moved = |file: usize| format!("new/part_{}/index.js", files - file);
        sh(folder, START)?;
        (0..files).try_for_each(|file| source(folder.join(format!("old/part_{file}/index.js")), file, 0..0))?;
        commit(folder)?;
        sh(folder, "git checkout -qb topic; rm -r old")?;
        (0..files).try_for_each(|file| source(folder.join(moved(file)), file, 101..103))?;
        commit(folder)?;
        write(folder.join("lcov.info"), |out| lcov(out, (0..files).map(|file| format!("/ci/job/{}", moved(file))), 0))
    })
}

/// Each file is cut in three, and its thirds go to three new files, so that none is a rename.
pub fn shuffled(files: usize) -> Result<PathBuf> {
    once(&format!("shuffled-{files}"), |folder| {
        sh(folder, START)?;
        (0..files).try_for_each(|file| source(folder.join(format!("old/{file}.c")), file, 0..0))?;
        commit(folder)?;
        for file in 0..files {
            let third = |part: usize| -> std::io::Result<String> {
                let text = std::fs::read_to_string(folder.join(format!("old/{}.c", (file + part) % files)))?;
                Ok(text.split_inclusive('\n').skip(67 * part).take(67).collect())
            };
            write(folder.join(path(file)), |out| (0..3).try_for_each(|part| out.write_all(third(part)?.as_bytes())))?;
        }
        sh(folder, "git checkout -qb topic; rm -r old; echo 'changed: {ignore: [moved]}' > .gatecov.yml")?;
        commit(folder)?;
        write(folder.join("lcov.info"), |out| lcov(out, (0..files).map(path), 0))
    })
}

/// One file of 2 MB on one line, with a statement in every two bytes. If `is_new`, the whole file is new, and otherwise
/// only its last statement is.
pub fn dense(is_new: bool) -> Result<PathBuf> {
    once(if is_new { "dense-new" } else { "dense-edited" }, |folder| {
        let script =
            |name: &str, last: &str| write(folder.join(name), |out| writeln!(out, "{}{last}", "a;".repeat(1_000_000)));
        sh(folder, START)?;
        script(if is_new { "src/notes.txt" } else { "src/a.js" }, "")?;
        commit(folder)?;
        sh(folder, "git checkout -qb topic")?;
        script("src/a.js", "b;")?;
        commit(folder)?;
        write(folder.join("lcov.info"), |out| writeln!(out, "SF:src/a.js\nDA:1,1\nend_of_record"))
    })
}

/// 300 units compiled by gcc and run, with about 91,000 coverable lines.
pub fn build() -> Result<PathBuf> {
    once("build", |folder| {
        for unit in 0..300 {
            write(folder.join(format!("unit_{unit}.c")), |out| {
                for function in 0..43 {
                    writeln!(
                        out,
                        "static int f{function}(int n) {{\n  int a = n + {function};\n  if (a % 3)\n    a *= 2;"
                    )?;
                    writeln!(out, "  else\n    a -= 1;\n  return a;\n}}")?;
                }
                writeln!(out, "int unit_{unit}(int n) {{")?;
                (0..43).try_for_each(|function| writeln!(out, "  n = f{function}(n % 100);"))?;
                writeln!(out, "  return n;\n}}")
            })?;
        }
        write(folder.join("main.c"), |out| {
            writeln!(out, "int main(void) {{")?;
            (0..300).try_for_each(|unit| writeln!(out, "  int unit_{unit}(int); unit_{unit}({unit});"))?;
            writeln!(out, "}}")
        })?;
        sh(folder, "ls *.c | xargs -P 2 -n 20 gcc --coverage -c; gcc --coverage *.o -o app; ./app")
    })
}
