//! Measurements and a policy in, a verdict out. Nothing here touches a file, a clock, git or the network.

mod changed;
mod doubts;
mod excluded;
mod figures;
mod guards;
mod hints;
mod losses;
mod mutants;
mod outcome;
mod relevance;
mod rules;
mod verdict;
mod waiver;

pub use changed::excluded_suffix;
pub use mutants::MAX_SURVIVORS;
pub use verdict::{
    BaselineResult, ComponentResult, Delta, FileResult, NotRun, ReportResult, Rule, SCHEMA, Status, Verdict,
};

use crate::coverage::{Code, Notice};
use crate::measure::Measurement;
use crate::policy::{Policy, Reaction};
use figures::Figures;

pub fn judge(policy: &Policy, measured: &Measurement) -> Verdict {
    let rule_sets: Vec<Figures<'_>> = policy.rule_sets.iter().map(|rule_set| Figures::of(rule_set, measured)).collect();
    let mut rules: Vec<Rule> =
        rule_sets.iter().flat_map(|figures| rules::of_rule_set(figures, policy, measured)).collect();
    let mut notices = measured.notices.clone();

    if let Some(mutants) = &measured.mutants {
        match policy.project().max_survivors {
            Some(limit) => rules.push(mutants::rule(mutants, limit, policy.project().severity)),
            None => notices.extend(mutants::notices(mutants)),
        }
    }
    let has_changed_rule = policy.rule_sets.iter().any(|rule_set| rule_set.has_changed_rule());
    if has_changed_rule && policy.unmeasured != Reaction::Ignore {
        let violations = guards::unmeasured(policy, measured);
        rules.push(guards::UNMEASURED.rule(policy.unmeasured, &violations));
        notices.extend(guards::UNMEASURED.notices(&violations));
    }
    if policy.stale != Reaction::Ignore {
        let violations = guards::stale(policy, measured);
        let guard = if measured.has_stale_diff { guards::STALE_WITH_DIFF } else { guards::STALE };
        rules.push(guard.rule(policy.stale, &violations));
        notices.extend(guard.notices(&violations));
    }
    rules.extend(guards::base(policy, measured));
    for figures in rule_sets.iter().filter(|figures| figures.files.is_empty() && figures.rule_set.suites.is_empty()) {
        let name = figures.rule_set.name.as_deref().unwrap_or("project");
        let message = format!("the paths of the component {name} hold no measured file");
        notices.push(Notice::new(Code::UnusedPattern, message));
    }
    if let Some(waiver) = &measured.waiver {
        notices.extend(waiver::apply(waiver, policy, &mut rules));
    }
    Notice::sort(&mut notices);

    let project = &rule_sets[0];
    let baseline = match (&measured.baseline, project.delta()) {
        (Some(used), Some(delta)) => {
            Some(BaselineResult { commit: used.commit.clone(), distance: used.distance, delta })
        }
        _ => None,
    };
    let is_waived = rules.iter().any(|rule| rule.waived);
    let verdict = Verdict {
        schema: SCHEMA,
        status: Status::overall(&rules),
        key: None,
        base: measured.base.as_ref().and_then(|base| base.commit.clone()),
        base_name: measured.base.as_ref().map(|base| base.label.clone()),
        base_proof: measured.base.as_ref().map(|base| base.proof),
        after_merge: measured.base.as_ref().is_some_and(|base| base.is_after_merge),
        head: measured.head.clone(),
        pull_request: None,
        total: project.total,
        changed: project.changed,
        baseline,
        carried_suites: measured.carried_suites.clone(),
        mutants: measured.mutants.as_ref().map(mutants::result),
        components: rule_sets[1..].iter().map(Figures::as_component).collect(),
        waiver: if is_waived { measured.waiver.clone() } else { None },
        quiet: false,
        rules,
        files: project.as_files(measured),
        reports: measured.reports.iter().map(ReportResult::of).collect(),
        notices,
    };
    Verdict { quiet: !policy.always_comments && !relevance::is_relevant(&verdict), ..verdict }
}
