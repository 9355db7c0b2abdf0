//! Finds the gcov that can read a compiler's files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::toolchain::{Compiler, Toolchain, Version};
use crate::capture::{installed, llvm};
use crate::support::files::shown;
use crate::support::problem::Problem;
use crate::support::process::Process;

pub struct Gcov {
    /// The program, and any arguments that it needs first.
    words: Vec<PathBuf>,
    /// None for `llvm-cov gcov`.
    version: Option<Version>,
}

impl Gcov {
    /// The tool that the user named. Fails if it cannot read `toolchain`'s files; `example` is one of them, for the error.
    pub fn named(name: &str, toolchain: Toolchain, example: &Path) -> Result<Self> {
        let tool = Self::probe(words_of(name)).context("the gcov tool that was named does not work")?;
        if tool.reads(toolchain.version) {
            return Ok(tool);
        }
        let mut problem = none_fits(toolchain, example, &[tool.description()]);
        if toolchain.is_tested() {
            problem = problem.help("or leave out --gcov-tool and GCOV: gatecov reads this compiler's files itself");
        }
        Err(problem.into())
    }

    /// The first installed tool that can read `toolchain`'s files.
    pub fn installed(toolchain: Toolchain, example: &Path) -> Result<Self, Problem> {
        let mut candidates: Vec<Vec<PathBuf>> = Vec::new();
        if toolchain.compiler == Compiler::Gcc {
            candidates.extend(installed::versions_of("gcov").into_iter().map(|program| vec![program]));
        }
        if toolchain.version.may_be_clang() {
            for program in llvm::tools::candidates("llvm-cov", "LLVM_COV") {
                candidates.push(vec![program, "gcov".into()]);
            }
        }
        let mut tried = Vec::new();
        for words in candidates {
            match Self::probe(words) {
                Ok(tool) if tool.reads(toolchain.version) => return Ok(tool),
                Ok(tool) => tried.push(tool.description()),
                Err(_) => {}
            }
        }
        Err(none_fits(toolchain, example, &tried))
    }

    fn probe(words: Vec<PathBuf>) -> Result<Self> {
        let mut tool = Self { words, version: None };
        let banner = tool.command().arg("--version").text()?;
        if !banner.contains("LLVM") {
            let unknown = || Problem::new(format!("{} does not say which gcov it is", tool.description()));
            tool.version = Some(gnu_version(&banner).ok_or_else(unknown)?);
        }
        Ok(tool)
    }

    fn reads(&self, files: Version) -> bool {
        match self.version {
            None => files.may_be_clang(),
            // gcov before 4.9 writes only annotated source, so it is not used. llvm-cov can read those versions' files.
            Some(own) if own.major <= 4 => own == files && own.minor >= 9,
            Some(own) => own.major == files.major,
        }
    }

    pub fn writes_json(&self) -> bool {
        self.version.is_some_and(Version::has_json)
    }

    pub fn command(&self) -> Process {
        // gcov's warnings are matched by their text, so they must be in English.
        Process::new(self.words[0].clone()).args(&self.words[1..]).env("LC_ALL", "C")
    }

    fn description(&self) -> String {
        let name = self.words.iter().map(|word| word.display().to_string()).collect::<Vec<_>>().join(" ");
        match self.version {
            Some(version) => format!("{name} ({version})"),
            None => name,
        }
    }
}

fn none_fits(toolchain: Toolchain, example: &Path, tried: &[String]) -> Problem {
    Problem::new(format!("no gcov here can read {}, which {toolchain} wrote", shown(example)))
        .fact("found", if tried.is_empty() { "none".into() } else { tried.join(", ") })
        .help(format!("install {}, or name the compiler's own with --gcov-tool", toolchain.tool()))
}

/// "llvm-cov-19 gcov" is a program and its first argument; a path with spaces is one program.
fn words_of(tool: &str) -> Vec<PathBuf> {
    let mut words: Vec<PathBuf> = match which::which(tool) {
        Ok(program) => vec![program],
        Err(_) => tool.split_whitespace().map(PathBuf::from).collect(),
    };
    // The tool will run in another folder, so a relative path to it would not work.
    words[0] = which::which(&words[0]).unwrap_or_else(|_| words[0].clone());
    if words.len() == 1 && words[0].file_name().is_some_and(|name| name.to_string_lossy().starts_with("llvm-cov")) {
        words.push("gcov".into());
    }
    words
}

/// The version after the vendor's brackets,
/// as in "gcov (Arm GNU Toolchain 13.2.rel1 (Build arm-13.7)) 13.2.1 20231009".
fn gnu_version(banner: &str) -> Option<Version> {
    let first_line = banner.lines().next()?;
    let after_vendor = first_line.split(") ").skip(1);
    after_vendor.chain([first_line]).flat_map(str::split_whitespace).find_map(|word| {
        let mut parts = word.split('.');
        Some(Version { major: parts.next()?.parse().ok()?, minor: parts.next()?.parse().ok()? })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_is_gccs_and_not_the_vendors() {
        for (banner, version) in [
            ("gcov (Debian 12.2.0-14+deb12u1) 12.2.0", "12.2"),
            ("gcov (crosstool-NG 1.24.0) 8.3.0", "8.3"),
            ("gcov (GCC) 8.5.0 20210514 (Red Hat 8.5.0-4)", "8.5"),
            ("arm-none-eabi-gcov (Arm GNU Toolchain 13.2.rel1 (Build arm-13.7)) 13.2.1 20231009", "13.2"),
        ] {
            assert_eq!(gnu_version(banner).unwrap().to_string(), version);
        }
    }
}
