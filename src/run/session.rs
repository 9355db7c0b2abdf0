//! Where a command runs: the repository, its remote, the policy, the reports and the baseline store.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{ReportArgs, StoreArgs};
use crate::baseline::{BranchStore, FolderStore, GitStore, Key, Store};
use crate::capture;
use crate::ci::Ci;
use crate::coverage::{Code, Notice};
use crate::formats::input;
use crate::policy::{FILE_NAMES, Policy, PolicyOrigin, Report, StoreKind};
use crate::repo::base::Remotes;
use crate::repo::{Change, Remote, Repo, Tracked};
use crate::reports::{self, Found, ReportPattern, Source, Unconverted};
use crate::support::problem::{Blame, Problem};
use crate::support::progress::Stage;
use crate::support::text::{short_commit, some_of};
use crate::support::{escape, files, path};
use crate::syntax::language::Language;
use crate::syntax::role;

pub struct Session<'a> {
    /// None only with `--diff`.
    pub repo: Option<&'a Repo>,
    pub remotes: Remotes<'a>,
    pub ci: &'a Ci,
    pub root: PathBuf,
    pub key: Key,
    args: &'a StoreArgs,
}

impl<'a> Session<'a> {
    pub fn open(repo: Option<&'a Repo>, ci: &'a Ci, args: &'a StoreArgs) -> Result<Self> {
        let (remotes, root) = match repo {
            Some(repo) => (Remotes::find(repo, &ci.facts.repository, args.offline)?, repo.root().into()),
            None => (Remotes::default(), files::current_dir()?),
        };
        Ok(Self { repo, remotes, ci, root, key: args.key.clone().unwrap_or_default(), args })
    }

