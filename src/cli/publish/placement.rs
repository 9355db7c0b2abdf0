//! Maps tested lines to the pull request's last commit. CI may have tested a merge, but a host shows annotations on
//! that last commit.

use super::Publisher;
use crate::gate::Verdict;
use crate::hosts::HostedRepo;
use crate::repo::Change;
use crate::run::{Measured, Session};

#[derive(Default)]
pub struct Placement {
    /// The change from the pull request's last commit to what was tested.
    since_head: Option<Change>,
    /// The commit that links go to.
    linked: Option<String>,
    /// Whether `linked` is the pull request's last commit, because the host does not have the tested commit.
    links_to_head: bool,
}

impl Placement {
    /// A tested line's path and number in the pull request's last commit, if it is there at all.
    pub fn at_head(&self, path: &str, line: u32) -> Option<(String, u32)> {
        match self.since_head.as_ref().and_then(|change| change.to(path)) {
            Some(file) => Some((file.old_path.as_ref()?.to_string(), file.trace_back(line)?)),
            None => Some((path.into(), line)),
        }
    }

    pub fn link(&self, hosted: &HostedRepo, path: &str, (first, last): (u32, u32)) -> Option<String> {
        let commit = self.linked.as_deref()?;
        if !self.links_to_head {
            return hosted.link(commit, path, (first, last));
        }
        let (_, last) = self.at_head(path, last)?;
        let (path, first) = self.at_head(path, first)?;
        hosted.link(commit, &path, (first, last))
    }
}

impl Publisher<'_> {
    /// The commit that is judged: a pull request's last commit, and not a test merge of it.
    pub(super) fn commit(&self) -> Option<String> {
        let pull_request = self.ci.pull_request.as_ref();
        if let Some(proposed) = pull_request.and_then(|pull| pull.head.clone()) {
            let in_full = self.repo.and_then(|repo| repo.resolve(&proposed).ok().flatten());
            return Some(in_full.unwrap_or(proposed));
        }
        let repo = self.repo?;
        let head = repo.head().ok()??;
        let commit = repo.commit(&head).ok()?;
        if pull_request.is_some() && commit.is_jenkins_merge() { commit.parents.into_iter().next() } else { Some(head) }
    }

    pub(super) fn is_merged_locally(&self) -> bool {
        self.ci.merges_locally && self.repo.is_some_and(|repo| repo.head().ok().flatten() != self.commit())
    }

    pub(super) fn placement(&self, verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Placement {
        let links_to_head = self.is_merged_locally();
        let linked = if links_to_head { self.commit() } else { verdict.head.clone() };
        let has_traced_links = links_to_head && self.args.markdown.is_some();
        let is_asked_for = self.args.comment || has_traced_links || self.args.codequality.is_some();
        let is_shown = is_asked_for || self.ci.actions.is_some() || self.ci.azure_folder.is_some();
        let is_needed = is_shown && verdict.files.iter().any(|file| file.has_lines_to_test());
        let since_head = if is_needed { self.since_head(measured, session) } else { None };
        Placement { since_head, linked, links_to_head }
    }

    fn since_head(&self, measured: &Measured, session: &Session<'_>) -> Option<Change> {
        self.ci.pull_request.as_ref()?;
        let repo = self.repo?;
        let head = self.commit()?;
        // The job may be judging another repository.
        if !repo.head_contains(&head).unwrap_or(true) {
            return None;
        }
        let head = repo.obtain(&head, session.remote());
        match head.and_then(|head| session.change_since(Some(&head), &measured.tracked)) {
            Ok(change) => Some(change),
            Err(error) => {
                self.warn(&error.context("annotations are at the tested commit's lines, not the pull request's"));
                None
            }
        }
    }
}
