//! The flags that ask for outputs.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cli::overwrite::Output;
use crate::hosts;
use crate::support::problem::Problem;
use crate::support::{Set, files};

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Outputs (a FILE may be - for standard output)")]
pub struct OutputArgs {
    /// The whole result, from which every other output is drawn
    #[arg(long, value_name = "FILE")]
    pub(super) json: Option<PathBuf>,
    /// JUnit XML, with a test case for each rule
    #[arg(long, value_name = "FILE")]
    pub(super) junit: Option<PathBuf>,
    /// The text of the pull-request comment
    #[arg(long, value_name = "FILE")]
    pub(super) markdown: Option<PathBuf>,
    /// SARIF 2.1.0, for code scanning
    #[arg(long, value_name = "FILE")]
    pub(super) sarif: Option<PathBuf>,
    /// GitLab's Code Quality report, with the lines to test
    #[arg(long, value_name = "FILE")]
    pub(super) codequality: Option<PathBuf>,
    /// An SVG badge of total line coverage
    #[arg(long, value_name = "FILE")]
    pub(super) badge: Option<PathBuf>,
    /// A report with annotated source, at DIR/index.html
    #[arg(long, value_name = "DIR")]
    pub(super) html: Option<PathBuf>,
    /// Post the verdict on the pull request, with the token in GATECOV_TOKEN, or for GitHub in GITHUB_TOKEN
    #[arg(long, help_heading = "Comment")]
    pub(super) comment: bool,
    #[command(flatten)]
    pub(super) host: hosts::HostArgs,
}

impl OutputArgs {
    /// Each output's flag and kind, and where it goes.
    fn slots(&mut self) -> [(&'static str, Output, &mut Option<PathBuf>); 7] {
        [
            ("--json", Output::Json, &mut self.json),
            ("--junit", Output::Junit, &mut self.junit),
            ("--markdown", Output::Markdown, &mut self.markdown),
            ("--sarif", Output::Sarif, &mut self.sarif),
            ("--codequality", Output::CodeQuality, &mut self.codequality),
            ("--badge", Output::Badge, &mut self.badge),
            ("--html", Output::Html, &mut self.html),
        ]
    }

    /// Finds the output flags in a command line, even one that clap rejects.
    pub fn from_raw_args(words: &[OsString]) -> Self {
        let mut outputs = Self::default();
        for (flag, _, slot) in outputs.slots() {
            let apart = words.windows(2).find(|pair| pair[0] == flag).map(|pair| PathBuf::from(&pair[1]));
            let joined = words.iter().find_map(|word| word.to_str()?.strip_prefix(flag)?.strip_prefix('='));
            *slot = apart.or(joined.map(PathBuf::from));
        }
        outputs
    }

    /// Keeps the outputs that `keep` accepts. `keep` is given each output's file, which for `--html` is its index.html.
    pub fn filter(&self, mut keep: impl FnMut(Output, &Path) -> bool) -> Self {
        let mut kept = self.clone();
        for (_, kind, slot) in kept.slots() {
            slot.take_if(|path| match kind {
                Output::Html => files::is_stdio(path) || !keep(kind, &path.join("index.html")),
                _ => !keep(kind, path),
            });
        }
        kept
    }

    pub fn names_a_pull_request(&self) -> bool {
        self.host.pr.is_some()
    }

    pub(super) fn takes_standard_output(&self) -> bool {
        let all = [&self.json, &self.junit, &self.markdown, &self.sarif, &self.codequality, &self.badge];
        all.into_iter().flatten().any(|path| files::is_stdio(path))
    }

    /// Fails if any output may not be written. `inputs` are the input files that the command line names.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        if self.html.as_deref().is_some_and(files::is_stdio) {
            return Err(Problem::new("--html takes a folder, not -").into());
        }
        let (_, refusals) = self.partition_writable(inputs);
        refusals.into_iter().next().map_or(Ok(()), Err)
    }

    pub fn only_writable(&self, inputs: &[&Path]) -> Self {
        let (allowed, _) = self.partition_writable(inputs);
        allowed
    }

    /// Returns the outputs that may be written, and an error for each of the others.
    fn partition_writable(&self, inputs: &[&Path]) -> (Self, Vec<anyhow::Error>) {
        let mut seen = Set::default();
        let mut check = |kind: Output, path: &Path| {
            kind.check(path, inputs)?;
            if !path.starts_with("/dev/null") && !seen.insert(files::absolute(path)) {
                let problem = Problem::new(format!("two outputs go to {}", path.display()));
                return Err(problem.help("give each its own file").into());
            }
            Ok(())
        };
        let mut refusals = Vec::new();
        let allowed = self.filter(|kind, path| match check(kind, path) {
            Ok(()) => true,
            Err(refusal) => {
                refusals.push(refusal);
                false
            }
        });
        (allowed, refusals)
    }
}
