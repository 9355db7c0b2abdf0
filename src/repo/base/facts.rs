//! What a CI system, or git's pre-push hook, says of a run. Nothing is decided here.

#[derive(Debug, Clone, Default)]
pub struct Facts {
    /// In CI a workspace's branches prove nothing. Elsewhere they are the user's own.
    pub in_ci: bool,
    pub kind: Kind,
    pub repository: TargetRepository,
    /// The branch that the pull request is for.
    pub target_branch: Option<String>,
    pub default_branch: Option<String>,
    pub base_commit: Option<BaseCommit>,
    /// The pull request's last commit, perhaps abbreviated.
    pub head_commit: Option<String>,
    /// What is checked out unless the job says otherwise, where that is the default branch and not the pull request.
    pub default_checkout: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub enum Kind {
    #[default]
    Unknown,
    Push(Push),
    /// Also for its turn in a merge queue.
    PullRequest,
}

/// A run on a branch.
#[derive(Debug, Clone, Default)]
pub struct Push {
    /// None where the CI system has no branch to name, as for a tag.
    pub branch: Option<String>,
    /// The branch's commit, for a run that no push started and whose job may check out any other.
    pub commit: Option<String>,
    /// Changes are merged into the branch, as they are into the default one.
    pub is_long_lived: bool,
    /// One is open from this branch, into a target that is not named.
    pub has_pull_request: bool,
    /// Commits that may be the previous tip, the best first.
    pub before: Vec<String>,
    /// The commits that the push brought.
    pub pushed_commits: Vec<String>,
}

/// Each may be abbreviated.
#[derive(Debug, Clone)]
pub enum BaseCommit {
    /// What the pull request was merged into for this run, as in a merge queue.
    MergedInto(String),
    /// Where the pull request left its target, which may have moved on.
    MergeBase(String),
    /// The target's tip when the run was asked for. It may lag behind what was checked out.
    EarlierTip(String),
}

/// The repository that the change is for.
#[derive(Debug, Clone, Default)]
pub struct TargetRepository {
    /// Its address, or else "owner/name".
    pub name: Option<String>,
    /// Where git may fetch it.
    pub url: Option<String>,
    pub fork: Option<Fork>,
    /// Where the system clones from a cache on its agent, the name of the caches' folder.
    pub cache_folder: Option<&'static str>,
}

/// The repository that a pull request comes from.
#[derive(Debug, Clone)]
pub enum Fork {
    /// Its address, "owner/name" or "owner". The checkout may be of it or of the target.
    Named(String),
    /// The job runs in it.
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
