//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::baseline::Key;
use crate::capture;
use crate::coverage::Percent;
use crate::reports::ReportPattern;

#[derive(Debug, Clone, Default, Args)]
pub struct ReportArgs {
    /// A report file, a glob, a folder (of reports or of raw build output), or - for standard input
    #[arg(value_name = "REPORT")]
    pub reports: Vec<String>,
    /// For .profraw and .profdata files: an instrumented program or library, or a glob or a folder of them
    #[arg(long, value_name = "BINARY", help_heading = "Raw builds")]
    pub object: Vec<PathBuf>,
    /// The architecture to read from a universal binary
    #[arg(long, help_heading = "Raw builds")]
    pub arch: Option<String>,
    /// Run this gcov on .gcno and .gcda files, which gatecov otherwise reads itself where it can [default: $GCOV]
    #[arg(long, value_name = "PROGRAM", help_heading = "Raw builds")]
    pub gcov_tool: Option<String>,
    /// The build folder with the .gcno files, where the .gcda files were moved
    #[arg(long, value_name = "DIR", help_heading = "Raw builds")]
    pub gcno_dir: Vec<PathBuf>,
}

impl ReportArgs {
    pub fn wanted(&self) -> Vec<ReportPattern> {
        self.reports
            .iter()
            .map(|pattern| ReportPattern { pattern: pattern.clone(), ..ReportPattern::default() })
            .collect()
    }

    /// The reports and programs, as they were typed.
    pub fn named(&self) -> Vec<&Path> {
        self.reports.iter().map(Path::new).chain(self.object.iter().map(PathBuf::as_path)).collect()
    }

    pub fn raw_options(&self) -> capture::Options {
        capture::Options {
            gcov_tool: self.gcov_tool.clone(),
            gcno_dirs: self.gcno_dir.clone(),
            objects: self.object.clone(),
            arch: self.arch.clone(),
        }
    }
}

/// What it takes to find the policy and the baselines.
#[derive(Debug, Clone, Default, Args)]
pub struct StoreArgs {
    /// The policy [default: .gatecov.yml or .gatecov.yaml at the repository's root]
    #[arg(long, value_name = "FILE")]
    pub policy: Option<PathBuf>,
    /// Keeps the baselines and the comment of one matrix job apart from the others'
    #[arg(long, value_name = "NAME")]
    pub key: Option<Key>,
    /// Keep baselines in this folder, whatever the policy says
    #[arg(long, value_name = "DIR")]
    pub store_dir: Option<PathBuf>,
    /// Never use the network
    #[arg(long)]
    pub offline: bool,
}

#[derive(Debug, Clone, Default, Args)]
pub struct ChangeArgs {
    /// The branch or commit that the change is for [default: from CI, else the remote's default branch]
    #[arg(long, value_name = "REV")]
    pub base: Option<String>,
    /// In CI, judge a push from its branch's previous tip, as on the default branch: for develop or a release branch
    #[arg(long)]
    pub long_lived: bool,
    /// Take the change from a unified diff, or from standard input with -
    #[arg(long, value_name = "FILE")]
    pub diff: Option<PathBuf>,
    /// A saved baseline, or any report of the base commit [default: the stored one]
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// A report of Stryker, Mull, PIT or cargo-mutants, or a glob or a folder of them: shows the mutants that survive
    #[arg(long, value_name = "REPORT")]
    pub mutants: Vec<String>,
    /// Use the policy as the base has it, so that a change cannot lower its own bar
    #[arg(long)]
    pub policy_from_base: bool,
    /// The minimum for total line coverage
    #[arg(long, value_name = "PERCENT")]
    pub min_total: Option<Percent>,
    /// The minimum for changed lines
    #[arg(long, value_name = "PERCENT")]
    pub min_changed: Option<Percent>,
    /// Count only these files, in place of the policy's `include` (gitignore syntax)
    #[arg(long, value_name = "GLOB")]
    pub include: Vec<String>,
    /// Leave out these files, beside the policy's `exclude`
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<String>,
}
