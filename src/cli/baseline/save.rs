//! `gatecov baseline save`.

use anyhow::{Context, Result};

use super::Save;
use super::show::print_members;
use crate::baseline::{BaselineId, Store, format};
use crate::cli::console;
use crate::policy::Policy;
use crate::run::{Session, snapshot};
use crate::support::files;
use crate::support::text::short_commit;

pub fn run(args: &Save, session: &Session<'_>, policy: &Policy, store: &dyn Store) -> Result<()> {
    let (set, notices) = snapshot::take(session, &args.reports, policy, args.push)?;
    console::notices(notices);
    let whole = &set.whole;
    let mut saved = Vec::new();
    let place = match &args.to {
        Some(path) => {
            files::write(path, format::encode(whole)?)?;
            if files::is_stdio(path) {
                return Ok(());
            }
            files::shown(path)
        }
        None => {
            for (member, baseline) in set.members() {
                let stored = BaselineId { key: session.key.of(member), commit: whole.commit.clone() };
                store.write(&stored, &format::encode(baseline)?, whole.seconds).context("cannot save the baseline")?;
                saved.push(stored);
            }
            store.location(&BaselineId { key: session.key.clone(), commit: whole.commit.clone() })
        }
    };
    let lines = whole.totals(|path| policy.scope.holds(path)).lines;
    console::status(&format!("Saved the baseline of {}, lines {lines}, to {place}", short_commit(&whole.commit)))?;
    if args.to.is_none() {
        if !console::is_quiet() {
            print_members(&set, policy)?;
        }
    } else if !set.suites.is_empty() {
        console::print_line("A file holds no suites apart, so none can be carried forward from it")?;
    }
    if !args.push {
        return Ok(());
    }
    match store.push(&saved)? {
        Some(remote) => console::status(&format!("Pushed it to {remote}")),
        None => console::print_line("The store is a folder, so there is nothing to push"),
    }
}
