//! Measures the working tree: the base, the change and the reports, then each file against its source.

use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::{ChangeArgs, ReportArgs, Session, against_baseline};
use crate::coverage::{Code, FileCoverage, Metric, Notice, RepoPath};
use crate::formats::input;
use crate::gate::{self, Added, Finding, MeasuredFile, Measurement, ReportResult, Verdict};
use crate::policy::{Policy, weakened};
use crate::repo::base::{Base, Finder, Hint};
use crate::repo::patch::Patch;
use crate::repo::{Change, Kept, Moves, Tracked};
use crate::sources::gather::{Gathered, Gatherer, UsedReport};
use crate::sources::language::Language;
use crate::sources::markers::Markers;
use crate::sources::role::Role;
use crate::sources::{inspect, stale, unmeasured};
use crate::support::problem::Problem;
use crate::support::{Map, Set, files, text};

#[derive(Debug, Clone)]
pub enum Purpose {
    Check,
    /// With the base that the push implies.
    Hook(Hint),
    /// With the file's name. Nothing is judged, so a missing base is no error.
    Explain(String),
}

pub struct Measured {
    pub policy: Policy,
    pub tracked: Tracked,
    pub measurement: Measurement,
    pub reports: Vec<UsedReport>,
}

impl Measured {
    pub fn verdict(&self) -> Result<Verdict> {
        const QUOTED_FILES: usize = 300;
        let mut verdict = gate::judge(&self.policy, &self.measurement);
        let mut to_test: Vec<_> = verdict.files.iter_mut().filter(|file| file.has_lines_to_test()).collect();
        to_test.sort_by_key(|file| std::cmp::Reverse(file.uncovered_changed.len() + file.lost.len()));
        to_test
            .par_iter_mut()
            .take(QUOTED_FILES)
            .try_for_each(|file| self.tracked.text(&file.path).map(|source| file.quote(&source)))?;
        Ok(verdict)
    }
}

