//! Repositories of real code, from the registries. Their reports are generated, since their tests are not run.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::generated;
use crate::registry::Release::{self, Crate, Npm, Wheel};
use crate::scratch::{START, commit, once, sh, write};

/// The number of files in an ordinary change.
const ORDINARY: usize = 30;

/// Two releases of one package.
pub struct Project {
    pub name: &'static str,
    old: Release,
    new: Release,
    folder: &'static str,
    /// The `find` expressions that select the product's sources.
    sources: &'static str,
}

const CARGO: Release = Crate("cargo", "0.93.0");
const ROCKSDB: Release = Crate("librocksdb-sys", "0.17.1");
const EFFECT: Release = Npm("effect", "3.14.0");
const DJANGO: Release = Wheel("django", "5.2");
const REACT_NATIVE: Release = Npm("react-native", "0.76.0");

pub const PROJECTS: &[Project] = &[
    Project { name: "Cargo", old: Crate("cargo", "0.80.0"), new: CARGO, folder: "src", sources: "-name '*.rs'" },
    Project {
        name: "RocksDB",
        old: Crate("librocksdb-sys", "0.16.0"),
        new: ROCKSDB,
        folder: "rocksdb",
        sources: r"\( -name '*.cc' -o -name '*.h' \) ! -path '*test*' ! -path '*/java/*' ! -path '*tool*'",
    },
    Project { name: "Effect", old: Npm("effect", "3.10.0"), new: EFFECT, folder: "src", sources: "-name '*.ts'" },
    Project { name: "Django", old: Wheel("django", "4.2"), new: DJANGO, folder: "django", sources: "-name '*.py'" },
];

/// A large file in one language.
pub struct Sample {
    pub language: &'static str,
    release: Release,
    path: &'static str,
}

const fn sample(language: &'static str, release: Release, path: &'static str) -> Sample {
    Sample { language, release, path }
}

pub const SAMPLES: &[Sample] = &[
    sample("C", Crate("libz-sys", "1.1.20"), "src/zlib/deflate.c"),
    sample("C++", ROCKSDB, "rocksdb/db/version_set.cc"),
    sample("Objective-C", REACT_NATIVE, "React/Modules/RCTUIManager.m"),
    sample("Rust", CARGO, "src/cargo/util/toml/mod.rs"),
    sample("Go", Crate("boring-sys", "4.11.0"), "deps/boringssl-fips/util/fipstools/delocate/delocate.go"),
    sample("Python", DJANGO, "django/db/models/query.py"),
    sample("JavaScript", REACT_NATIVE, "Libraries/Animated/AnimatedImplementation.js"),
    sample("TypeScript", EFFECT, "src/internal/fiberRuntime.ts"),
    sample("Java", REACT_NATIVE, "ReactAndroid/src/main/java/com/facebook/react/ReactInstanceManager.java"),
    sample("Kotlin", REACT_NATIVE, "ReactAndroid/src/main/java/com/facebook/react/views/image/ReactImageView.kt"),
    sample("C#", Npm("edge-js", "26.1.0"), "src/double/Edge.js/dotnetcore/coreclrembedding.cs"),
    sample("Swift", Npm("expo-modules-core", "2.0.0"), "ios/Core/AppContext.swift"),
    sample("Ruby", REACT_NATIVE, "scripts/cocoapods/utils.rb"),
    sample("PHP", Npm("kindeditor", "4.1.10"), "php/JSON.php"),
];

impl Project {
    /// The branch main has the old release, and topic the new. The branch recent lacks the edits to `ORDINARY`
    /// files, which are spread evenly over those that differ.
    pub fn repository(&self) -> Result<PathBuf> {
        let (old, new) = (self.old.unpack()?, self.new.unpack()?);
        once(self.name, |folder| {
            sh(folder, START)?;
            self.copy(&old, folder)?;
            commit(folder)?;
            sh(folder, "git checkout -qb recent; rm -r src")?;
            self.copy(&new, folder)?;
            let edited = listed(folder, "git diff --name-only --diff-filter=M")?;
            let ordinary: Vec<&str> = (0..ORDINARY).map(|place| &*edited[place * edited.len() / ORDINARY]).collect();
            sh(folder, &format!("git checkout -q -- {}", ordinary.join(" ")))?;
            commit(folder)?;
            sh(folder, "git checkout -qb topic")?;
            self.copy(&new, folder)?;
            commit(folder)?;
            report(folder)
        })
    }

    fn copy(&self, release: &Path, repository: &Path) -> Result<()> {
        let to = repository.join("src");
        std::fs::create_dir_all(&to)?;
        let script = format!("find . -type f {} | tar -cT - | tar -xmC '{}'", self.sources, to.display());
        sh(&release.join(self.folder), &script)
    }
}

impl Sample {
    /// The branch topic has the file. On main, the first one-line `return` below its middle gives another value.
    pub fn repository(&self) -> Result<PathBuf> {
        let original = self.release.unpack()?.join(self.path);
        once(&format!("one-line-{}", self.language), |folder| {
            let text = std::fs::read_to_string(&original)?;
            let mut lines: Vec<String> = text.lines().map(String::from).collect();
            let path = folder.join("src").join(original.file_name().context("it is no file")?);
            let save = |lines: &[String]| write(path.clone(), |out| writeln!(out, "{}", lines.join("\n")));

            let index = (lines.len() / 2..lines.len()).find(|&index| is_whole_return(&lines[index]));
            let index = index.context("it has no such line")?;
            let earlier = lines[index].replacen("return ", "return 1 + ", 1);
            let real = std::mem::replace(&mut lines[index], earlier);
            sh(folder, START)?;
            save(&lines)?;
            commit(folder)?;
            sh(folder, "git checkout -qb topic")?;
            lines[index] = real;
            save(&lines)?;
            commit(folder)?;
            report(folder)
        })
    }
}

fn is_whole_return(line: &str) -> bool {
    line.trim_start().starts_with("return ")
        && line.ends_with(|last: char| last.is_alphanumeric() || ");".contains(last))
}

/// The lines that a command prints.
fn listed(folder: &Path, command: &str) -> Result<Vec<String>> {
    sh(folder, &format!("{command} > listed.out"))?;
    Ok(std::fs::read_to_string(folder.join("listed.out"))?.lines().map(String::from).collect())
}

/// Writes a report with a record for each indented line that starts with a letter.
fn report(folder: &Path) -> Result<()> {
    let paths = listed(folder, "git ls-files")?;
    write(folder.join("lcov.info"), |out: &mut dyn Write| {
        for (file, path) in paths.iter().enumerate() {
            writeln!(out, "SF:{path}")?;
            let source = std::fs::read(folder.join(path))?;
            for (number, line) in (1..).zip(source.split(|&byte| byte == b'\n')) {
                let code = line.trim_ascii_start();
                if code.len() < line.len() && code.first().is_some_and(u8::is_ascii_alphabetic) {
                    writeln!(out, "DA:{number},{}", generated::hits(file, number, 0))?;
                }
            }
            writeln!(out, "end_of_record")?;
        }
        Ok(())
    })
}
