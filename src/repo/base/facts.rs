//! What a CI system, or git's pre-push hook, says of a run. Nothing is decided here.

#[derive(Debug, Clone, Default)]
pub struct Facts {
    /// In CI, the workspace's branches may be stale, so they do not prove the base. Outside CI they are the user's own
    /// and are trusted.
    pub in_ci: bool,
    pub kind: Kind,
    pub repository: TargetRepository,
    /// The branch that the pull request is for.
    pub target_branch: Option<String>,
    pub default_branch: Option<String>,
    pub base_commit: Option<BaseCommit>,
    /// The pull request's last commit, perhaps abbreviated.
    pub head_commit: Option<String>,
    /// The commit that the job checks out by default, for events where that is the default branch's commit and not the
    /// pull request's.
    pub default_checkout: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub enum Kind {
    #[default]
    Unknown,
    Push(Push),
    /// A run for a pull request, including its run in a merge queue.
    PullRequest,
}

/// A run on a branch.
#[derive(Debug, Clone, Default)]
pub struct Push {
    /// None where the CI system has no branch to name, as for a tag.
    pub branch: Option<String>,
    /// The branch's commit. It is set for a run that was not started by a push, since such a job may check out any
    /// other commit.
    pub commit: Option<String>,
    /// Whether changes are merged into this branch, as they are into the default branch.
    pub is_long_lived: bool,
    /// Whether a pull request is open from this branch, although the CI system does not name its target.
    pub has_pull_request: bool,
    /// Commits that may be the previous tip, the best first.
    pub before: Vec<String>,
    pub pushed_commits: Vec<String>,
}

/// A commit of the target branch that the CI system names. The id may be abbreviated.
#[derive(Debug, Clone)]
pub enum BaseCommit {
    /// What the pull request was merged into for this run, as in a merge queue.
    MergedInto(String),
    /// The commit where the pull request forked from its target. The target may have moved on since.
    MergeBase(String),
    /// The target's tip when the run was asked for. It may lag behind what was checked out.
    EarlierTip(String),
}

/// The repository that the change is for.
#[derive(Debug, Clone, Default)]
pub struct TargetRepository {
    /// The repository's address, or else "owner/name".
    pub name: Option<String>,
    /// Where git may fetch it.
    pub url: Option<String>,
    pub fork: Option<Fork>,
    /// The name of the folder that holds the caches, if the CI system clones from a cache on its agent.
    pub cache_folder: Option<&'static str>,
}

/// The repository that a pull request comes from.
#[derive(Debug, Clone)]
pub enum Fork {
    /// The fork's address, "owner/name" or "owner". The checkout may be a clone of either the fork or the target.
    Named(String),
    /// The job runs in the fork, so the fork is `origin`.
    IsOrigin,
}

impl Facts {
    pub fn is_for_pull_request(&self) -> bool {
        match &self.kind {
            Kind::Unknown => false,
            Kind::Push(push) => push.has_pull_request,
            Kind::PullRequest => true,
        }
    }

    pub fn add_pull_request(&mut self) {
        match &mut self.kind {
            Kind::Push(push) => push.has_pull_request = true,
            kind => *kind = Kind::PullRequest,
        }
    }

    /// For the log: the target, and who names it. `named` is the user's `--base`.
    pub(super) fn origin_of_target(&self, named: Option<&str>) -> String {
        match (named, &self.target_branch, &self.base_commit) {
            (Some(revision), ..) => format!("{revision}, from --base"),
            (None, Some(branch), _) => format!("{branch}, from the CI system"),
            (None, None, Some(commit)) => format!("{}, from the CI system", commit.id()),
            (None, None, None) => "the default branch, since neither --base nor a CI system names one".into(),
        }
    }

    pub fn names_the_target(&self) -> bool {
        self.target_branch.is_some() || self.base_commit.is_some()
    }
}

impl BaseCommit {
    pub fn id(&self) -> &str {
        let (Self::MergedInto(id) | Self::MergeBase(id) | Self::EarlierTip(id)) = self;
        id
    }
}
