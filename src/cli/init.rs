//! `gatecov init`: a first policy and workflow. It overwrites nothing.

mod codecov;
mod entries;
mod exclusions;
mod recipes;
mod starter;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;

use super::console;
use crate::ci::Ci;
use crate::coverage::{Code, Ratio, RepoPath};
use crate::guards::set_aside;
use crate::policy::{FILE_NAMES, Policy};
use crate::repo::base::{Facts, Finder};
use crate::repo::{Repo, Tracked};
use crate::reports::{Found, Unconverted, usual};
use crate::resolve::gather::Gatherer;
use crate::run::{ReportArgs, Session, StoreArgs};
use crate::support::problem::Problem;
use crate::support::text::{plural, some_of};
use crate::support::{escape, files};
use crate::syntax::role;
use codecov::Codecov;
use recipes::Recipe;
use starter::Starter;

const SCHEMA_FILE: &str = ".gatecov.schema.json";
const WORKFLOW_FILE: &str = ".github/workflows/coverage.yml";
const WORKFLOW: &str = include_str!("workflow.yml");

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    reports: ReportArgs,
    /// Write a GitHub Actions workflow too
    #[arg(long)]
    github: bool,
    /// Where the workflow finds gatecov's Action
    #[arg(long, value_name = "OWNER/NAME@REF", requires = "github")]
    action: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let repo = Repo::required()?;
    let ci = Ci::default();
    let store = StoreArgs { offline: true, ..StoreArgs::default() };
    let session = Session::open(Some(&repo), &ci, &store)?;
    let tracked = repo.tracked()?;
    let recipes = Recipe::for_repository(&tracked);
    match session.policy_file()? {
        Some(existing) if args.github => console::say(&left_as_it_is(&existing))?,
        Some(existing) => {
            return Err(Problem::new(left_as_it_is(&existing)).help("to start again, move it away").into());
        }
        None if args.reports.reports.is_empty()
            && let found = usual::find(&tracked, role::is_own_package)
            && found.sources.is_empty() =>
        {
            start_without_report(&session, &tracked, &found.unconverted, &recipes)?
        }
        None => write_policy(&session, &args.reports, &tracked)?,
    }
    if args.github {
        let branch = Finder::new(&repo, &session.remotes, Facts::default()).default_branch().unwrap_or("main".into());
        write_workflow(repo.root(), &recipes, &branch, args.action.as_deref())?;
    }
    Ok(())
}

/// Carries over any codecov.yml, and says how to make a report.
fn start_without_report(
    session: &Session<'_>,
    tracked: &Tracked,
    unconverted: &[Unconverted],
    recipes: &[&Recipe],
) -> Result<()> {
    match Codecov::find(tracked)? {
        Some(codecov) => {
            write_files(session, &Starter { codecov: Some(codecov), ..Starter::default() })?;
            console::say(
                "There is no coverage report here yet, so the policy names none, \
                 and `gatecov check` will look in the usual places.",
            )?;
        }
        None => console::say(
            "There is no coverage report yet, so no policy was written. \
             Make a report, then run `gatecov init` again.",
        )?,
    }
    if let Some(problem) = Unconverted::problem(unconverted) {
        console::say(&problem.in_brief())?;
    }
    for recipe in recipes {
        console::print(&recipe.advice())?;
    }
    if recipes.is_empty() {
        console::say("Any tool that writes lcov, Cobertura or another common format will do: `gatecov init REPORT`.")?;
    }
    Ok(())
}

