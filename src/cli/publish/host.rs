//! What `--comment` sends to the code host. No failure here changes the verdict.

use anyhow::Result;

use super::{Placement, Publisher};
use crate::cli::post::{NOT_POSTED, Post};
use crate::hosts::{Client, Target};
use crate::render::Outcome;
use crate::repo::is_same_commit;
use crate::support::problem::Problem;

impl Publisher<'_> {
    pub(super) fn tell_host(&self, outcome: Outcome<'_>, placement: &Placement) {
        if self.args.comment
            && let Err(error) = self.post(outcome, placement)
        {
            self.warn(&error.context(NOT_POSTED));
        }
    }

    fn post(&self, outcome: Outcome<'_>, placement: &Placement) -> Result<()> {
        anyhow::ensure!(!self.store.offline, "--offline is set");
        let number = self.args.host.pr.or(self.ci.pull_request.as_ref().map(|pull| pull.number));
        let number =
            number.ok_or_else(|| Problem::new("this run is not for a pull request").help("name one with --pr"))?;
        let client = Client::new(Target::find(&self.args.host, self.ci, self.remote_url().as_deref())?)?;
        let commit = self.commit();
        let post = Post {
            ci: self.ci,
            key: &self.store.key.clone().unwrap_or_default(),
            outcome,
            commit: commit.as_deref(),
            link: &|path, lines| placement.link(&client.target.site, path, lines),
        };
        let posted = post.comment(&client, number, &|head| self.has_judged(number, head))?;
        self.tell(&post.account(number, &posted))
    }

    /// Where CI does not name the run's commit, the job may have merged or added to it.
    fn has_judged(&self, number: u64, head: &str) -> bool {
        match (self.ci.pull_request.as_ref().and_then(|pull| pull.head_if_it_is(number)), self.repo) {
            (Some(proposed), _) => is_same_commit(proposed, head),
            (None, Some(repo)) => repo.head_holds(head).unwrap_or(true),
            (None, None) => true,
        }
    }
}
