//! Gitea Actions and Forgejo Actions. They have GitHub's variables and event file, and check out no test merge.

use anyhow::Result;

use super::variables::{first_of, variable};
use super::{Ci, Host, actions};

pub fn is_running() -> bool {
    // Older runners set only GitHub's variables.
    let has_its_api = variable("GITHUB_API_URL").is_some_and(|url| url.trim_end_matches('/').ends_with("/api/v1"));
    first_of(&["GITEA_ACTIONS", "FORGEJO_ACTIONS"]).is_some() || (has_its_api && variable("GITHUB_ACTIONS").is_some())
}

pub fn detect() -> Result<Ci> {
    let mut ci = actions::detect()?;
    ci.hosting.host = Some(Host::Gitea);
    Ok(ci)
}
