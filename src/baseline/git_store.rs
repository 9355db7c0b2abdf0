//! One ref for each key and commit. It points at a commit with no parents, since hosts accept no other kind of ref.

use std::time::Duration;

use anyhow::{Context, Result};

use super::{Key, Place, Store, Stored};
use crate::repo::{Remote, Repo, is_commit_id};
use crate::support::problem::Problem;

const PREFIX: &str = "refs/gatecov/";
const FILE: &str = "baseline";

pub struct GitStore<'a> {
    pub repo: &'a Repo,
    pub remote: Option<&'a Remote<'a>>,
}

impl GitStore<'_> {
    fn remote(&self) -> Result<&Remote<'_>> {
        self.remote
            .ok_or_else(|| Problem::new("this repository has no remote").help("add one with `git remote add`").into())
    }

    fn refspecs(&self, baselines: &[Stored]) -> Vec<String> {
        baselines.iter().map(|stored| format!("+{0}:{0}", self.location(stored))).collect()
    }
}

impl Store for GitStore<'_> {
    fn list(&self, place: Place, key: Option<&Key>) -> Result<Vec<Stored>> {
        let prefix = key.map_or(PREFIX.into(), |key| format!("{PREFIX}{}/", key.encoded()));
        let names = match (place, self.remote) {
            (Place::Local, _) => self.repo.refs(&prefix)?,
            (Place::Remote, Some(remote)) => remote.refs(&prefix)?,
            (Place::Remote, None) => Vec::new(),
        };
        let parse = |name: &String| {
            let (key, commit) =
                name.strip_prefix(PREFIX)?.split_once('/').filter(|(_, commit)| is_commit_id(commit))?;
            Some(Stored { key: Key::from_encoded(key)?, commit: commit.into() })
        };
        Ok(names.iter().filter_map(parse).collect())
    }

    fn fetch(&self, baselines: &[Stored]) -> Result<()> {
        baselines.chunks(100).try_for_each(|some| self.remote()?.fetch(&self.refspecs(some), None))
    }

    fn read(&self, stored: &Stored) -> Result<Option<Vec<u8>>> {
        if !self.list(Place::Local, Some(&stored.key))?.contains(stored) {
            return Ok(None);
        }
        self.repo.file(&self.location(stored), FILE)?.context("it is damaged: its ref holds no baseline").map(Some)
    }

    fn write(&self, stored: &Stored, bytes: &[u8], seconds: i64) -> Result<()> {
        let git = self.repo.git();
        let blob = git.command(["hash-object", "-w", "--no-filters", "--stdin"]).stdin(bytes).text()?;
        let tree = git.command(["mktree"]).stdin(format!("100644 blob {blob}\t{FILE}\n")).text()?;
        // A fixed author and date need no git identity, and make equal saves the same object.
        let author = format!("gatecov <gatecov@invalid> {} +0000", seconds.max(0));
        let commit =
            format!("tree {tree}\nauthor {author}\ncommitter {author}\n\nCoverage baseline of {}\n", stored.commit);
        let commit = git.command(["hash-object", "-w", "-t", "commit", "--stdin"]).stdin(commit).text()?;
        git.command(["-c", "core.filesRefLockTimeout=10000", "update-ref", &self.location(stored), &commit])
            .text()
            .map(drop)
    }

    fn push(&self, stored: &Stored) -> Result<Option<String>> {
        let (remote, refspec) = (self.remote()?, self.refspecs(std::slice::from_ref(stored)));
        let mut pushed = remote.push(&refspec);
        // Only a save of the same key and commit, or the host's upkeep, can hold the ref.
        for attempt in 1..=6 {
            let said = pushed.as_ref().err().map(|error| Problem::of(error).in_brief()).unwrap_or_default();
            if ["cannot lock", "failed to lock", "failed to update ref", "already exists", "incorrect old value"]
                .iter()
                .any(|sign| said.contains(sign))
            {
                std::thread::sleep(Duration::from_millis(attempt * (20 + u64::from(std::process::id() % 80))));
                pushed = remote.push(&refspec);
            }
        }
        pushed.map_err(|error| explain_push(&error))?;
        Ok(Some(remote.name.clone()))
    }

    fn remove(&self, place: Place, baselines: &[Stored]) -> Result<()> {
        let names = |before: &str, after: &str| {
            baselines.iter().map(|stored| format!("{before}{}{after}", self.location(stored))).collect::<Vec<_>>()
        };
        match place {
            Place::Local => self
                .repo
                .git()
                .command(["update-ref", "--stdin"])
                .stdin(names("delete ", "\n").concat())
                .text()
                .map(drop),
            Place::Remote => names(":", "").chunks(100).try_for_each(|some| self.remote()?.push(some)),
        }
    }

    fn location(&self, stored: &Stored) -> String {
        format!("{PREFIX}{}/{}", stored.key.encoded(), stored.commit)
    }
}

/// Offers only the remedies that fit what git said.
fn explain_push(error: &anyhow::Error) -> Problem {
    let problem = Problem::of(error);
    let said = problem.in_brief().to_lowercase();
    let has = |signs: &[&str]| signs.iter().any(|sign| said.contains(sign));
    let mut problem = problem.help("the baseline is saved in this clone");
    if has(&[
        "error: 403",
        "error: 401",
        "denied",
        "permission",
        "write access",
        "authentication",
        "could not read username",
    ]) {
        problem = problem.help("pushing it needs write access (in GitHub Actions, `contents: write`)");
    }
    if has(&["remote rejected"]) {
        problem = problem.help("for a host that refuses refs/gatecov/, use a folder:  baseline: {store: {dir: PATH}}");
    }
    problem
}
