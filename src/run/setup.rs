//! Settles which policy applies, and which commit the change runs from.

use anyhow::Result;
use tracing::debug;

use super::{ChangeArgs, Purpose, Session};
use crate::coverage::{Code, Notice, WithNotices};
use crate::policy::Policy;
use crate::repo::base::{Base, Facts, Finder, Kind};
use crate::repo::{Remote, Repo};
use crate::support::problem::{Problem, recoverable};
use crate::support::progress;

pub struct Setup {
    pub policy: Policy,
    pub base: Option<Base>,
    /// Whether the verdict rests on the base.
    pub is_base_judged: bool,
}

impl<'a> Session<'a> {
    pub(super) fn setup(&self, args: &ChangeArgs, purpose: &Purpose) -> Result<WithNotices<Setup>> {
        let mut notices = Vec::from_iter(self.unread_policy());
        let finder = self.finder(args, purpose).map_err(|error| self.with_fetch_help(error))?;
        let mut base = None;
        let mut policy_at_base = None;
        if args.policy_from_base {
            let (found, about_base) = self.base(finder.clone(), args);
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
        let has_default_rules = policy.apply_flags_or_default(args.min_total, args.min_changed)?;
        debug!("policy: {}", if has_default_rules { "the default rules" } else { policy.name() });
        if has_default_rules {
            notices.push(default_rules(&policy));
        }
        let needs_store = self.repo.is_some() && args.baseline.is_none() && policy.needs_baseline();
        let needs_change =
            args.baseline.is_some() || policy.rule_sets.iter().any(|rule_set| rule_set.has_changed_rule());
        let is_base_judged = args.policy_from_base || needs_store || (needs_change && args.diff.is_none());
        let is_needed = args.base.is_some() || is_base_judged;
        // `explain` judges nothing, so it can do without a base that the user did not name.
        let is_required = is_needed && (args.base.is_some() || purpose.explained_file().is_none());
        if base.is_none() && (is_needed || args.diff.is_none()) {
            let (found, about_base) = self.base(finder.clone(), args);
            notices.extend(about_base);
            match recoverable(found)? {
                Ok(found) => base = Some(found),
                Err(error) if is_required => return Err(error),
                Err(error) => {
                    let message = format!("changed lines are not shown: {}", Problem::of(&error).what);
                    notices.push(Notice::new(Code::NoBase, message));
                }
            }
        }
        Ok((Setup { policy, base, is_base_judged }, notices))
    }

    /// None outside a repository. Fails if the run is for a pull request that is not checked out.
    fn finder(&self, args: &ChangeArgs, purpose: &Purpose) -> Result<Option<Finder<'a>>> {
        let Some(repo) = self.repo else { return Ok(None) };
        let mut facts = match purpose {
            Purpose::Hook(of_push) => Facts::clone(of_push),
            _ => self.ci.facts.clone(),
        };
        if let Kind::Push(push) = &mut facts.kind {
            push.is_long_lived = args.long_lived && args.base.is_none();
        }
        // The `stale` guard checks a diff against the working tree, where it may have been applied and never committed.
        // So with a diff, the pull request need not be checked out.
        let is_vouched_for = args.diff.is_some() && facts.default_checkout.is_none();
        let mut finder = Finder::new(repo, &self.remotes, facts);
        if args.base.is_some() || args.diff.is_some() {
            finder.allow_another_repository()?;
        }
        if !is_vouched_for {
            finder.require_pull_request()?;
        }
        Ok(Some(finder))
    }

    fn base(&self, finder: Option<Finder<'_>>, args: &ChangeArgs) -> (Result<Base>, Vec<Notice>) {
        let Some(finder) = finder else { return (Err(Repo::not_here().into()), Vec::new()) };
        let (found, notices) = progress::timed("finding the base", || finder.find(args.base.as_deref()));
        (found.map_err(|error| self.with_fetch_help(error)), notices)
    }

    fn with_fetch_help(&self, error: anyhow::Error) -> anyhow::Error {
        match self.ci.fetch_help {
            Some(help) if self.remote().is_some_and(Remote::is_unreachable) => Problem::of(&error).help(help).into(),
            _ => error,
        }
    }
}

fn default_rules(policy: &Policy) -> Notice {
    let minimums = policy.project().minimums().into_iter();
    let rules: Vec<String> =
        minimums.map(|(group, metric, minimum)| format!("{group} {} {minimum}%", metric.plural())).collect();
    Notice::new(Code::DefaultPolicy, format!("no rule is set, so the default policy applies: {}", rules.join(", ")))
}