impl Session<'_> {
    pub fn measure(&self, reports: &ReportArgs, args: &ChangeArgs, purpose: &Purpose) -> Result<Measured> {
        let mut notices = Vec::new();
        let (policy, base) = self.policy_and_base(args, purpose, &mut notices)?;
        let tracked = self.tracked()?;
        let (sources, raw) = self.sources(reports, &policy, &tracked, &mut notices)?;
        let trace = if let Purpose::Explain(name) = purpose { Some(name.as_str()) } else { None };
        let gatherer = Gatherer { tracked: &tracked, path_map: &policy.path_map, raw: &raw, trace };
        let (gathered, change) =
            rayon::join(|| gatherer.gather(&sources), || self.change(args.diff.as_deref(), base.as_ref(), &tracked));
        let (mut gathered, change) = (gathered?, change?);
        notices.append(&mut gathered.notices);
        check_metrics(&policy, &gathered)?;
        check_ambiguities(&policy, &gathered, change.as_ref(), &mut notices)?;

        let mut measurement = Measurement {
            head: self.repo.map(|repo| repo.head()).transpose()?.flatten(),
            changed_files: change.as_ref().map(|change| change.files().len()),
            reports: gathered
                .reports
                .iter()
                .map(|report| ReportResult {
                    path: report.name.clone(),
                    format: report.format.into(),
                    files: report.files.len(),
                })
                .collect(),
            base,
            notices,
            ..Measurement::default()
        };
        let no_change = Change::default();
        let tree = Tree { policy: &policy, tracked: &tracked, change: change.as_ref().unwrap_or(&no_change) };
        let moves = Moves::find(tree.change, &tracked, |path| policy.scope.holds(path))?;
        let mut languages: Set<String> = gathered
            .files
            .iter()
            .map(|(path, _)| Language::name_of(path))
            .collect::<Set<_>>()
            .into_iter()
            .map(String::from)
            .collect();
        let example = gathered.files.first().map(|(path, _)| path.to_string());
        tree.inspect_all(gathered.files, &moves, &mut measurement)?;
        let baseline = against_baseline::Inputs {
            session: self,
            args,
            policy: &policy,
            tracked: &tracked,
            change: change.as_ref(),
            moves: &moves,
            raw: &raw,
            purpose,
        };
        baseline.compare(&mut measurement, &mut languages)?;
        if measurement.files.is_empty() && trace.is_none() {
            let problem = Problem::new("`include` and `exclude` leave none of the measured files")
                .fact("one is", example.unwrap_or_default());
            return Err(problem.help("patterns are in gitignore syntax, from the repository's root; `gatecov explain PATH` shows which applies").into());
        }
        tree.inspect_change(&languages, &mut measurement)?;
        if args.diff.is_some() {
            let findings = stale::against_patch(tree.change, &tracked, |path| measurement.file(path).is_some())?;
            measurement.stale.extend(findings);
        }
        let is_hook = matches!(purpose, Purpose::Hook(_));
        if is_hook || !self.ci.present {
            let known: Set<RepoPath> = measurement.stale.iter().map(|finding| finding.path.clone()).collect();
            let by_age = stale::by_age(&gathered.reports, tree.change, &tracked, is_hook).into_iter();
            measurement.stale.extend(by_age.filter(|finding| !known.contains(&finding.path)));
        }
        let about_policy = self.policy_notices(&policy, &measurement, &tracked);
        measurement.notices.extend(about_policy);
        Ok(Measured { policy, tracked, measurement, reports: gathered.reports })
    }

    fn policy_and_base(
        &self,
        args: &ChangeArgs,
        purpose: &Purpose,
        notices: &mut Vec<Notice>,
    ) -> Result<(Policy, Option<Base>)> {
        let mut base = args.policy_from_base.then(|| self.base(args, purpose, notices)).transpose()?;
        let at_base = base
            .as_ref()
            .and_then(|base| base.commit.as_deref())
            .map(|commit| self.policy_at(commit))
            .transpose()?
            .flatten();
        if args.policy_from_base && at_base.is_none() {
            notices.push(Notice::new(Code::PolicySource, "the base has no policy, so the working tree's is used"));
        }
        let mut policy = at_base.map_or_else(|| self.policy(), Ok)?;
        policy.scope = policy.scope.with_flags(&args.include, &args.exclude)?;
        if policy.settle_rules(args.min_total, args.min_changed)? {
            let rules: Vec<String> = policy
                .project()
                .minimums()
                .map(|(group, metric, minimum)| format!("{group} {} {minimum}%", metric.plural()))
                .collect();
            notices.push(Notice::new(
                Code::DefaultPolicy,
                format!("no rule is set, so the default policy applies: {}", rules.join(", ")),
            ));
        }
        let needs_store = self.repo.is_some() && args.baseline.is_none() && policy.needs_baseline();
        let needs_change = args.baseline.is_some() || policy.parts.iter().any(|part| part.has_changed_rule());
        let is_needed = args.base.is_some() || needs_store || (needs_change && args.diff.is_none());
        if base.is_none() && (is_needed || args.diff.is_none()) {
            match self.base(args, purpose, notices) {
                Ok(found) => base = Some(found),
                Err(error) if is_needed && (args.base.is_some() || !matches!(purpose, Purpose::Explain(_))) => {
                    return Err(error);
                }
                Err(error) => notices.push(Notice::new(
                    Code::NoBase,
                    format!("changed lines are not shown: {}", Problem::of(&error).what),
                )),
            }
        }
        self.require_pull_request(args, notices)?;
        Ok((policy, base))
    }

    fn base(&self, args: &ChangeArgs, purpose: &Purpose, notices: &mut Vec<Notice>) -> Result<Base> {
        let hint = match (&args.base, purpose) {
            (Some(revision), _) => Hint::Revision(revision.clone()),
            (None, Purpose::Hook(hint)) => hint.clone(),
            (None, _) => self.ci.base.clone().unwrap_or(Hint::DefaultBranch),
        };
        Finder { repo: self.repo()?, remote: self.remote.as_ref(), notices }.find(&hint)
    }

    /// Whatever the rules, a verdict on a pull request must be about its code. A job that names its own base or diff may
    /// be judging another repository, except under `pull_request_target`.
    fn require_pull_request(&self, args: &ChangeArgs, notices: &mut Vec<Notice>) -> Result<()> {
        let is_target_event = self.ci.actions.as_ref().is_some_and(|actions| actions.event == "pull_request_target");
        match (self.repo, self.ci.pull_request.as_ref().and_then(|pull| pull.head.as_deref())) {
            (Some(repo), Some(head)) if is_target_event || (args.base.is_none() && args.diff.is_none()) => {
                Finder { repo, remote: self.remote.as_ref(), notices }.require_in_checkout(head)
            }
            _ => Ok(()),
        }
    }

    fn change(&self, diff: Option<&Path>, base: Option<&Base>, tracked: &Tracked) -> Result<Option<Change>> {
        let Some(diff) = diff else {
            return base.map(|base| self.repo()?.change_since(base.commit.as_deref(), tracked)).transpose();
        };
        let read = || {
            let patch = Patch::read(&mut BufReader::new(input::open(diff)?))?;
            patch.into_change(&files::below(&self.root, Path::new(".")).unwrap_or_default(), |path| {
                tracked.get(path).is_some()
            })
        };
        read().map(Some).with_context(|| format!("cannot use the diff {}", files::shown(diff)))
    }

    fn policy_notices(&self, policy: &Policy, measurement: &Measurement, tracked: &Tracked) -> Vec<Notice> {
        let paths = tracked.paths().map(|path| &**path);
        let mut notices = Vec::new();
        // A pattern for generated files rightly matches nothing tracked, but such files never count anyway.
        let lists = [("include", &policy.scope.include), ("exclude", &policy.scope.exclude)].into_iter();
        for (key, patterns) in lists.chain(policy.parts.iter().map(|part| ("components", &part.paths))) {
            let unused = patterns.unused(paths.clone()).into_iter();
            notices.extend(unused.map(|pattern| {
                Notice::new(Code::UnusedPattern, format!("`{pattern}` in `{key}` matches no tracked file"))
            }));
        }
        for (group, metric, minimum) in
            policy.parts.iter().flat_map(|part| part.minimums()).filter(|rule| rule.2.looks_like_a_fraction())
        {
            notices.push(Notice::new(
                Code::OddLimit,
                format!("{group}.{} is {minimum}%; minimums run from 0 to 100, not to 1", metric.plural()),
            ));
        }
        if measurement.changed_files == Some(0) {
            let against = measurement
                .base
                .as_ref()
                .map_or("the diff is empty".into(), |base| format!("nothing differs from {}", base.label));
            notices.push(Notice::new(Code::EmptyChange, format!("the change is empty: {against}")));
        }
        // A policy that cannot be read has already stopped the run, if it is the one in force.
        let before = measurement.base.as_ref().and_then(|base| self.policy_at(base.commit.as_deref()?).ok()?);
        if let Some((mut before, mut now)) = before.zip(self.policy().ok())
            && before.settle_rules(None, None).and(now.settle_rules(None, None)).is_ok()
        {
            let file = self
                .policy_file()
                .ok()
                .flatten()
                .and_then(|file| files::below(&self.root, &file))
                .unwrap_or(crate::policy::FILE_NAMES[0].into());
            let ways = weakened::compare(&before, &now, paths).into_iter();
            notices.extend(ways.map(|way| {
                Notice::about(Code::PolicyWeakened, &file, format!("this change weakens the policy: {way}"))
            }));
        }
        notices
    }
}

