//! Measurements and a policy in, a verdict out. Nothing here touches a file, a clock, git or the network.

mod changed;
mod figures;
mod hints;
mod losses;
mod relevance;
mod rules;
mod verdict;
mod waiver;

pub use verdict::{BaselineResult, ComponentResult, Delta, FileResult, ReportResult, Rule, SCHEMA, Status, Verdict};

use crate::coverage::{Code, Notice};
use crate::measure::Measurement;
use crate::policy::{Policy, Reaction};
use figures::Figures;

pub fn judge(policy: &Policy, measured: &Measurement) -> Verdict {
    let parts: Vec<Figures<'_>> = policy.parts.iter().map(|part| Figures::of(part, measured)).collect();
    let mut rules: Vec<Rule> = parts.iter().flat_map(|figures| rules::of_part(figures, policy, measured)).collect();
    let mut notices = measured.notices.clone();

    let unmeasured = rules::unmeasured(policy, measured);
    let stale = rules::stale(policy, measured);
    let has_changed_rule = policy.parts.iter().any(|part| part.has_changed_rule());
    for (kind, reaction, findings) in [
        (&rules::UNMEASURED, if has_changed_rule { policy.unmeasured } else { Reaction::Ignore }, unmeasured),
        (&rules::STALE, policy.stale, stale),
    ] {
        if reaction != Reaction::Ignore {
            rules.push(kind.rule(reaction, &findings));
            notices
                .extend(findings.iter().map(|(finding, _)| Notice::about(kind.code, &finding.path, &finding.message)));
        }
    }
    for figures in parts.iter().filter(|figures| figures.files.is_empty()) {
        let name = figures.part.name.as_deref().unwrap_or("project");
        notices
            .push(Notice::new(Code::UnusedPattern, format!("the paths of the component {name} hold no measured file")));
    }
    if let Some(waiver) = &measured.waiver {
        notices.extend(waiver::apply(waiver, policy, &mut rules));
    }
    Notice::sort(&mut notices);

    let project = &parts[0];
    let verdict = Verdict {
        schema: SCHEMA,
        status: Status::overall(&rules),
        key: None,
        base: measured.base.as_ref().and_then(|base| base.commit.clone()),
        base_name: measured.base.as_ref().map(|base| base.label.clone()),
        head: measured.head.clone(),
        pull_request: None,
        total: project.total,
        changed: project.changed,
        baseline: measured.baseline.as_ref().zip(project.delta()).map(|(used, delta)| BaselineResult {
            commit: used.commit.clone(),
            distance: used.distance,
            delta,
        }),
        components: parts[1..].iter().map(Figures::as_component).collect(),
        waiver: measured.waiver.clone().filter(|_| rules.iter().any(|rule| rule.waived)),
        quiet: false,
        rules,
        files: project.as_files(measured),
        reports: measured.reports.iter().map(ReportResult::of).collect(),
        notices,
    };
    Verdict { quiet: !policy.always_comments && !relevance::is_relevant(&verdict), ..verdict }
}