fn write_policy(session: &Session<'_>, reports: &ReportArgs, tracked: &Tracked) -> Result<()> {
    let (Found { sources, .. }, raw) = session.sources(reports, &Policy::empty()?, tracked)?;
    let gatherer = Gatherer { tracked, path_map: &[], raw: &raw, in_scope: &|_| true, trace: None };
    let gathered = gatherer.gather(&sources)?;
    let doubtful = exclusions::doubtful_tests(tracked, &gathered);
    let codecov = Codecov::find(tracked)?;
    // Codecov's targets were set with those files in the total.
    let beside_the_product = match codecov {
        Some(_) => BTreeSet::new(),
        None => exclusions::beside_the_product(tracked, &gathered, &doubtful),
    };
    let mut starter = Starter {
        reports: entries::of(tracked.root(), &reports.reports, &raw, &sources, &gathered),
        beside_the_product,
        unmeasured: Vec::new(),
        codecov,
    };
    let policy = Policy::from_text(FILE_NAMES[0], &starter.text(SCHEMA_FILE))?;
    starter.unmeasured = exclusions::unmeasured(&policy, tracked, &gathered)?;
    write_files(session, &starter)?;

    let counted = gathered.files.iter().filter(|(path, _)| policy.scope.holds(path));
    let lines: Ratio = counted.clone().map(|(_, file)| file.totals().lines).sum();
    let names = some_of(gathered.reports.iter().map(|report| &report.name), 4);
    console::say(&format!("Today: lines {lines} in {}, from {names}", plural(counted.count(), "file")))?;
    for line in what_is_left_out(&starter, &doubtful) {
        console::say(&line)?;
    }
    // What a report lacks is best mended before the policy is relied on.
    console::notices(gathered.notices.into_iter().filter(|notice| notice.is(Code::UnmatchedPath)).collect());
    console::print(concat!(
        "\nNext:\n",
        "  gatecov check                  judge your change\n",
        "  gatecov baseline save --push   on the default branch, to catch regressions\n",
        "  gatecov hook install           to judge each push first\n",
    ))
}

fn write_files(session: &Session<'_>, starter: &Starter) -> Result<()> {
    let text = starter.text(SCHEMA_FILE);
    // A policy that does not load would be worse than none.
    Policy::from_text(FILE_NAMES[0], &text)?;
    create(&session.root.join(FILE_NAMES[0]), &text)?;
    create(&session.root.join(SCHEMA_FILE), &Policy::schema()?)?;
    for line in starter.codecov.iter().flat_map(|codecov| &codecov.account) {
        console::say(line)?;
    }
    Ok(())
}

fn what_is_left_out(starter: &Starter, doubtful: &[&RepoPath]) -> Vec<String> {
    const NAMED: usize = 10;
    let mut lines = Vec::new();
    if !starter.beside_the_product.is_empty() {
        lines.push(format!("Excluded as not the product: {}", some_of(&starter.beside_the_product, NAMED)));
    }
    if !starter.unmeasured.is_empty() {
        lines.push(format!(
            "Excluded, since an edit would fail for being in no report: {}. \
             Take each off the list once a test loads it.",
            some_of(starter.unmeasured.iter().map(|path| &**path), NAMED)
        ));
    }
    if let Some(first) = doubtful.first() {
        lines.push(format!(
            "Taken for tests by name alone: {}. For product code, {}",
            some_of(doubtful.iter().map(|path| &***path), NAMED),
            set_aside::offer(first)
        ));
    }
    lines
}

fn write_workflow(root: &Path, recipes: &[&Recipe], branch: &str, action: Option<&str>) -> Result<()> {
    let commands: String = match recipes.first() {
        Some(recipe) => recipe.commands().map(|command| format!("          {command}\n")).collect(),
        None => "          echo 'Run the tests with coverage here.' && exit 1\n".into(),
    };
    let text = WORKFLOW
        .replace("          @COMMANDS@\n", &commands)
        .replace("@ACTION@", &escape::yaml(action.unwrap_or("OWNER/gatecov@main")))
        .replace("@BRANCH@", &escape::yaml(branch));
    if create(&root.join(WORKFLOW_FILE), &text)? && action.is_none() {
        console::say("In it, replace OWNER with the owner of your copy of gatecov, and check the test commands")?;
    }
    Ok(())
}

/// Returns whether the file was written.
fn create(path: &Path, text: &str) -> Result<bool> {
    if path.symlink_metadata().is_ok() {
        console::say(&left_as_it_is(path))?;
        return Ok(false);
    }
    files::write(path, text)?;
    console::say(&format!("Wrote {}", files::shown(path)))?;
    Ok(true)
}

fn left_as_it_is(path: &Path) -> String {
    format!("{} exists already, and was left as it is", files::shown(path))
}
