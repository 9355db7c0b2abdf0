//! Drafts the first policy, and what to tell the user about it.

use std::collections::BTreeSet;

use anyhow::Result;

use super::codecov::Codecov;
use super::starter::StarterPolicy;
use super::{Recipe, entries, exclusions};
use crate::coverage::{Code, Notice, Ratio, RepoPath};
use crate::guards::named_as_test;
use crate::policy::{FILE_NAMES, Policy};
use crate::repo::Tracked;
use crate::reports::{Found, Unconverted, usual};
use crate::resolve::gather::Gatherer;
use crate::run::{ReportArgs, Session};
use crate::support::text::{capitalized, plural, some_of};
use crate::syntax::role;

pub const SCHEMA_FILE: &str = ".gatecov.schema.json";
pub const HOOK_RUN_ADVICE: &str = "to have the hook make the report before each push, set `hook.run` in .gatecov.yml \
                                   to your coverage command, as in:  hook: {run: \"make coverage\"}";

#[derive(Default)]
pub struct Draft {
    /// None where there is neither a report nor a `codecov.yml` to start from.
    pub policy: Option<String>,
    /// Lines that tell the user what was found and what was left out.
    pub summary_lines: Vec<String>,
    pub notices: Vec<Notice>,
    pub next_steps: String,
}

impl Draft {
    fn of(starter: &StarterPolicy) -> Result<Self> {
        let text = starter.text(SCHEMA_FILE);
        // A policy that does not load would be worse than none.
        Policy::from_text(FILE_NAMES[0], &text)?;
        let summary_lines = starter.codecov.as_ref().map(|codecov| codecov.summary_lines.clone()).unwrap_or_default();
        Ok(Self { policy: Some(text), summary_lines, ..Self::default() })
    }
}

pub fn draft(session: &Session<'_>, reports: &ReportArgs, tracked: &Tracked, recipes: &[&Recipe]) -> Result<Draft> {
    let found = reports.reports.is_empty().then(|| usual::find(tracked, role::is_own_package));
    let mut draft = match found {
        Some(found) if found.sources.is_empty() => without_report(tracked, &found.unconverted, recipes)?,
        _ => from_reports(session, reports, tracked)?,
    };
    draft.next_steps += &format!("\n{}", Recipe::cautions(recipes));
    Ok(draft)
}

/// Carries over any codecov.yml, and says how to make a report.
fn without_report(tracked: &Tracked, unconverted: &[Unconverted], recipes: &[&Recipe]) -> Result<Draft> {
    let (mut draft, why) = match Codecov::find(tracked)? {
        Some(codecov) => (
            Draft::of(&StarterPolicy { codecov: Some(codecov), ..StarterPolicy::default() })?,
            "There is no coverage report here yet, so the policy names none, \
             and `gatecov check` will look in the usual places.",
        ),
        None => (
            Draft::default(),
            "There is no coverage report yet, so no policy was written. Make a report, then run `gatecov init` again.",
        ),
    };
    draft.summary_lines.push(why.into());
    draft.summary_lines.extend(Unconverted::problem(unconverted).map(|problem| problem.in_brief()));
    draft.next_steps = if recipes.is_empty() {
        "Any tool that writes lcov, Cobertura or another common format will do: `gatecov init REPORT`.\n\
         gatecov sees only the sources that git tracks, so `git add` yours first.\n"
            .into()
    } else {
        recipes.iter().map(|recipe| recipe.advice()).collect()
    };
    Ok(draft)
}

fn from_reports(session: &Session<'_>, reports: &ReportArgs, tracked: &Tracked) -> Result<Draft> {
    let (Found { sources, .. }, raw) = session.sources(reports, &Policy::empty()?, tracked)?;
    let gatherer = Gatherer {
        tracked,
        path_map: &[],
        raw: &raw,
        in_scope: &|_| true,
        is_detailed: &|_| false,
        keeps_suite_coverage: &|_, _| false,
        trace: None,
    };
    let gathered = gatherer.gather(&sources)?;
    let doubtful = exclusions::doubtful_tests(tracked, &gathered);
    let codecov = Codecov::find(tracked)?;
    // Codecov's targets were chosen with tests and other non-product files in the total, so those are not excluded.
    let non_product = match codecov {
        Some(_) => BTreeSet::new(),
        None => exclusions::non_product(tracked, &gathered, &doubtful)?,
    };
    let mut starter = StarterPolicy {
        reports: entries::of(tracked.root(), &reports.reports, &raw, &sources, &gathered),
        non_product,
        unmeasured: Vec::new(),
        codecov,
    };
    let policy = Policy::from_text(FILE_NAMES[0], &starter.text(SCHEMA_FILE))?;
    starter.unmeasured = exclusions::unmeasured(&policy, tracked, &gathered)?;

    let mut draft = Draft::of(&starter)?;
    let counted = gathered.files.iter().filter(|(path, _)| policy.scope.holds(path));
    let lines: Ratio = counted.clone().map(|(_, file)| file.totals().lines).sum();
    let names = some_of(gathered.reports.iter().map(|report| &report.name), 4);
    draft.summary_lines.push(format!("Today: lines {lines} in {}, from {names}", plural(counted.count(), "file")));
    draft.summary_lines.extend(what_is_left_out(&starter, &policy, &doubtful));
    // The user should fix unmatched paths before relying on the policy, so those notices are kept.
    draft.notices = gathered.notices.into_iter().filter(|notice| notice.is(Code::UnmatchedPath)).collect();
    draft.next_steps = concat!(
        "\nNext:\n",
        "  gatecov check                  judge your change\n",
        "  gatecov baseline save --push   on the default branch, to catch regressions\n",
        "  gatecov hook install           to judge each push first\n",
    )
    .into();
    draft.next_steps += &format!("\n{}\n", capitalized(HOOK_RUN_ADVICE));
    Ok(draft)
}

fn what_is_left_out(starter: &StarterPolicy, policy: &Policy, doubtful: &[&RepoPath]) -> Vec<String> {
    const NAMED: usize = 10;
    let mut lines = Vec::new();
    if !starter.non_product.is_empty() {
        lines.push(format!("Excluded as not the product: {}", some_of(&starter.non_product, NAMED)));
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
            named_as_test::offer(policy, first)
        ));
    }
    lines
}
