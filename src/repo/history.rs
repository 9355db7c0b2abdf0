//! Questions of ancestry, which a shallow clone can answer only after fetching more.

use anyhow::Result;

use super::{Remote, Repo};
use crate::support::problem::Problem;
use crate::support::text::short_commit;

/// Each step fetches this many more commits. Their sum is the bound.
const DEEPENINGS: [u32; 4] = [32, 224, 1024, 3720];

impl Repo {
    pub fn is_shallow(&self) -> Result<bool> {
        self.read(|reader| reader.is_shallow())
    }

    /// Has the commit, fetching it alone if need be.
    pub fn obtain(&self, id: &str, remote: Option<&Remote<'_>>) -> Result<String> {
        if let (None, Some(remote)) = (self.resolve(id)?, remote) {
            // A depth would turn a full clone into a shallow one.
            remote.fetch(&[id.into()], self.is_shallow()?.then_some("--depth=1"))?;
        }
        self.resolve(id)?
            .ok_or_else(|| Problem::new(format!("the commit {} is not in this clone", short_commit(id))).into())
    }

    /// Calls `answer` with ever more history, until it has one or there is no more to fetch.
    /// `wanted` is a ref or a commit that the remote has.
    pub fn deepening<T>(
        &self,
        remote: Option<&Remote<'_>>,
        wanted: &str,
        answer: impl Fn() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        for more in DEEPENINGS {
            match (answer()?, remote) {
                (None, Some(remote)) if !remote.offline && self.is_shallow()? => {
                    remote.fetch(&[wanted.into()], Some(&format!("--deepen={more}")))?;
                }
                (found, _) => return Ok(found),
            }
        }
        answer()
    }

    pub fn merge_base(&self, a: &str, b: &str) -> Result<Option<String>> {
        self.read(|reader| reader.merge_base(a, b))
    }

    /// The merge base, unless a nearer one may lie behind a shallow clone's boundary.
    pub fn certain_merge_base(&self, a: &str, b: &str) -> Result<Option<String>> {
        let Some(base) = self.merge_base(a, b)? else { return Ok(None) };
        if base == a || base == b || !self.is_shallow()? {
            return Ok(Some(base));
        }
        let ends = self.git().command(["rev-list", "--max-parents=0", a, b, "--not", &base]).text()?;
        for end in ends.lines() {
            if !self.commit(end)?.parents.is_empty() {
                return Ok(None);
            }
        }
        Ok(Some(base))
    }

    /// `start` and its first parents, `most` commits in all, and whether a shallow boundary cut the list short.
    pub fn first_parents(&self, start: &str, most: usize) -> Result<(Vec<String>, bool)> {
        let listing =
            self.git().command(["rev-list", "--first-parent", &format!("--max-count={most}"), start]).text()?;
        let chain: Vec<String> = listing.lines().map(str::to_owned).collect();
        let is_cut = chain.len() < most && !self.commit(chain.last().map_or(start, String::as_str))?.parents.is_empty();
        Ok((chain, is_cut))
    }
}
