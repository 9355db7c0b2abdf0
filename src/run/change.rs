//! Finds the change that a run judges.

use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use tracing::debug;

use super::Session;
use crate::coverage::{Code, Notice, WithNotices};
use crate::formats::input;
use crate::repo::base::Base;
use crate::repo::patch::Patch;
use crate::repo::{Change, Tracked};
use crate::support::files;
use crate::support::problem::recoverable;
use crate::support::progress::Stage;
use crate::support::text::plural;

impl Session<'_> {
    /// The change is None if there is neither a base nor a diff.
    pub(super) fn change(
        &self,
        diff: Option<&Path>,
        base: Option<&Base>,
        tracked: &Tracked,
    ) -> Result<WithNotices<Option<Change>>> {
        let _stage = Stage::start("finding the change");
        let mut notices = Vec::new();
        let change = match (diff, base) {
            (Some(diff), _) => {
                self.refuse_revision("--diff", diff)?;
                let change = self.change_in(diff, tracked);
                change.with_context(|| format!("cannot use the diff {}", files::shown(diff)))?
            }
            (None, Some(base)) => {
                let mut change = self.change_since(base.commit.as_deref(), tracked)?;
                notices.extend(self.mark_on_target(&mut change, base, tracked)?);
                change
            }
            (None, None) => return Ok((None, notices)),
        };
        debug!("change: {}", plural(change.files().len(), "file"));
        if change.files().is_empty() {
            let why = base.map_or("the diff is empty".into(), |base| format!("nothing differs from {}", base.label));
            notices.push(Notice::new(Code::EmptyChange, format!("the change is empty: {why}")));
        }
        Ok((Some(change), notices))
    }

    fn change_in(&self, diff: &Path, tracked: &Tracked) -> Result<Change> {
        let patch = Patch::read(&mut BufReader::new(input::open(diff)?))?;
        let here = files::below(&self.root, Path::new(".")).unwrap_or_default();
        patch.into_change(&here, |path| tracked.get(path).is_some())
    }

    /// Marks the lines that the target branch already has. A partial clone may lack the target's files. The whole
    /// change is then judged, which can only be stricter.
    fn mark_on_target(&self, change: &mut Change, base: &Base, tracked: &Tracked) -> Result<Option<Notice>> {
        let (Some(repo), Some(commit), Some(tip)) = (self.repo, &base.commit, &base.tip) else { return Ok(None) };
        let marked = recoverable(repo.mark_on_target(change, commit, tip, tracked))?;
        Ok(marked.err().map(|error| Base::unknown_tip(&base.label, &error)))
    }
}
