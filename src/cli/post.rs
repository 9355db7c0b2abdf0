//! Posts an outcome to the code host, for `check --comment` and for `comment`.

use anyhow::Result;

use super::console;
use crate::baseline::Key;
use crate::ci::Ci;
use crate::gate::Status;
use crate::hosts::{Client, Conclusion, Draft, Posted};
use crate::render::annotation::AtHead;
use crate::render::markdown::{self, Layout, Linker};
use crate::render::{Outcome, insights};
use crate::repo::is_abbreviated_id;
use crate::support::escape;
use crate::support::text::{plural, short_commit};

pub const NOT_POSTED: &str = "the comment was not posted";
pub const NOT_REPORTED: &str = "the Code Insights report was not sent";

pub struct Post<'a> {
    pub ci: &'a Ci,
    pub key: &'a Key,
    pub outcome: Outcome<'a>,
    /// The commit that was judged: a pull request's head, and not its test merge.
    pub commit: Option<&'a str>,
}

impl Post<'_> {
    /// `is_judged` says whether the outcome is about the commit that the pull request is at.
    pub fn comment(
        &self,
        client: &Client,
        number: u64,
        link: Linker<'_>,
        is_judged: &dyn Fn(&str) -> bool,
    ) -> Result<Posted> {
        let hosted = &client.target.hosted;
        let layout = Layout {
            budget: hosted.budget(),
            dialect: hosted.dialect(),
            link,
            key: self.key.given(),
            commit: self.commit,
        };
        let conclusion = match self.outcome {
            Ok(verdict) if verdict.status == Status::Fail => Conclusion::Fail,
            Ok(_) => Conclusion::Pass,
            Err(_) => Conclusion::Error,
        };
        let draft = Draft {
            marker: client.marker(self.key),
            markdown: &markdown::render(self.outcome, layout),
            conclusion,
            is_quiet: self.outcome.is_ok_and(|verdict| verdict.quiet && verdict.status == Status::Pass),
            is_after_merge: self.outcome.is_ok_and(|verdict| verdict.after_merge),
        };
        let posted = client.post(number, &draft, is_judged)?;
        if let Posted::Written { warning: Some(warning), .. } = &posted {
            console::warn(self.ci, warning);
        }
        Ok(posted)
    }

    /// Sends a report to a host that takes one, and returns a line for the log.
    pub fn report(&self, client: &Client, at_head: AtHead<'_>) -> Result<String> {
        let Some(commit) = self.commit.filter(|commit| is_abbreviated_id(commit) && client.takes_reports()) else {
            return Ok(String::new());
        };
        let report = insights::render(self.outcome, at_head, self.key.given());
        client.report(commit, self.key, &report)?;
        let annotations = plural(report.annotations.len(), "annotation");
        Ok(format!("Sent the Code Insights report on {}, with {annotations}\n", short_commit(commit)))
    }
}

/// Describes what happened to the comment, in one line.
pub fn log_line(number: u64, posted: &Posted) -> String {
    let at = |url: &Option<String>| url.as_ref().map_or(String::new(), |url| format!(": {url}"));
    let line = match posted {
        Posted::Written { url, is_new: true, .. } => format!("Posted the comment on pull request {number}{}", at(url)),
        Posted::Written { url, .. } => format!("Updated the comment on pull request {number}{}", at(url)),
        Posted::Needless => "No comment is needed: it passes, and nothing that is measured has changed".into(),
        Posted::Merged => format!("Left the comment as it is: pull request {number} has been merged"),
        Posted::Late { head } => format!(
            "Left the comment as it is: pull request {number} is now at {}, which this run did not judge",
            short_commit(head)
        ),
    };
    escape::terminal(&line) + "\n"
}
