//! What `--comment` sends to the code host. No failure here changes the verdict.

use anyhow::{Result, anyhow};

use super::{Placement, Publisher};
use crate::cli::post::{self, NOT_POSTED, NOT_REPORTED, Post};
use crate::hosts::{Client, Target};
use crate::render::Outcome;
use crate::repo::is_same_commit;
use crate::support::problem::Problem;

impl Publisher<'_> {
    pub(super) fn post_to_host(&self, outcome: Outcome<'_>, placement: &Placement) {
        if !self.args.comment {
            return;
        }
        if self.store.offline {
            return self.warn(&anyhow!("--offline is set").context(NOT_POSTED));
        }
        let target = Target::find(&self.args.host, self.ci, self.remote_url());
        let target = target.map_err(|error| Problem::of(&error));
        let client = target.clone().and_then(|target| Client::new(target).map_err(|error| Problem::of(&error)));
        let key = self.store.key.clone().unwrap_or_default();
        let commit = self.commit();
        let post = Post { ci: self.ci, key: &key, outcome, commit: commit.as_deref() };
        if let Err(error) = self.comment(&post, client.as_ref(), placement) {
            self.warn(&error.context(NOT_POSTED));
        }
        if let Err(error) = self.report(&post, client.ok(), target.ok(), placement) {
            self.warn(&error.context(NOT_REPORTED));
        }
    }

    /// With no token there is no client, but CI may have a proxy that needs none.
    fn report(
        &self,
        post: &Post<'_>,
        client: Option<Client>,
        target: Option<Target>,
        placement: &Placement,
    ) -> Result<()> {
        let client = match (client, target) {
            (Some(client), _) => client,
            (None, Some(target)) if let Some(proxied) = Client::through_proxy(target.clone(), self.ci) => proxied?,
            (None, _) => return Ok(()),
        };
        self.print_status(&post.report(&client, &|path, line| placement.at_head(path, line))?)
    }

    fn comment(&self, post: &Post<'_>, client: Result<&Client, &Problem>, placement: &Placement) -> Result<()> {
        let number = self.args.host.pr.or(self.ci.pull_request.as_ref().map(|pull| pull.number));
        let number =
            number.ok_or_else(|| Problem::new("this run is not for a pull request").help("name one with --pr"))?;
        let client = client.map_err(Problem::clone)?;
        let link = |path: &str, lines| placement.link(&client.target.hosted, path, lines);
        let posted = post.comment(client, number, &link, &|head| self.has_judged(number, head))?;
        self.print_status(&post::log_line(number, &posted))
    }

    /// Whether this run judged `head`, the pull request's current commit. If CI does not name the run's commit, it is
    /// enough that HEAD contains `head`, since the job may have merged it or committed on top of it.
    fn has_judged(&self, number: u64, head: &str) -> bool {
        if let Some(proposed) = self.ci.pull_request.as_ref().and_then(|pull| pull.head_if_it_is(number)) {
            return is_same_commit(proposed, head);
        }
        self.repo.is_none_or(|repo| repo.head_contains(head).unwrap_or(true))
    }
}
