//! `gatecov init`: writes a first policy and workflow. It overwrites nothing.

use std::path::Path;

use anyhow::Result;

use super::console;
use crate::ci::Ci;
use crate::init::{self, Draft, Recipe, SCHEMA_FILE};
use crate::policy::{FILE_NAMES, Policy};
use crate::repo::Repo;
use crate::repo::base::{Facts, Finder};
use crate::run::{ReportArgs, Session, StoreArgs};
use crate::support::files;
use crate::support::problem::Problem;

const WORKFLOW_FILE: &str = ".github/workflows/coverage.yml";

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
        Some(existing) if args.github => console::print_line(&left_as_it_is(&existing))?,
        Some(existing) => {
            let mut problem = Problem::new(left_as_it_is(&existing));
            for (index, command) in recipes.iter().flat_map(|recipe| recipe.commands()).enumerate() {
                problem = problem.fact(if index == 0 { "to make a report" } else { "" }, command);
            }
            return Err(problem.help("to use it, run `gatecov check`; to start again, move it away").into());
        }
        None => write_policy(repo.root(), init::draft(&session, &args.reports, &tracked, &recipes)?)?,
    }
    if args.github {
        let branch = Finder::new(&repo, &session.remotes, Facts::default()).default_branch().unwrap_or("main".into());
        let workflow = init::workflow(&recipes, &branch, args.action.as_deref());
        if create(&repo.root().join(WORKFLOW_FILE), &workflow)? && args.action.is_none() {
            console::print_line(
                "In it, replace OWNER with the owner of your copy of gatecov, and check the test commands",
            )?;
        }
    }
    Ok(())
}

fn write_policy(root: &Path, draft: Draft) -> Result<()> {
    if let Some(policy) = &draft.policy {
        create(&root.join(FILE_NAMES[0]), policy)?;
        create(&root.join(SCHEMA_FILE), &Policy::schema()?)?;
    }
    for line in &draft.summary_lines {
        // If no policy was written, only these lines tell the user so, and `--quiet` must not suppress them.
        if draft.policy.is_some() { console::status(line)? } else { console::print_line(line)? }
    }
    console::notices(draft.notices);
    if console::is_quiet() { Ok(()) } else { console::print(&draft.next_steps) }
}

/// Returns whether the file was written.
fn create(path: &Path, text: &str) -> Result<bool> {
    if path.symlink_metadata().is_ok() {
        console::print_line(&left_as_it_is(path))?;
        return Ok(false);
    }
    files::write(path, text)?;
    console::status(&format!("Wrote {}", files::shown(path)))?;
    Ok(true)
}

fn left_as_it_is(path: &Path) -> String {
    format!("{} exists already, and was left as it is", files::shown(path))
}
