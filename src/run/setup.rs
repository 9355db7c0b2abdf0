//! Settles which policy applies, and which commit the change runs from.

use anyhow::Result;

use super::{ChangeArgs, Purpose, Session};
use crate::coverage::{Code, Notice};
use crate::policy::Policy;
use crate::repo::base::{Base, Finder, Hint};
use crate::support::problem::Problem;

impl Session<'_> {
    pub(super) fn policy_and_base(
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

    /// Whatever the rules, a verdict on a pull request must be about its code.
    /// A job that names its own base or diff may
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
}