    pub fn repo(&self) -> Result<&'a Repo> {
        self.repo.ok_or_else(|| Repo::not_here().into())
    }

    /// The remote that stores the baselines.
    pub fn remote(&self) -> Option<&Remote<'a>> {
        self.remotes.named()
    }

    pub fn tracked(&self) -> Result<Tracked> {
        let _stage = Stage::start("listing the tracked files");
        match self.repo {
            Some(repo) => repo.tracked(),
            None => Tracked::from_disk(self.root.clone()),
        }
    }

    /// The change from a commit to the working tree. With no commit, everything is new.
    pub fn change_since(&self, commit: Option<&str>, tracked: &Tracked) -> Result<Change> {
        self.repo()?.change_since(commit, tracked, |path| Language::of(path).is_some())
    }

    /// Fails if a flag that takes a file was given a branch or a commit, as in `--diff main`.
    pub(super) fn refuse_revision(&self, flag: &str, path: &Path) -> Result<()> {
        let (Some(repo), Some(name)) = (self.repo, path.to_str()) else { return Ok(()) };
        if path.exists() || files::is_stdio(path) || !repo.resolve(name).is_ok_and(|commit| commit.is_some()) {
            return Ok(());
        }
        let problem = Problem::new(format!("{flag} takes a file, and {name} is a revision"));
        Err(problem.help(format!("to compare with it, give `--base {}`", escape::shell_word(name))).into())
    }

    pub fn policy_file(&self) -> Result<Option<PathBuf>> {
        if let Some(named) = &self.args.policy {
            return Ok(Some(named.clone()));
        }
        let mut found =
            FILE_NAMES.iter().map(|name| self.root.join(name)).filter(|path| path.symlink_metadata().is_ok());
        let first = found.next();
        if found.next().is_some() {
            return Err(Problem::new(format!("both {} are here", FILE_NAMES.join(" and "))).help("keep one").into());
        }
        Ok(first)
    }

    /// A notice about a policy file in or above the current folder that is not read, because it is not at the root.
    pub fn unread_policy(&self) -> Option<Notice> {
        if self.args.policy.is_some() {
            return None;
        }
        let here = files::below(&self.root, &files::current_dir().ok()?)?;
        let folders = path::upwards(&here).filter(|folder| !folder.is_empty());
        let mut candidates = folders.flat_map(|folder| FILE_NAMES.map(|name| path::join(folder, name)));
        let unread = candidates.find(|name| self.root.join(name).is_file())?;
        let levels_up = here.matches('/').count() + 1 - unread.matches('/').count();
        let from_here = "../".repeat(levels_up) + path::name(&unread);
        let message = format!(
            "{unread} is not read, as only the repository's root is looked in; \
             give `--policy {from_here}` (in the Action, `policy`), and start its paths at the root"
        );
        Some(Notice::about(Code::PolicyUnread, unread, message))
    }

    /// The working tree's policy, or an empty one.
    pub fn policy(&self) -> Result<Policy> {
        let Some(path) = self.policy_file()? else { return Policy::empty() };
        let unreadable = |error| {
            Problem::new(format!("cannot read the policy {}: {error}", files::shown(&path)))
                .blame(Blame::of(&error))
                .help("correct --policy, or write one with `gatecov init`")
        };
        Policy::read(files::shown(&path), PolicyOrigin::WorkingTree, Ok(input::open(&path).map_err(unreadable)?))
    }

    /// The policy's file as a commit has it: its name, and its bytes.
    fn policy_bytes_at(&self, commit: &str) -> Result<Option<(String, Vec<u8>)>> {
        let names: Vec<String> = match &self.args.policy {
            Some(named) => files::below(&self.root, named).into_iter().collect(),
            None => FILE_NAMES.map(String::from).into(),
        };
        for name in names {
            if let Some(bytes) = self.repo()?.file(commit, &name)? {
                return Ok(Some((format!("{name} (at {})", short_commit(commit)), bytes)));
            }
        }
        Ok(None)
    }

    pub fn policy_at(&self, commit: &str) -> Result<Option<Policy>> {
        let Some((name, bytes)) = self.policy_bytes_at(commit)? else { return Ok(None) };
        Policy::read(name, PolicyOrigin::Base, input::from_bytes(&bytes)).map(Some)
    }

    pub fn store(&self, policy: &Policy) -> Result<Box<dyn Store + '_>> {
        let refs = || anyhow::Ok(GitStore { repo: self.repo()?, remote: self.remote() });
        Ok(match (&self.args.store_dir, &policy.store) {
            (Some(folder), _) => Box::new(FolderStore(folder.clone())),
            (None, StoreKind::Folder(folder)) => Box::new(FolderStore(self.root.join(folder))),
            (None, StoreKind::Branch(name)) => Box::new(BranchStore::new(refs()?, name)),
            (None, StoreKind::Git) => Box::new(refs()?),
        })
    }

    /// Finds the reports that the command line names, or else those that the policy lists, or else those in the usual
    /// places.
    pub fn sources(&self, args: &ReportArgs, policy: &Policy, tracked: &Tracked) -> Result<(Found, capture::Options)> {
        let _stage = Stage::start("finding the reports");
        let mut raw = args.raw_options();
        let found = if !args.reports.is_empty() {
            self.named_reports(args, policy, &raw)?
        } else if !policy.reports.is_empty() {
            self.listed_reports(policy, &mut raw)?
        } else {
            self.usual_reports(tracked, &mut raw)?
        };
        Ok((found, raw))
    }

    /// Describes a report pattern from the command line. If the policy lists the same path, the policy's settings
    /// apply.
    pub(super) fn named(&self, pattern: &str, listed: &[Report]) -> ReportPattern {
        let named = files::absolute(Path::new(pattern));
        let entry = listed.iter().find(|entry| files::absolute(&self.root.join(&entry.path)) == named);
        let settings = entry.map(|entry| self.wanted(entry)).unwrap_or_default();
        ReportPattern { pattern: pattern.into(), folder: PathBuf::new(), ..settings }
    }

    /// Finds the reports that the command line names. A report that matches a suite's path in the policy belongs to
    /// that suite, however the command line spells it.
    fn named_reports(&self, args: &ReportArgs, policy: &Policy, raw: &capture::Options) -> Result<Found> {
        let wanted: Vec<ReportPattern> =
            args.reports.iter().map(|pattern| self.named(pattern, &policy.reports)).collect();
        let mut found = reports::find(&wanted, raw)?;
        for source in found.sources.iter_mut().filter(|source| source.suite.is_none()) {
            let mut of_suites = policy.reports.iter().filter(|entry| entry.suite.is_some());
            let entry = of_suites.find(|entry| source.is_within(&self.root.join(&entry.path).to_string_lossy()));
            source.suite = entry.and_then(|entry| entry.suite.clone());
        }
        Ok(found)
    }

    pub(super) fn wanted(&self, entry: &Report) -> ReportPattern {
        ReportPattern {
            pattern: entry.path.clone(),
            folder: self.root.clone(),
            root: entry.root.clone(),
            count: entry.count,
            suite: entry.suite.clone(),
            may_be_absent: entry.may_be_absent(),
        }
    }

    /// Finds the reports that the policy lists, and adds their programs and build folders to `raw`.
    fn listed_reports(&self, policy: &Policy, raw: &mut capture::Options) -> Result<Found> {
        let add_settings = |raw: &mut capture::Options, entry: &Report| {
            raw.objects.extend(entry.objects.iter().flatten().map(|object| self.root.join(object)));
            raw.gcno_dirs.extend(entry.gcno_dir.iter().map(|folder| self.root.join(folder)));
        };
        let mut of_all = raw.clone();
        for entry in &policy.reports {
            add_settings(&mut of_all, entry);
        }
        let wanted: Vec<ReportPattern> = policy.reports.iter().map(|entry| self.wanted(entry)).collect();
        let found = reports::find(&wanted, &of_all).with_context(|| format!("`reports` in {}", policy.name()))?;
        // The programs of a suite that did not run may not have been built.
        for entry in &policy.reports {
            if entry.suite.as_ref().is_none_or(|suite| found.has_suite(suite)) {
                add_settings(raw, entry);
            }
        }
        Ok(found)
    }

    /// Finds the reports in the usual places. Adds the programs that wrote them to `raw`, unless `raw` already names
    /// some.
    fn usual_reports(&self, tracked: &Tracked, raw: &mut capture::Options) -> Result<Found> {
        let mut found = reports::usual::find(tracked, role::is_own_package);
        let sources = &found.sources;
        if sources.is_empty() {
            let problem = Problem::new("no coverage report was named, and there is none in the usual places")
                .help("run the tests with coverage, then `gatecov check REPORT`; `gatecov init` prints the commands");
            return Err(Unconverted::problem(&found.unconverted).unwrap_or(problem).into());
        }
        if raw.objects.is_empty() {
            raw.objects.extend(sources.iter().filter_map(|source| reports::usual::programs_of(source, &self.root)));
        }
        let names = some_of(sources.iter().map(Source::name), 10);
        found.notices.push(Notice::new(Code::ReportsFound, format!("no report was named; found {names}")));
        Ok(found)
    }
}