fn check_metrics(policy: &Policy, gathered: &Gathered) -> Result<()> {
    let is_carried = |metric| {
        gathered.files.iter().any(|(_, file)| match metric {
            Metric::Lines => true,
            Metric::Branches => !file.arms.is_empty() || !file.tallies.is_empty(),
            Metric::Functions => !file.functions.is_empty(),
        })
    };
    for (index, part) in policy.parts.iter().enumerate() {
        if let Some((group, metric, _)) = part.minimums().find(|(_, metric, _)| !is_carried(*metric)) {
            let problem = policy.problem(
                index,
                &format!("{group}.{}", metric.plural()),
                &format!("no report carries {} data", metric.singular()),
            );
            let how = if metric == Metric::Branches {
                "turn branches on (lcov: --rc lcov_branch_coverage=1; coverage.py: --branch)"
            } else {
                "use a format with functions, such as lcov"
            };
            return Err(problem.help(format!("{how}, or drop this minimum")).into());
        }
    }
    Ok(())
}

fn check_ambiguities(
    policy: &Policy,
    gathered: &Gathered,
    change: Option<&Change>,
    notices: &mut Vec<Notice>,
) -> Result<()> {
    for tie in &gathered.ambiguities {
        if tie
            .candidates
            .iter()
            .any(|path| policy.scope.holds(path) && change.is_some_and(|change| change.to(path).is_some()))
        {
            return Err(tie.problem().into());
        }
        notices.push(Notice::about(
            Code::AmbiguousPath,
            &tie.reported,
            format!("left out: {}", tie.problem().in_brief()),
        ));
    }
    Ok(())
}

