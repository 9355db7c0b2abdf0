//! Stores each baseline under its own ref, named for its key and commit. The ref points at a commit with no parents,
//! since hosts accept only refs that point at commits.

use anyhow::{Context, Result};

use super::{BaselineId, Key, Place, Store, push_failure};
use crate::repo::{Remote, Repo, is_commit_id};
use crate::support::limits::ARGUMENTS_AT_ONCE;
use crate::support::problem::Problem;

const PREFIX: &str = "refs/gatecov/";
pub(super) const FILE: &str = "baseline";
pub(super) const SIGNER: &str = "gatecov <gatecov@invalid>";
const PUSH_RETRIES: u64 = 6;
const REFUSED: &str = "for a host that refuses refs/gatecov/, use a branch or a folder; under `baseline` in the \
                       policy, write  store: {branch: gatecov-baselines}  or  store: {dir: PATH}";

pub struct GitStore<'a> {
    pub repo: &'a Repo,
    pub remote: Option<&'a Remote<'a>>,
}

impl<'a> GitStore<'a> {
    pub(super) fn remote(&self) -> Result<&'a Remote<'a>> {
        self.remote
            .ok_or_else(|| Problem::new("this repository has no remote").help("add one with `git remote add`").into())
    }

    fn refspecs(&self, baselines: &[BaselineId]) -> Vec<String> {
        baselines.iter().map(|stored| format!("+{0}:{0}", self.location(stored))).collect()
    }
}

impl Store for GitStore<'_> {
    fn list(&self, place: Place) -> Result<Vec<BaselineId>> {
        let names = match (place, self.remote) {
            (Place::Local, _) => self.repo.refs(PREFIX)?,
            (Place::Remote, Some(remote)) => remote.refs(PREFIX)?,
            (Place::Remote, None) => Vec::new(),
        };
        let parse = |name: &String| {
            let (key, commit) =
                name.strip_prefix(PREFIX)?.split_once('/').filter(|(_, commit)| is_commit_id(commit))?;
            Some(BaselineId { key: Key::from_encoded(key)?, commit: commit.into() })
        };
        Ok(names.iter().filter_map(parse).collect())
    }

    fn fetch(&self, baselines: &[BaselineId]) -> Result<()> {
        for some in baselines.chunks(ARGUMENTS_AT_ONCE) {
            self.remote()?.fetch(&self.refspecs(some), None)?;
        }
        Ok(())
    }

    fn read(&self, stored: &BaselineId) -> Result<Option<Vec<u8>>> {
        let name = self.location(stored);
        if !self.repo.refs(&name)?.contains(&name) {
            return Ok(None);
        }
        self.repo.file(&name, FILE)?.context("it is damaged: its ref holds no baseline").map(Some)
    }

    fn write(&self, stored: &BaselineId, bytes: &[u8], seconds: i64) -> Result<()> {
        let git = self.repo.git();
        // A fixed author and date need no git identity, and make equal saves the same object.
        let signature = format!("{SIGNER} {} +0000", seconds.max(0));
        let message = format!("Coverage baseline of {}", stored.commit);
        let name = self.location(stored);
        let write = || {
            let commit = git.write_commit(&[(FILE, bytes)], None, &signature, &message)?;
            git.command(["-c", "core.filesRefLockTimeout=10000", "update-ref", &name, &commit]).text().map(drop)
        };
        git.diagnosed(write(), &[&name])
    }

    fn push(&self, baselines: &[BaselineId]) -> Result<Option<String>> {
        let remote = self.remote()?;
        let refspecs = self.refspecs(baselines);
        let mut pushed = remote.push(&refspecs);
        // Only a save of the same key and commit, or the host's maintenance, can lock the ref, so a few retries are
        // enough.
        for attempt in 1..=PUSH_RETRIES {
            if pushed.as_ref().is_err_and(push_failure::is_contention) {
                push_failure::back_off(attempt);
                pushed = remote.push(&refspecs);
            }
        }
        pushed.map_err(|error| push_failure::explain(&error, REFUSED).help("the baseline is saved in this clone"))?;
        Ok(Some(remote.name.clone()))
    }

    fn remove(&self, place: Place, baselines: &[BaselineId]) -> Result<()> {
        let names = baselines.iter().map(|stored| self.location(stored));
        match place {
            Place::Local => {
                let commands: String = names.map(|name| format!("delete {name}\n")).collect();
                self.repo.git().command(["update-ref", "--stdin"]).stdin(commands).text()?;
            }
            Place::Remote => {
                let deletions: Vec<String> = names.map(|name| format!(":{name}")).collect();
                for some in deletions.chunks(ARGUMENTS_AT_ONCE) {
                    self.remote()?.push(some)?;
                }
            }
        }
        Ok(())
    }

    fn location(&self, stored: &BaselineId) -> String {
        format!("{PREFIX}{}/{}", stored.key.encoded(), stored.commit)
    }
}
