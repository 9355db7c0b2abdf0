//! Sends a verdict, or the reason that there is none, to every output that was asked for.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::overwrite::Output;
use super::{comment, console, site};
use crate::baseline::Key;
use crate::ci::{Actions, Ci};
use crate::gate::Verdict;
use crate::github::{self, Client, Target};
use crate::render::json::Failure;
use crate::render::markdown::{self, Layout};
use crate::render::{Outcome, actions, badge, json, junit, sarif, terminal};
use crate::repo::{Change, Repo};
use crate::run::{Measured, Session, StoreArgs};
use crate::support::files;
use crate::support::problem::Problem;

/// GitHub drops a larger job summary whole.
const SUMMARY_LIMIT: usize = 1 << 20;
const FILE_BUDGET: usize = 200_000;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Outputs (a FILE may be - for standard output)")]
pub struct OutputArgs {
    /// The whole result, from which every other output is drawn
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// JUnit XML, with a test case for each rule
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// The text of the pull-request comment
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// SARIF 2.1.0, for code scanning
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
    /// An SVG badge of total line coverage
    #[arg(long, value_name = "FILE")]
    badge: Option<PathBuf>,
    /// A report with annotated source, at DIR/index.html
    #[arg(long, value_name = "DIR")]
    html: Option<PathBuf>,
    /// Post the verdict on the pull request, with the token in GITHUB_TOKEN
    #[arg(long, help_heading = "Comment")]
    comment: bool,
    #[command(flatten)]
    github: github::Given,
}

impl OutputArgs {
    fn kinds(&self) -> impl Iterator<Item = (Output, &PathBuf)> {
        let all = [
            (Output::Json, &self.json),
            (Output::Junit, &self.junit),
            (Output::Markdown, &self.markdown),
            (Output::Sarif, &self.sarif),
            (Output::Badge, &self.badge),
        ];
        all.into_iter().filter_map(|(kind, path)| Some((kind, path.as_ref()?)))
    }

    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.kinds().map(|(_, path)| path)
    }

    /// `inputs` are the files that the command line names to be read.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        for (kind, path) in self.kinds() {
            kind.check(path, inputs)?;
        }
        if let Some(folder) = &self.html {
            Output::Html.check(&folder.join("index.html"), inputs)?;
        }
        let mut seen = crate::support::Set::default();
        let repeated = self.files().find(|path| !path.starts_with("/dev/null") && !seen.insert(files::absolute(path)));
        match (repeated, self.html.as_deref().is_some_and(files::is_stdio)) {
            (Some(path), _) => {
                Err(Problem::new(format!("two outputs go to {}", path.display())).help("give each its own file").into())
            }
            (_, true) => Err(Problem::new("--html takes a folder, not -").into()),
            _ => Ok(()),
        }
    }
}

pub struct Publisher<'a> {
    pub args: &'a OutputArgs,
    pub ci: &'a Ci,
    pub store: &'a StoreArgs,
    pub repo: Option<&'a Repo>,
}

