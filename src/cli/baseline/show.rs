//! `gatecov baseline show`.

use std::path::Path;

use anyhow::Result;
use serde_json::json;

use super::{Show, date};
use crate::baseline::{BaselineSet, Lookup, MAX_DISTANCE, Store};
use crate::cli::console;
use crate::policy::Policy;
use crate::render::json;
use crate::render::summary::Summary;
use crate::run::Session;
use crate::support::files;
use crate::support::problem::Problem;
use crate::support::text::{plural, some_of};

pub fn run(args: &Show, session: &Session<'_>, policy: &Policy, store: &dyn Store) -> Result<()> {
    let repo = session.repo()?;
    let commit = repo
        .resolve(&args.revision)?
        .ok_or_else(|| Problem::new(format!("`{}` is neither a revision here nor a saved baseline", args.revision)))?;
    let found =
        Lookup { store, repo, remote: session.remote(), key: &session.key }.nearest(&commit, &policy.suites())?;
    match (found.baseline, found.unreachable) {
        (Some((set, distance)), _) => {
            print(&set, Some(RequestedRevision { revision: &args.revision, distance }), policy, args.json.as_deref())
        }
        (None, Some(problem)) => {
            Err(anyhow::Error::from(problem).context("there is no baseline here, and the remote is unreachable"))
        }
        (None, None) => Err(Problem::new(format!(
            "no baseline is stored for {} or the {MAX_DISTANCE} commits before it",
            args.revision
        ))
        .help("`gatecov baseline list` shows those of every key")
        .into()),
    }
}

/// The revision that was asked for, and how many commits before it the baseline is.
#[derive(Clone, Copy)]
pub struct RequestedRevision<'a> {
    revision: &'a str,
    distance: usize,
}

/// Prints a line for each suite, and a line for the files that have dropped out of the reports.
pub fn print_members(set: &BaselineSet, policy: &Policy) -> Result<()> {
    for (name, suite) in &set.suites {
        if suite.files.is_empty() {
            console::print_line(&format!("  suite {name}: it has not run yet"))?;
        } else {
            console::print_line(&format!(
                "  suite {name}: lines {}",
                suite.totals(|path| policy.scope.holds(path)).lines
            ))?;
        }
    }
    let unreported = unreported(set);
    if unreported.is_empty() {
        return Ok(());
    }
    console::print_line(&format!(
        "  in no report, and kept as last measured for when they are back: {}",
        some_of(unreported, 5)
    ))
}

fn unreported(set: &BaselineSet) -> Vec<&str> {
    set.unreported.iter().flat_map(|kept| &kept.files).map(|file| &*file.path).collect()
}

pub fn print(
    set: &BaselineSet,
    requested: Option<RequestedRevision<'_>>,
    policy: &Policy,
    json: Option<&Path>,
) -> Result<()> {
    let baseline = &set.whole;
    let files = baseline.files.iter().filter(|file| policy.scope.holds(&file.path));
    let summary = Summary::new(files.map(|file| (file.path.to_string(), file.totals())), Vec::new());
    if let Some(path) = json {
        let mut suites = Vec::new();
        for (name, suite) in &set.suites {
            suites.push(json!({"name": name, "total": suite.totals(|path| policy.scope.holds(path))}));
        }
        let value = json!({
            "schema": summary.schema,
            "commit": baseline.commit,
            "distance": requested.map(|requested| requested.distance),
            "total": summary.total,
            "files": summary.files,
            "suites": suites,
            "unreported": unreported(set),
        });
        return files::write_with(path, |out| json::value(&value, out));
    }
    let distance = match requested {
        Some(RequestedRevision { revision, distance }) if distance > 0 => {
            format!(", {} before {revision}", plural(distance, "commit"))
        }
        _ => String::new(),
    };
    console::print_line(&format!("Baseline of {} ({}){distance}", baseline.commit, date(baseline.seconds)))?;
    print_members(set, policy)?;
    console::print(&format!("\n{}", summary.table()))
}
