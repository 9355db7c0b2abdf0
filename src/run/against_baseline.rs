//! Finds the baseline for a run, and compares the measured files with it.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::{ChangeArgs, Purpose, Session};
use crate::baseline::{Baseline, BaselineFile, Comparison, Lookup, REACH, format};
use crate::capture;
use crate::coverage::{Code, FileCoverage, Line, Notice, RepoPath};
use crate::formats::input;
use crate::measure::inspect::Inspector;
use crate::measure::{BaselineUsed, MeasuredFile, Measurement, Moves};
use crate::policy::Policy;
use crate::repo::{Change, Tracked};
use crate::reports::{self, Wanted};
use crate::resolve::gather::Gatherer;
use crate::support::problem::Problem;
use crate::support::text::{self, short_commit};
use crate::support::{Set, files};
use crate::syntax::language::Language;

pub struct Inputs<'a> {
    pub session: &'a Session<'a>,
    pub args: &'a ChangeArgs,
    pub policy: &'a Policy,
    pub tracked: &'a Tracked,
    /// From the base.
    pub change: Option<&'a Change>,
    pub moves: &'a Moves,
    pub raw: &'a capture::Options,
    pub purpose: &'a Purpose,
}

impl Inputs<'_> {
    /// `languages` gains the baseline's, which are measured even if today's reports have left them out.
    pub fn compare(&self, measurement: &mut Measurement, languages: &mut Set<String>) -> Result<()> {
        let base = measurement.base.as_ref().and_then(|base| base.commit.clone());
        let found = match (&self.args.baseline, self.change) {
            (Some(path), Some(change)) => Some(
                self.given(path, change, base.as_deref())
                    .with_context(|| format!("cannot use the baseline {}", files::shown(path)))?,
            ),
            _ => self.stored(base.as_deref(), measurement)?,
        };
        let Some((baseline, distance)) = found else { return Ok(()) };

        let own_change;
        let (change, moves) = match (self.change, self.session.repo) {
            (_, Some(repo))
                if !baseline.commit.is_empty()
                    && (Some(&baseline.commit) != base.as_ref() || self.args.diff.is_some()) =>
            {
                let commit = repo
                    .obtain(&baseline.commit, self.session.remote.as_ref())
                    .context("the baseline's lines cannot be followed")?;
                let change = self.session.change_since(Some(&commit), self.tracked)?;
                own_change = (Moves::find(&change, self.tracked, |path| self.policy.scope.holds(path))?, change);
                (&own_change.1, &own_change.0)
            }
            (Some(change), _) => (change, self.moves),
            (None, _) => return Ok(()),
        };
        if self.policy.carry_forward {
            languages.extend(Language::names_of(baseline.files.iter().map(|file| &file.path)));
            self.carry(&baseline, change, measurement);
        }
        let comparison = Comparison {
            change,
            kept: &moves.ignored_by(self.policy),
            in_scope: &|path| self.policy.scope.holds(path),
            is_tracked: &|path| self.tracked.get(path).is_some(),
            today: &|path| measurement.file(path).map(|file| &file.coverage),
        };
        let files = comparison.run(&baseline);
        measurement.notices.extend(files.iter().filter(|(_, file)| file.vanished).map(|(path, file)| {
            let remedy = if self.policy.carry_forward {
                "it has changed, so it is not carried forward"
            } else {
                "if its tests were skipped on purpose, set `baseline.carry_forward`"
            };
            Notice::about(
                Code::VanishedFile,
                path,
                format!(
                    "{path} is in the baseline and in no report, and loses {}; {remedy}",
                    text::plural(file.lost.len(), "line")
                ),
            )
        }));
        let commit = Some(baseline.commit).filter(|commit| !commit.is_empty()).or(base);
        measurement.baseline = Some(BaselineUsed { commit, distance, files });
        Ok(())
    }

    fn stored(&self, base: Option<&str>, measurement: &mut Measurement) -> Result<Option<(Baseline, Option<usize>)>> {
        let (session, is_needed) = (self.session, self.policy.needs_baseline());
        let mut found = crate::baseline::Found::default();
        if let (Some(repo), Some(base)) = (session.repo, base) {
            // A push does not wait on the network for a figure that no rule needs.
            let remote = session.remote.as_ref().filter(|_| is_needed || !matches!(self.purpose, Purpose::Hook(_)));
            found = Lookup { store: &*session.store(self.policy)?, repo, remote, key: &session.key }.nearest(base)?;
        }
        if let Some(problem) = &found.unreachable {
            measurement.remote_unreachable = true;
            let message = format!("the remote is unreachable, so its baselines are unknown: {}", problem.in_brief());
            measurement
                .notices
                .extend((is_needed || session.ci.present).then(|| Notice::new(Code::RemoteUnreachable, message)));
        }
        if is_needed && found.baseline.is_none() {
            let of = base.map_or("this change's base".into(), |base| {
                format!("{} or the {REACH} commits before it", short_commit(base))
            });
            let key = session.key.given().map_or(String::new(), |key| format!(" under the key {key}"));
            let message = match (&found.unreachable, session.remote.as_ref().is_some_and(|remote| remote.offline)) {
                (None, false) => format!(
                    "no baseline is stored{key} for {of}; run `gatecov baseline save --push` on the default branch"
                ),
                (None, true) => {
                    format!("this clone has no baseline{key} for {of}, and --offline keeps the remote from being asked")
                }
                (Some(_), _) => {
                    format!("this clone has no baseline{key} for {of}, and the remote could not be reached")
                }
            };
            measurement.notices.push(Notice::new(Code::BaselineMissing, message));
        }
        Ok(found.baseline.map(|(baseline, distance)| (baseline, Some(distance))))
    }

    fn given(&self, path: &Path, change: &Change, base: Option<&str>) -> Result<(Baseline, Option<usize>)> {
        let Some(baseline) = read_saved(path)? else { return Ok((self.read_report(path, change)?, Some(0))) };
        let chain =
            self.session.repo.zip(base).map(|(repo, base)| repo.first_parents(base, 100 * REACH)).transpose()?;
        let distance = chain.and_then(|(chain, _)| chain.iter().position(|commit| *commit == baseline.commit));
        Ok((baseline, distance))
    }

    /// Reads a report as the base commit's: under the names, and with the markers, that the files had then.
    fn read_report(&self, path: &Path, change: &Change) -> Result<Baseline> {
        let before = self.tracked.before(change);
        let wanted = Wanted { pattern: path.to_string_lossy().into(), ..Wanted::default() };
        let sources = reports::find(&[wanted], self.raw, &mut Vec::new())?;
        let mut gathered = Gatherer { tracked: &before, path_map: &self.policy.path_map, raw: self.raw, trace: None }
            .gather(&sources)?;
        gathered.files.retain(|(path, _)| self.policy.scope.holds(path));
        let inspector = Inspector::new(self.tracked, self.policy.count_exception_branches);
        let state = |(path, mut coverage): (RepoPath, FileCoverage)| {
            let source = match change.from(&path) {
                Some(file) => file
                    .old_text(&file.new_path.as_ref().and_then(|now| self.tracked.text(now).ok()).unwrap_or_default()),
                None => self.tracked.text(&path)?,
            };
            if let Some(line) = inspector
                .inspect_text(&source, &mut coverage)
                .differs_at
                .filter(|_| self.policy.stale == crate::policy::Reaction::Fail)
            {
                return Err(Problem::new(format!(
                    "it was not made from the base commit: {path}:{line} read otherwise"
                ))
                .help("make the report from the base commit")
                .into());
            }
            Ok(BaselineFile::new(path, &coverage))
        };
        Ok(Baseline {
            commit: String::new(),
            seconds: 0,
            files: gathered.files.into_par_iter().map(state).collect::<Result<_>>()?,
        })
    }

    fn carry(&self, baseline: &Baseline, change: &Change, measurement: &mut Measurement) {
        let is_wanted = |path: &str| {
            self.policy.scope.holds(path) && self.tracked.get(path).is_some() && measurement.file(path).is_none()
        };
        let carried = baseline.carried(change, is_wanted);
        if !carried.is_empty() {
            let names = text::some_of(carried.iter().map(|file| &*file.path), 3);
            measurement.notices.push(Notice::new(
                Code::CarriedForward,
                format!("unchanged and in no report, so as in the baseline: {names}"),
            ));
        }
        measurement.files.extend(carried.into_iter().map(|file| {
            let lines =
                file.lines.iter().map(|line| Line { number: line.number(), hits: line.covered().into() }).collect();
            let coverage = FileCoverage { lines, ..FileCoverage::default() };
            MeasuredFile { totals: file.totals(), carried: true, ..MeasuredFile::new(file.path, coverage) }
        }));
        measurement.files.sort_by(|a, b| a.path.cmp(&b.path));
    }
}

/// The baseline in a file, or none if the file is something else.
pub fn read_saved(path: &Path) -> Result<Option<Baseline>> {
    if !path.is_file() {
        return Ok(None);
    }
    let (start, mut input) = input::peek(input::open(path)?, format::MAGIC.len())?;
    // One changed byte in the magic is a damaged baseline still.
    if start.iter().zip(format::MAGIC).filter(|(found, wanted)| found == wanted).count() + 1 < format::MAGIC.len() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    input.by_ref().take(1 << 30).read_to_end(&mut bytes)?;
    Ok(Some(format::decode(&bytes)?))
}