/// The working tree, as the policy and the change see it.
struct Tree<'a> {
    policy: &'a Policy,
    tracked: &'a Tracked,
    change: &'a Change,
}

impl Tree<'_> {
    fn inspect_all(
        &self,
        mut files: Vec<(RepoPath, FileCoverage)>,
        moves: &Moves,
        measurement: &mut Measurement,
    ) -> Result<()> {
        files.retain(|(path, _)| self.policy.scope.holds(path));
        self.tracked.preload(files.iter().map(|(path, _)| path))?;
        let kept: Map<(&str, u32), Kept> = moves.0.iter().map(|line| ((&*line.to.0, line.to.1), line.kind)).collect();
        let inspected = files.into_par_iter().map(|(path, coverage)| self.inspect(path, coverage, &kept));
        for (file, stale, notices) in inspected.collect::<Result<Vec<_>>>()? {
            measurement.files.push(file);
            measurement.stale.extend(stale);
            measurement.notices.extend(notices);
        }
        Ok(())
    }

    fn inspect(
        &self,
        path: RepoPath,
        mut coverage: FileCoverage,
        kept: &Map<(&str, u32), Kept>,
    ) -> Result<(MeasuredFile, Option<Finding>, Vec<Notice>)> {
        let found = inspect::inspect(&mut coverage, &self.tracked.text(&path)?, self.policy.count_exception_branches);
        let change = self.change.to(&path).filter(|change| !change.hunks.is_empty());
        let stale = stale::by_content(&path, &found, change.is_some());
        let past_end = found.past_end.filter(|_| stale.is_none()).map(|last| {
            Notice::about(
                Code::StaleReport,
                &path,
                format!("{path} has {}; records up to line {last} were dropped", text::plural(found.length, "line")),
            )
        });
        let unclosed = found.markers.unclosed.iter().map(|line| {
            Notice::about(
                Code::MarkerUnclosed,
                &path,
                format!("{path}:{line} has a START marker with no STOP, so it excludes nothing"),
            )
        });
        let notices = unclosed.chain(past_end).collect();
        let added = change.into_iter().flat_map(|change| change.added_lines());
        let added = added
            .filter(|(line, source)| Language::is_code(Language::of(&path), source) && !found.markers.excludes(*line));
        let added: Vec<_> = added.map(|(line, _)| Added { line, kept: kept.get(&(&*path, line)).copied() }).collect();
        let is_test = !added.is_empty() && Role::of(&path) == Role::Test;
        Ok((
            MeasuredFile {
                totals: coverage.totals(),
                coverage,
                excluded: found.markers.lines,
                added,
                is_test,
                carried: false,
                path,
            },
            stale,
            notices,
        ))
    }

    /// Looks at the changed files of the measured languages, whether or not a report names them.
    fn inspect_change(&self, languages: &Set<String>, measurement: &mut Measurement) -> Result<()> {
        let counts = |path: &str| {
            self.policy.scope.holds(path)
                && languages.contains(Language::name_of(path))
                && self.tracked.get(path).is_some()
        };
        let edited: Vec<_> = self.change.edited().filter(|(path, _)| counts(path)).collect();
        let found = edited.par_iter().map(|(path, change)| {
            let finding = unmeasured::check(
                path,
                change,
                &self.tracked.text(path)?,
                measurement.file(path).map(|file| &file.coverage),
            );
            let marked = || {
                change.added_lines().filter(|(_, line)| Markers::count_in(line) > 0).map(|(line, _)| line.to_string())
            };
            let marker = (Markers::count_in(&change.added) > Markers::count_in(&change.removed)).then(|| {
                Notice::about(
                    Code::MarkerAdded,
                    path,
                    format!("the change adds an exclusion marker at {path}:{}", text::some_of(marked(), 10)),
                )
            });
            Ok((finding, marker))
        });
        for (finding, marker) in found.collect::<Result<Vec<_>>>()? {
            measurement.unmeasured.extend(finding);
            measurement.notices.extend(marker);
        }
        Ok(())
    }
}
