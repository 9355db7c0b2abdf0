//! Reads the waiver on the change's newest commit.

use anyhow::Result;

use super::Session;
use crate::coverage::{Code, Notice, WithNotices};
use crate::measure::Waiver;
use crate::policy::Policy;
use crate::repo::Repo;
use crate::support::problem::{Problem, recoverable};
use crate::support::text;

const LONGEST_REASON: usize = 200;

impl Session<'_> {
    /// Where the commit cannot be read, there is no waiver and the run goes on.
    pub(super) fn waiver(&self, policy: &Policy, base: Option<&str>) -> Result<WithNotices<Option<Waiver>>> {
        let Some(repo) = self.repo else { return Ok((None, Vec::new())) };
        Ok(match recoverable(self.read_waiver(repo, policy, base))? {
            Ok(waiver) => (waiver, Vec::new()),
            Err(error) => {
                let message =
                    format!("the newest commit could not be read for a waiver: {}", Problem::of(&error).in_brief());
                (None, Vec::from_iter(policy.allows_waivers.then(|| Notice::new(Code::WaiverUnused, message))))
            }
        })
    }

    fn read_waiver(&self, repo: &Repo, policy: &Policy, base: Option<&str>) -> Result<Option<Waiver>> {
        let Some(newest) = self.newest_commit(repo, base)? else { return Ok(None) };
        if Some(newest.as_str()) == base {
            return Ok(None);
        }
        let remote = if policy.allows_waivers { self.remote() } else { None };
        let commit = repo.obtain(&newest, remote)?;
        let reason = repo.commit(&commit)?.trailer(Waiver::TRAILER);
        Ok(reason.map(|reason| Waiver { commit, reason: text::shorten(&reason, LONGEST_REASON).into() }))
    }

    /// A merge that a host or a CI system made is not one of the change's own commits.
    pub(super) fn newest_commit(&self, repo: &Repo, base: Option<&str>) -> Result<Option<String>> {
        let Some(head) = repo.head()? else { return Ok(None) };
        let pull_request = self.ci.pull_request.as_ref();
        if let Some(proposed) = pull_request.and_then(|pull| pull.head.clone()) {
            return Ok(Some(proposed));
        }
        let commit = repo.commit(&head)?;
        let is_test_merge = pull_request.is_some() && commit.is_jenkins_merge();
        Ok(Some(match &commit.parents[..] {
            _ if commit.trailer(Waiver::TRAILER).is_some() => head,
            [target, proposed] if Some(target.as_str()) == base => proposed.clone(),
            [proposed, target] if Some(target.as_str()) == base && is_test_merge => proposed.clone(),
            _ => head,
        }))
    }
}
