//! Sends a verdict, or the reason that there is none, to every output that was asked for.

mod args;
mod host;
mod placement;
mod runner;

use std::cell::OnceCell;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

pub use args::OutputArgs;

use super::overwrite::Output;
use super::{console, html_folder};
use crate::baseline::Key;
use crate::ci::{Ci, PullRequest};
use crate::gate::Verdict;
use crate::hosts::HostedRepo;
use crate::render::json::Failure;
use crate::render::markdown::{self, Dialect, Layout};
use crate::render::{Outcome, badge, codequality, json, junit, sarif, terminal};
use crate::repo::Repo;
use crate::run::{Measured, Session, StoreArgs};
use crate::support::files;
use crate::support::problem::Problem;
use placement::Placement;

/// The most bytes of Markdown in a file or a job's summary.
const FILE_BUDGET: usize = 200_000;

/// Overwrites each existing output file with `problem`, so that a run that is killed leaves no earlier result behind.
pub fn invalidate_outputs(outputs: &OutputArgs, store: &StoreArgs, problem: &Problem) {
    let earlier = outputs.filter(|_, path| files::is_regular(path));
    // A file that cannot be written is reported when there is a result for it.
    Publisher::new(&earlier, &Ci::default(), store, None).write_failure(problem);
}

pub struct Publisher<'a> {
    args: &'a OutputArgs,
    ci: &'a Ci,
    store: &'a StoreArgs,
    repo: Option<&'a Repo>,
    /// Git is asked once, and only if an output needs it.
    remote_url: OnceCell<Option<String>>,
}

impl<'a> Publisher<'a> {
    pub fn new(args: &'a OutputArgs, ci: &'a Ci, store: &'a StoreArgs, repo: Option<&'a Repo>) -> Self {
        Self { args, ci, store, repo, remote_url: OnceCell::new() }
    }

    fn key(&self) -> Option<&str> {
        self.store.key.as_ref().and_then(Key::given)
    }

    /// Adds the key and the pull request, which `comment --from` needs.
    pub fn with_comment_context(&self, verdict: Verdict) -> Verdict {
        Verdict { key: self.key().map(String::from), pull_request: self.pull_request(), ..verdict }
    }

    fn pull_request(&self) -> Option<PullRequest> {
        let pull = self.ci.pull_request.clone()?;
        let head = pull.head.and(self.commit());
        Some(PullRequest { head, merged_locally: self.is_merged_locally(), ..pull })
    }

    /// Prints text for people: to standard output, or to standard error if an output is written to standard output.
    fn print(&self, text: &str) -> Result<()> {
        if self.args.takes_standard_output() {
            console::eprint(text);
            return Ok(());
        }
        console::print(text)
    }

    /// Like `print`, for lines that only report what was done. `--quiet` suppresses them.
    fn print_status(&self, text: &str) -> Result<()> {
        if console::is_quiet() { Ok(()) } else { self.print(text) }
    }

    pub fn verdict(&self, verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Result<()> {
        self.print(&console::verdict_text(verdict))?;
        if let Some(folder) = &self.args.html {
            html_folder::write_verdict(folder, verdict, measured, session)?;
        }
        let placement = self.placement(verdict, measured, session);
        if let Some(error) = self.write_files(Ok(verdict), &placement).pop() {
            return Err(error);
        }
        self.report_to_runner(Ok(verdict), &placement)?;
        self.post_to_host(Ok(verdict), &placement);
        Ok(())
    }

    pub fn failure(&self, problem: &Problem) {
        console::eprint(&terminal::error(problem));
        let placement = Placement::default();
        for error in self.write_failure(problem) {
            let error = Problem::of(&error);
            if error.what != problem.what {
                console::eprint(&terminal::error(&error));
            }
        }
        // Standard output may be what failed.
        let _ = self.report_to_runner(Err(problem), &placement);
        self.post_to_host(Err(problem), &placement);
    }

    /// Writes `problem` to every output, and returns the errors. An earlier result that cannot be replaced is removed.
    fn write_failure(&self, problem: &Problem) -> Vec<anyhow::Error> {
        let mut errors = Vec::new();
        if let Some(folder) = &self.args.html
            && let Err(error) = html_folder::write_failure(folder, problem)
        {
            Output::Html.discard_earlier(&folder.join("index.html"));
            errors.push(error);
        }
        errors.extend(self.write_files(Err(problem), &Placement::default()));
        errors
    }

    /// Writes the output files, and returns the errors. Writing a verdict stops at the first error, but a failure is
    /// written to every file that accepts it. Standard output is written last and only once, so that it never holds a
    /// verdict followed by an error.
    fn write_files(&self, outcome: Outcome<'_>, placement: &Placement) -> Vec<anyhow::Error> {
        let args = self.args;
        let failure =
            outcome.map_err(|problem| Failure::new(problem, self.key().map(String::from), self.pull_request()));
        let at_head = |path: &str, line| placement.at_head(path, line);
        type Fill<'f> = &'f dyn Fn(&mut dyn Write) -> std::io::Result<()>;
        let mut outputs: [(Output, &Option<PathBuf>, Fill<'_>); _] = [
            (Output::Junit, &args.junit, &|out| out.write_all(junit::render(outcome).as_bytes())),
            (Output::Json, &args.json, &|out| json::write(failure.as_ref().copied(), out)),
            (Output::Markdown, &args.markdown, &|out| {
                out.write_all(self.markdown(outcome, placement, None, FILE_BUDGET).as_bytes())
            }),
            (Output::Sarif, &args.sarif, &|out| json::value(&sarif::render(outcome), out)),
            (Output::CodeQuality, &args.codequality, &|out| {
                json::value(&codequality::render(outcome, &at_head, self.key()), out)
            }),
            (Output::Badge, &args.badge, &|out| {
                out.write_all(badge::render(outcome).map_err(std::io::Error::other)?.as_bytes())
            }),
        ];
        outputs.sort_by_key(|(_, path, _)| path.as_deref().is_some_and(files::is_stdio));
        let mut errors = Vec::new();
        for (kind, path, fill) in outputs {
            if let Some(path) = path
                && let Err(error) = files::write_with(path, fill)
            {
                errors.push(error);
                if outcome.is_ok() {
                    break;
                }
                kind.discard_earlier(path);
            }
        }
        errors
    }

    /// If `dialect` is None, the host's own dialect is used.
    fn markdown(&self, outcome: Outcome<'_>, placement: &Placement, dialect: Option<Dialect>, budget: usize) -> String {
        let hosted = HostedRepo::find(&self.args.host, self.ci, self.remote_url());
        let link = |path: &str, lines| placement.link(&hosted, path, lines);
        let commit = self.commit();
        let dialect = dialect.unwrap_or(hosted.dialect());
        markdown::render(outcome, Layout { budget, dialect, link: &link, key: self.key(), commit: commit.as_deref() })
    }

    fn remote_url(&self) -> Option<&str> {
        self.remote_url.get_or_init(|| self.repo?.remote_url()).as_deref()
    }

    fn warn(&self, error: &anyhow::Error) {
        console::warn(self.ci, error);
    }
}
