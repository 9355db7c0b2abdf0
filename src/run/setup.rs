//! Settles which policy applies, and which commit the change runs from.

use anyhow::Result;

use super::{ChangeArgs, Purpose, Session};
use crate::coverage::{Code, Notice};
use crate::policy::Policy;
use crate::repo::Remote;
use crate::repo::base::{Base, Finder, Hint, Push};
use crate::support::problem::Problem;

pub struct Setup {
    pub policy: Policy,
    pub base: Option<Base>,
    pub notices: Vec<Notice>,
}

impl Session<'_> {
    pub(super) fn setup(&self, args: &ChangeArgs, purpose: &Purpose) -> Result<Setup> {
        let mut notices = Vec::from_iter(self.unread_policy());
        let mut base = None;
        let mut policy_at_base = None;
        if args.policy_from_base {
            let (found, about_base) = self.base(args, purpose);
            let found = found?;
            notices.extend(about_base);
            if let Some(commit) = &found.commit {
                policy_at_base = self.policy_at(commit)?;
            }
            if policy_at_base.is_none() {
                notices.push(Notice::new(Code::PolicySource, "the base has no policy, so the working tree's is used"));
            }
            base = Some(found);
        }
        let mut policy = match policy_at_base {
            Some(policy) => policy,
            None => self.policy()?,
        };
        policy.scope = policy.scope.with_flags(&args.include, &args.exclude)?;
        let has_default_rules = policy.settle_rules(args.min_total, args.min_changed)?;
        if has_default_rules {
            notices.push(default_rules(&policy));
        }
        let needs_store = self.repo.is_some() && args.baseline.is_none() && policy.needs_baseline();
        let needs_change = args.baseline.is_some() || policy.parts.iter().any(|part| part.has_changed_rule());
        let is_needed = args.base.is_some() || needs_store || (needs_change && args.diff.is_none());
        // `explain` judges nothing, so it can do without a base that the user did not name.
        let is_required = is_needed && (args.base.is_some() || purpose.traced().is_none());
        if base.is_none() && (is_needed || args.diff.is_none()) {
            let (found, about_base) = self.base(args, purpose);
            notices.extend(about_base);
            match found {
                Ok(found) => base = Some(found),
                Err(error) if is_required => return Err(error),
                Err(error) => {
                    let message = format!("changed lines are not shown: {}", Problem::of(&error).what);
                    notices.push(Notice::new(Code::NoBase, message));
                }
            }
        }
        self.require_pull_request(args)?;
        Ok(Setup { policy, base, notices })
    }

    fn base(&self, args: &ChangeArgs, purpose: &Purpose) -> (Result<Base>, Vec<Notice>) {
        let hint = match (&args.base, purpose, self.ci.base.clone()) {
            (Some(revision), ..) => Hint::Revision(revision.clone()),
            (None, Purpose::Hook(hint), _) => hint.clone(),
            (None, _, Some(Hint::Push(push))) => Hint::Push(Push { is_long_lived: args.long_lived, ..push }),
            (None, _, hint) => hint.unwrap_or(Hint::DefaultBranch),
        };
        if args.base.is_none()
            && let Some(fork) = &self.ci.fork
            && let Some(remote) = &self.remote
            && let Err(problem) = fork.refuse(&remote.name, &remote.url().unwrap_or_default())
        {
            return (Err(problem.into()), Vec::new());
        }
        let (found, mut notices) = match self.repo() {
            Ok(repo) => Finder::new(repo, self.remote.as_ref()).find(&hint),
            Err(error) => return (Err(error), Vec::new()),
        };
        if args.base.is_none()
            && let Ok(base) = &found
            && let Some(doubt) = self.ci.doubt_of_the_target()
        {
            let message = format!(
                "the change is taken to run from {}, as {doubt}; for a pull request into another branch, give --base",
                base.label
            );
            notices.push(Notice::new(Code::AssumedBase, message));
        }
        (found.map_err(|error| self.with_fetch_help(error)), notices)
    }

    fn with_fetch_help(&self, error: anyhow::Error) -> anyhow::Error {
        match self.ci.fetch_help {
            Some(help) if self.remote.as_ref().is_some_and(Remote::is_unreachable) => {
                Problem::of(&error).help(help).into()
            }
            _ => error,
        }
    }

    /// Whatever the rules, a verdict on a pull request must be about its code. A job that names its own base or diff
    /// may be judging another repository, except under `pull_request_target`.
    fn require_pull_request(&self, args: &ChangeArgs) -> Result<()> {
        let is_target_event = self.ci.actions.as_ref().is_some_and(|actions| actions.event == "pull_request_target");
        match (self.repo, self.ci.required_head()) {
            (Some(repo), Some(head)) if is_target_event || (args.base.is_none() && args.diff.is_none()) => {
                Finder::new(repo, self.remote.as_ref()).require_in_checkout(head)
            }
            _ => Ok(()),
        }
    }
}

fn default_rules(policy: &Policy) -> Notice {
    let minimums = policy.project().minimums().into_iter();
    let rules: Vec<String> =
        minimums.map(|(group, metric, minimum)| format!("{group} {} {minimum}%", metric.plural())).collect();
    Notice::new(Code::DefaultPolicy, format!("no rule is set, so the default policy applies: {}", rules.join(", ")))
}
