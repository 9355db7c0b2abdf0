//! Questions of ancestry, which a shallow clone can answer only after fetching more.

use anyhow::Result;

use super::{Remote, Repo, is_same_commit};
use crate::support::problem::{Problem, recoverable};
use crate::support::text::short_commit;

/// How many more commits each step fetches. No search fetches deeper than the sum of the steps.
const DEEPEN_STEPS: [u32; 4] = [32, 224, 1024, 3720];

impl Repo {
    pub fn is_shallow(&self) -> Result<bool> {
        self.read(|reader| reader.is_shallow())
    }

    /// Returns the commit's full id, after fetching that commit from `remote` if the clone lacks it.
    pub fn obtain(&self, id: &str, remote: Option<&Remote<'_>>) -> Result<String> {
        if self.resolve(id)?.is_none()
            && let Some(remote) = remote
        {
            // A depth would turn a full clone into a shallow one.
            remote.fetch(&[id.into()], self.is_shallow()?.then_some("--depth=1"))?;
        }
        self.resolve(id)?
            .ok_or_else(|| Problem::new(format!("the commit {} is not in this clone", short_commit(id))).into())
    }

    /// Calls `answer` repeatedly, fetching more history of `tips` between calls, until it returns a value or nothing
    /// more can be fetched.
    pub fn deepening<T>(
        &self,
        remote: Option<&Remote<'_>>,
        tips: &[&str],
        wanted: &str,
        answer: impl Fn() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        match remote {
            Some(remote) if !remote.offline => {
                self.deepening_by(|more| self.deepen(remote, tips, wanted, more), answer)
            }
            _ => answer(),
        }
    }

    /// As `deepening`, but the caller supplies `deepen`, which fetches the given number of further commits.
    pub(super) fn deepening_by<T>(
        &self,
        deepen: impl Fn(u32) -> Result<()>,
        answer: impl Fn() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        for more in DEEPEN_STEPS {
            match answer()? {
                None if self.is_shallow()? => deepen(more)?,
                found => return Ok(found),
            }
        }
        answer()
    }

    /// Fetches `more` commits below each commit at the shallow boundary. `--deepen` is not the first choice, because
    /// what it reaches differs from server to server, and a tip may be a commit that only this clone has. If the server
    /// refuses to fetch by commit id, the ref `wanted` is deepened by name.
    pub(super) fn deepen(&self, remote: &Remote<'_>, tips: &[&str], wanted: &str, more: u32) -> Result<()> {
        let boundary = self.shallow_boundary(tips)?;
        if boundary.is_empty() {
            return Ok(());
        }
        let by_name = |names: &[&str]| {
            let names: Vec<String> = names.iter().map(ToString::to_string).collect();
            remote.fetch(&names, Some(&format!("--deepen={more}")))
        };
        if recoverable(remote.fetch(&boundary, Some(&format!("--depth={}", more + 1))))?.is_ok() {
            return Ok(());
        }
        if tips != [wanted] && recoverable(by_name(&[tips, &[wanted]].concat()))?.is_ok() {
            return Ok(());
        }
        by_name(&[wanted])
    }

    /// The commits of this range whose parents a shallow clone lacks.
    fn shallow_boundary(&self, range: &[&str]) -> Result<Vec<String>> {
        let mut boundary = Vec::new();
        for end in self.rev_list(&[&["--max-parents=0"], range].concat())? {
            if !self.commit(&end)?.parents.is_empty() {
                boundary.push(end);
            }
        }
        Ok(boundary)
    }

    /// Whether the commit is HEAD or an ancestor of HEAD, as far as this clone shows.
    pub fn head_contains(&self, commit: &str) -> Result<bool> {
        let Some(head) = self.head()? else { return Ok(false) };
        if self.commit(&head)?.parents.iter().any(|parent| is_same_commit(parent, commit)) {
            return Ok(true);
        }
        self.contains_commit(&head, commit)
    }

    /// Whether `commit` is `tip` or an ancestor of `tip`, as far as this clone shows.
    pub(super) fn contains_commit(&self, tip: &str, commit: &str) -> Result<bool> {
        let Some(commit) = self.resolve(commit)? else { return Ok(false) };
        Ok(self.merge_base(&commit, tip)? == Some(commit))
    }

    pub fn rev_list(&self, args: &[&str]) -> Result<Vec<String>> {
        let listing = self.git().reading(["--literal-pathspecs", "rev-list"]).args(args).text()?;
        Ok(listing.lines().map(str::to_owned).collect())
    }

    pub fn merge_base(&self, a: &str, b: &str) -> Result<Option<String>> {
        self.read(|reader| reader.merge_base(a, b))
    }

    /// The merge base, or None if a nearer merge base could be hidden behind a shallow clone's boundary.
    pub fn certain_merge_base(&self, a: &str, b: &str) -> Result<Option<String>> {
        let Some(base) = self.merge_base(a, b)? else { return Ok(None) };
        let is_certain =
            base == a || base == b || !self.is_shallow()? || self.shallow_boundary(&[a, b, "--not", &base])?.is_empty();
        Ok(is_certain.then_some(base))
    }

    /// `start` and its first parents, `most` commits in all, and whether a shallow boundary cut the list short.
    pub fn first_parents(&self, start: &str, most: usize) -> Result<(Vec<String>, bool)> {
        let chain = self.rev_list(&["--first-parent", &format!("--max-count={most}"), start])?;
        let last = chain.last().map_or(start, String::as_str);
        let is_cut = chain.len() < most && !self.commit(last)?.parents.is_empty();
        Ok((chain, is_cut))
    }
}