impl Publisher<'_> {
    /// What is judged, as people know it.
    fn commit(&self) -> Option<String> {
        let pull_request = self.ci.pull_request.as_ref();
        if let Some(proposed) = pull_request.and_then(|pull| pull.head.clone()) {
            return Some(proposed);
        }
        let repo = self.repo?;
        let head = repo.head().ok()??;
        let commit = repo.commit(&head).ok()?;
        if pull_request.is_some() && commit.is_jenkins_merge() { commit.parents.into_iter().next() } else { Some(head) }
    }

    fn key(&self) -> Option<&str> {
        self.store.key.as_ref().and_then(Key::given)
    }

    /// Adds what `comment --from` will need.
    pub fn stamped(&self, verdict: Verdict) -> Verdict {
        Verdict { key: self.key().map(String::from), pull_request: self.ci.pull_request.clone(), ..verdict }
    }

    /// For people, wherever an output has not taken standard output.
    fn tell(&self, text: &str) -> Result<()> {
        if self.args.files().any(|path| files::is_stdio(path)) {
            console::aside(text);
            return Ok(());
        }
        console::print(text)
    }

    pub fn verdict(&self, verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Result<()> {
        self.tell(&terminal::render(verdict))?;
        if let Some(folder) = &self.args.html {
            site::write_verdict(folder, verdict, measured, session)?;
        }
        self.write_files(Ok(verdict)).into_iter().collect::<Result<()>>()?;
        if let Some(runner) = &self.ci.actions {
            let since_head = self.since_pull_request_head(verdict, measured, session);
            self.tell(&actions::annotations(verdict, |path, line| {
                match since_head.as_ref().and_then(|change| change.to(path)) {
                    Some(file) => Some((file.old_path.as_ref()?.to_string(), file.trace_back(line)?)),
                    None => Some((path.into(), line)),
                }
            }))?;
            self.write_for_runner(runner, Ok(verdict));
        }
        self.comment(Ok(verdict));
        Ok(())
    }

    pub fn failure(&self, problem: &Problem) {
        console::aside(&terminal::error(problem));
        let page = self.args.html.iter().map(|folder| site::write_failure(folder, problem));
        for error in page.chain(self.write_files(Err(problem))).filter_map(Result::err).map(|error| Problem::of(&error))
        {
            if error.what != problem.what {
                console::aside(&terminal::error(&error));
            }
        }
        if let Some(runner) = &self.ci.actions {
            let _ = self.tell(&actions::message("error", problem));
            self.write_for_runner(runner, Err(problem));
        }
        self.comment(Err(problem));
    }

    /// Standard output comes last and only once, so that it never holds a verdict and then an error.
    fn write_files(&self, outcome: Outcome<'_>) -> Vec<Result<()>> {
        let args = self.args;
        let failure = outcome
            .map_err(|problem| Failure::new(problem, self.key().map(String::from), self.ci.pull_request.clone()));
        type Fill<'f> = &'f dyn Fn(&mut dyn Write) -> std::io::Result<()>;
        let mut outputs: [(&Option<PathBuf>, Fill<'_>); 5] = [
            (&args.junit, &|out| out.write_all(junit::render(outcome).as_bytes())),
            (&args.json, &|out| json::write(failure.as_ref().copied(), out)),
            (&args.markdown, &|out| out.write_all(self.markdown(outcome, FILE_BUDGET).as_bytes())),
            (&args.sarif, &|out| json::value(&sarif::render(outcome), out)),
            (&args.badge, &|out| out.write_all(badge::render(outcome).map_err(std::io::Error::other)?.as_bytes())),
        ];
        outputs.sort_by_key(|(path, _)| path.as_deref().is_some_and(files::is_stdio));
        let mut results: Vec<Result<()>> = Vec::new();
        for (path, fill) in outputs {
            if outcome.is_err() || results.iter().all(Result::is_ok) {
                results.extend(path.as_deref().map(|path| files::write_with(path, fill)));
            }
        }
        results
    }

    fn markdown(&self, outcome: Outcome<'_>, budget: usize) -> String {
        let commit = self.commit();
        let layout = Layout {
            budget,
            web_url: self.ci.actions.as_ref().and(self.ci.hosting.address.as_deref()),
            key: self.key(),
            commit: commit.as_deref(),
        };
        markdown::render(outcome, layout)
    }

    /// The merge commit was tested, but GitHub shows annotations on the pull request's own last commit.
    fn since_pull_request_head(&self, verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Option<Change> {
        let head = self
            .ci
            .pull_request
            .as_ref()?
            .head
            .as_deref()
            .filter(|_| verdict.files.iter().any(|file| file.has_lines_to_test()))?;
        let change = self
            .repo?
            .obtain(head, session.remote.as_ref())
            .and_then(|head| session.change_since(Some(&head), &measured.tracked));
        change
            .map_err(|error| {
                self.warn(&error.context("annotations are at the tested commit's lines, not the pull request's"))
            })
            .ok()
    }

    fn write_for_runner(&self, runner: &Actions, outcome: Outcome<'_>) {
        let summary = runner.summary_file.as_ref().map(|path| {
            let used = path.metadata().map_or(0, |file| file.len() as usize);
            (path, self.markdown(outcome, FILE_BUDGET.min(SUMMARY_LIMIT.saturating_sub(used + 1))) + "\n")
        });
        for (path, text) in
            summary.into_iter().chain(runner.output_file.as_ref().map(|path| (path, actions::outputs(outcome))))
        {
            let appended = std::fs::File::options()
                .create(true)
                .append(true)
                .open(path)
                .and_then(|mut file| file.write_all(text.as_bytes()));
            appended.unwrap_or_else(|error| self.warn(&files::cannot_write(path, &error).into()));
        }
    }

    fn comment(&self, outcome: Outcome<'_>) {
        if self.args.comment
            && let Err(error) = self.post(outcome)
        {
            self.warn(&error.context(comment::NOT_POSTED));
        }
    }

    fn post(&self, outcome: Outcome<'_>) -> Result<()> {
        anyhow::ensure!(!self.store.offline, "--offline is set");
        let number = self.args.github.pr.or(self.ci.pull_request.as_ref().map(|pull| pull.number));
        let number =
            number.ok_or_else(|| Problem::new("this run is not for a pull request").help("name one with --pr"))?;
        let remote_url = self.repo.and_then(Repo::remote_url);
        let client = Client::new(Target::find(&self.args.github, self.ci, remote_url.as_deref())?)?;
        let key = self.store.key.clone().unwrap_or_default();
        let commit = self.commit();
        let is_judged = |head: &str| self.has_judged(number, head);
        let post = comment::Post { number, key: &key, outcome, commit: commit.as_deref(), is_judged: &is_judged };
        self.tell(&post.send(&client)?)
    }

    /// Where CI does not name the run's commit, the job may have merged or added to it.
    fn has_judged(&self, number: u64, head: &str) -> bool {
        match (self.ci.pull_request.as_ref().and_then(|pull| pull.head_if_it_is(number)), self.repo) {
            (Some(proposed), _) => proposed == head,
            (None, Some(repo)) => repo.head_holds(head).unwrap_or(true),
            (None, None) => true,
        }
    }

    fn warn(&self, error: &anyhow::Error) {
        comment::warn(self.ci, error);
    }
}
