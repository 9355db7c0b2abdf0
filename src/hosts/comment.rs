//! Keeps one comment for each key on a pull request.

use anyhow::Result;

use super::Client;
use super::protocol::{AuthorKind, Comment, PullRequestState};
use super::pull_request::NotFound;
use crate::baseline::Key;
use crate::support::problem::Problem;

const MAX_PAGES: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conclusion {
    /// With or without warnings.
    Pass,
    Fail,
    /// The run could not judge.
    Error,
}

pub struct Draft<'a> {
    pub marker: String,
    pub markdown: &'a str,
    pub conclusion: Conclusion,
    /// If true, the draft may update an earlier comment but never creates a new one.
    pub is_quiet: bool,
    /// Whether the run found that the target already contains the pull request.
    pub is_after_merge: bool,
}

impl Draft<'_> {
    pub(super) fn text_with_marker(&self) -> String {
        // A visible marker needs a paragraph of its own.
        let gap = if self.marker.starts_with("<!--") { "\n" } else { "\n\n" };
        format!("{}{gap}{}", self.marker, self.markdown)
    }
}

pub enum Posted {
    Written {
        url: Option<String>,
        is_new: bool,
        /// Why the pull request has, or will have, more than this one comment.
        warning: Option<anyhow::Error>,
    },
    /// The draft is quiet, and there is no earlier comment.
    Needless,
    /// The pull request has been merged and the draft is not a failure, so the earlier comment was left unchanged.
    Merged,
    /// Nothing was written, since the pull request has moved on to this commit.
    Late { head: String },
}

impl Client {
    pub fn marker(&self, key: &Key) -> String {
        self.protocol().marker(&key.encoded())
    }

    /// Creates or updates the comment. `is_judged` says whether the verdict covers a given commit, and nothing is
    /// written if it does not cover the pull request's head. If the head cannot be read, the comment is posted anyway.
    pub fn post(&self, number: u64, draft: &Draft<'_>, is_judged: &dyn Fn(&str) -> bool) -> Result<Posted> {
        let host = self.protocol();
        let author = host.own_author(self, number)?;
        let mut attempt = 1;
        loop {
            // A create whose reply was lost may have worked, so each attempt starts by looking again.
            let own = self.own_comments(number, &draft.marker, author.as_deref());
            let head = match self.head_of(number) {
                Ok(head) => head,
                Err(missing) if missing.is::<NotFound>() && own.is_err() => return Err(missing),
                // A token may be allowed to comment without being allowed to read the pull request.
                Err(_) => {
                    self.refuse_an_issue(number)?;
                    PullRequestState::default()
                }
            };
            let mut own = own?;
            if let Some(commit) = head.commit
                && !self.target.hosted.is_other_repository(head.target.as_deref())
                && !is_judged(&commit)
            {
                return Ok(Posted::Late { head: commit });
            }
            // A pull request that was merged despite a failure must not be made to look as if it had passed.
            let is_merged = draft.is_after_merge || head.is_merged;
            if is_merged && draft.conclusion != Conclusion::Fail && !own.is_empty() && attempt == 1 {
                return Ok(Posted::Merged);
            }
            if let Some(earlier) = own.pop() {
                let reply = host.update(self, number, &earlier, draft);
                if reply.is_ok() {
                    let leftover = self.remove_duplicates(number, &earlier, &own, draft).err();
                    // On a later attempt, the comment that was found is the one that this run created.
                    return Ok(Posted::Written { url: earlier.url, is_new: attempt > 1, warning: leftover });
                }
                // If the comment has been deleted or belongs to another app, create a new one, unless the draft is
                // quiet.
                if !reply.is_denial() || (draft.is_quiet && reply.status != 404) {
                    return Err(self.error_for(&reply));
                }
            }
            if draft.is_quiet {
                return Ok(Posted::Needless);
            }
            let reply = host.create(self, number, draft);
            if reply.is_ok()
                && let Some(created) = host.comment(&reply.body)
            {
                let warning = self.after_creating(number, &created, author.as_deref(), draft).err();
                return Ok(Posted::Written { url: created.url, is_new: true, warning });
            }
            if !self.wait_to_retry(&reply, attempt) {
                return Err(self.error_for(&reply));
            }
            attempt += 1;
        }
    }

    fn after_creating(&self, number: u64, created: &Comment, author: Option<&str>, draft: &Draft<'_>) -> Result<()> {
        if author.is_none() && created.author_kind == AuthorKind::Person {
            let problem = Problem::new("the token may not ask whose it is, so the next run will post a second comment");
            return Err(problem.help("give it the scope that reads its own user").into());
        }
        // A concurrent run may have created a comment too. If the comments cannot be listed now, the next run removes
        // the duplicate.
        let Ok(own) = self.own_comments(number, &draft.marker, author) else { return Ok(()) };
        self.remove_duplicates(number, created, &own, draft)
    }

    /// The comments that gatecov wrote with this marker, oldest first. Anyone can paste the marker, so the author must
    /// match too.
    fn own_comments(&self, number: u64, marker: &str, author: Option<&str>) -> Result<Vec<Comment>> {
        let mut marked = self.comments_with(number, marker)?;
        // The caller updates the newest comment: if an older one belongs to another app, ours was created after it.
        marked.sort_by_key(|comment| comment.id);
        if let Some(own) = author {
            marked.retain(|comment| comment.author.as_ref().is_some_and(|theirs| own.eq_ignore_ascii_case(theirs)));
        } else if marked.iter().any(|comment| comment.author_kind == AuthorKind::JobAccount) {
            marked.retain(|comment| comment.author_kind == AuthorKind::JobAccount);
        } else {
            marked.retain(|comment| comment.author_kind == AuthorKind::MaybeOurs);
        }
        Ok(marked)
    }

    fn comments_with(&self, number: u64, marker: &str) -> Result<Vec<Comment>> {
        let host = self.protocol();
        let mut marked = Vec::new();
        let mut next = None;
        for _ in 0..MAX_PAGES {
            let page = host.comments(self, number, next.as_deref())?;
            let comments = page.entries.iter().filter_map(|entry| host.comment(entry));
            marked.extend(comments.filter(|comment| comment.marker == marker));
            next = page.next;
            if next.is_none() {
                return Ok(marked);
            }
        }
        anyhow::bail!("the pull request has more than {MAX_PAGES} pages of comments")
    }

    /// Deletes only the duplicates that are older than `kept`, so that two concurrent runs never delete each other's
    /// comment. A duplicate that cannot be deleted, as when it has replies, is updated with the new verdict.
    fn remove_duplicates(&self, number: u64, kept: &Comment, own: &[Comment], draft: &Draft<'_>) -> Result<()> {
        let host = self.protocol();
        for duplicate in own.iter().filter(|other| other.id < kept.id && other.author == kept.author) {
            if host.delete(self, number, duplicate).is_ok() {
                continue;
            }
            let reply = host.update(self, number, duplicate, draft);
            if !reply.is_ok() && reply.status != 404 {
                return Err(self
                    .error_for(&reply)
                    .context("an older copy of the comment keeps its verdict; delete that by hand"));
            }
        }
        Ok(())
    }
}
