//! Jenkins: multibranch pipelines, and the plugins that build pull requests in other jobs.

use super::variables::{branch_facts, commit, first_of, pull_request, pull_request_facts, variable};
use super::{Ci, Host, Hosting, variables};
use crate::repo::base::{Facts, Fork, Push};

/// The variables of one plugin.
struct Plugin {
    number: &'static str,
    target: &'static str,
    address: &'static str,
}

const MULTIBRANCH: Plugin = Plugin { number: "CHANGE_ID", target: "CHANGE_TARGET", address: "CHANGE_URL" };
const GITHUB: Plugin = Plugin { number: "ghprbPullId", target: "ghprbTargetBranch", address: "ghprbPullLink" };
const GITLAB: Plugin =
    Plugin { number: "gitlabMergeRequestIid", target: "gitlabTargetBranch", address: "gitlabTargetRepoHttpUrl" };
const BITBUCKET: Plugin = Plugin {
    number: "BITBUCKET_PULL_REQUEST_ID",
    target: "BITBUCKET_TARGET_BRANCH",
    address: "BITBUCKET_PULL_REQUEST_LINK",
};

pub fn detect() -> Option<Ci> {
    first_of(&["JENKINS_URL", "JENKINS_HOME", MULTIBRANCH.target, GITHUB.target])?;
    // The GitLab and Bitbucket plugins set their target on a push too, so they count only when they give a number.
    let mut plugins = vec![MULTIBRANCH, GITHUB];
    plugins.extend([GITLAB, BITBUCKET].into_iter().filter(|plugin| variable(plugin.number).is_some()));
    let value = |name: fn(&Plugin) -> &str| plugins.iter().find_map(|plugin| variable(name(plugin)));

    let hosting = Hosting {
        host: variable(GITLAB.number).map(|_| Host::GitLab),
        repository: variable("ghprbGhRepository"),
        is_hearsay: first_of(&[MULTIBRANCH.address, GITHUB.address]).is_none(),
        ..Hosting::at(value(|plugin| plugin.address))
    };
    let mut facts = match value(|plugin| plugin.target) {
        Some(target) => pull_request_facts(target, None),
        None => push(),
    };
    if facts.is_for_pull_request() {
        facts.head_commit = commit(first_of(&["ghprbActualCommit", "gitlabMergeRequestLastCommit"]));
        let source = first_of(&["CHANGE_FORK", "ghprbAuthorRepoGitUrl", "gitlabSourceRepoHttpUrl"]);
        facts.repository.fork = source.map(Fork::Named);
    }
    Some(Ci {
        facts,
        pull_request: pull_request(value(|plugin| plugin.number), None),
        merges_locally: true,
        hosting,
        ..Ci::default()
    })
}

fn push() -> Facts {
    let of_remote = |name: String| name.trim_start_matches("refs/remotes/").trim_start_matches("origin/").into();
    let branch = variable("BRANCH_NAME").or_else(|| variable("GIT_BRANCH").map(of_remote));
    let branch = branch.map(variables::branch);
    let is_primary = variable("BRANCH_IS_PRIMARY").as_deref() == Some("true");
    let default_branch = if is_primary { branch.clone() } else { variable("CI_DEFAULT_BRANCH") };
    // The last successful build is the second choice. In a rebuild the previous commit is HEAD itself, which must not
    // pass as an empty change.
    let before = ["GIT_PREVIOUS_COMMIT", "GIT_PREVIOUS_SUCCESSFUL_COMMIT"];
    branch_facts(
        Push { branch, before: before.iter().filter_map(|name| commit(variable(name))).collect(), ..Push::default() },
        default_branch,
    )
}
