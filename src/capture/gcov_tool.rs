//! Finds the gcov that can read a compiler's files.

use std::path::PathBuf;

use anyhow::Result;

use super::gcov_files::Version;
use super::{installed, llvm_tools};
use crate::support::files::shown;
use crate::support::problem::Problem;
use crate::support::process::Process;

pub struct Gcov {
    words: Vec<PathBuf>,
    /// None for `llvm-cov gcov`.
    version: Option<Version>,
}

impl Gcov {
    /// The tool for `wanted`, of which `example` is a file. A tool that the user names is the only one tried.
    pub fn find(wanted: Version, example: &std::path::Path, named: Option<&str>) -> Result<Self> {
        let mut tried = Vec::new();
        let named =
            named.map(str::to_owned).or_else(|| std::env::var("GCOV").ok()).filter(|tool| !tool.trim().is_empty());
        let gnu = || installed("gcov").into_iter().map(|program| vec![program]);
        let llvm =
            || llvm_tools::candidates("llvm-cov", "LLVM_COV").into_iter().map(|program| vec![program, "gcov".into()]);
        let candidates: Vec<Vec<PathBuf>> = match &named {
            Some(tool) => vec![words_of(tool)],
            None if wanted.may_be_clang() => gnu().chain(llvm()).collect(),
            None => gnu().collect(),
        };
        for words in candidates {
            match Self::probe(words) {
                Ok(tool) if tool.reads(wanted) => return Ok(tool),
                Ok(tool) => tried.push(tool.description()),
                Err(error) if named.is_some() => {
                    return Err(error.context("the gcov tool that was named does not work"));
                }
                Err(_) => {}
            }
        }
        let (compiler, tool) = match wanted.major {
            ..=4 => ("clang, or GCC".to_owned(), "llvm-cov (the llvm package)".to_owned()),
            major => ("GCC".to_owned(), format!("gcov-{major}")),
        };
        Err(Problem::new(format!("no gcov here can read {}, which {compiler} {wanted} wrote", shown(example)))
            .fact("found", if tried.is_empty() { "none".into() } else { tried.join(", ") })
            .help(format!("install {tool}, or name the compiler's own with --gcov-tool"))
            .into())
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
            // Before 4.9 there is no output but the annotated source, and llvm-cov reads those files too.
            Some(own) if own.major <= 4 => own == files && own.minor >= 9,
            Some(own) => own.major == files.major,
        }
    }

    pub fn writes_json(&self) -> bool {
        self.version.is_some_and(|version| version.major >= 9)
    }

    pub fn command(&self) -> Process {
        let (program, arguments) =
            self.words.split_first().map_or((None, &[][..]), |(first, rest)| (Some(first), rest));
        // Its warnings are read, so they must be in English.
        Process::new(program.cloned().unwrap_or_default()).args(arguments).env("LC_ALL", "C")
    }

    fn description(&self) -> String {
        let name = self.words.iter().map(|word| word.display().to_string()).collect::<Vec<_>>().join(" ");
        self.version.map_or(name.clone(), |version| format!("{name} ({version})"))
    }
}

/// "llvm-cov-19 gcov" is a program and its first argument; a path with spaces is one program.
fn words_of(tool: &str) -> Vec<PathBuf> {
    let mut words: Vec<PathBuf> = match which::which(tool) {
        Ok(program) => vec![program],
        Err(_) => tool.split_whitespace().map(PathBuf::from).collect(),
    };
    // It will run in another folder.
    words[0] = which::which(&words[0]).unwrap_or_else(|_| words[0].clone());
    if words.len() == 1 && words[0].file_name().is_some_and(|name| name.to_string_lossy().starts_with("llvm-cov")) {
        words.push("gcov".into());
    }
    words
}

/// The version after the vendor's brackets,
/// as in "gcov (Arm GNU Toolchain 13.2.rel1 (Build arm-13.7)) 13.2.1 20231009".
fn gnu_version(banner: &str) -> Option<Version> {
    let after_vendor = banner.lines().next()?.split(") ").skip(1).chain(banner.lines().take(1));
    after_vendor.flat_map(str::split_whitespace).find_map(|word| {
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
