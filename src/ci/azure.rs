//! Azure Pipelines.

use std::path::PathBuf;

use super::variables::{branch_facts, first_of, pull_request, pull_request_facts, variable};
use super::{Address, Ci, Host, Hosting};
use crate::repo::base::Push;

const FETCH_HELP: &str = "in Azure Pipelines, git can fetch only with `persistCredentials: true` on the checkout step";

pub fn detect() -> Option<Ci> {
    variable("TF_BUILD")?;
    // For a repository on GitHub, the id is not the number that people see.
    let number = first_of(&["SYSTEM_PULLREQUEST_PULLREQUESTNUMBER", "SYSTEM_PULLREQUEST_PULLREQUESTID"]);
    let pull_request = pull_request(number, variable("SYSTEM_PULLREQUEST_SOURCECOMMITID"));
    let built = variable("BUILD_SOURCEBRANCH").and_then(|name| name.strip_prefix("refs/heads/").map(str::to_owned));
    let facts = match variable("SYSTEM_PULLREQUEST_TARGETBRANCH") {
        Some(target) => pull_request_facts(target, pull_request.as_ref()),
        None => branch_facts(Push { branch: built, ..Push::default() }, None),
    };
    Some(Ci { facts, pull_request, hosting: hosting(), fetch_help: Some(FETCH_HELP), ..Ci::default() })
}

pub fn temporary_folder() -> Option<PathBuf> {
    variable("TF_BUILD")?;
    Some(variable("AGENT_TEMPDIRECTORY").map_or_else(std::env::temp_dir, PathBuf::from))
}

fn hosting() -> Hosting {
    let located = Hosting::at(variable("BUILD_REPOSITORY_URI"));
    let named = |host| Hosting { host: Some(host), repository: variable("BUILD_REPOSITORY_NAME"), ..located.clone() };
    match variable("BUILD_REPOSITORY_PROVIDER").as_deref() {
        None | Some("TfsGit") => {
            // The repository may be in a different project from the pipeline.
            let project = located.address.as_deref().and_then(project_in).or_else(|| variable("SYSTEM_TEAMPROJECT"));
            let repository = project.zip(first_of(&["BUILD_REPOSITORY_ID", "BUILD_REPOSITORY_NAME"]));
            Hosting {
                host: Some(Host::Azure),
                api_url: collection_url(),
                repository: repository.map(|(project, name)| format!("{project}/{name}")),
                ..located
            }
        }
        Some("GitHub" | "GitHubEnterprise") => named(Host::GitHub),
        Some("Bitbucket") => named(Host::Bitbucket),
        Some(_) => located,
    }
}

fn collection_url() -> Option<String> {
    first_of(&["SYSTEM_COLLECTIONURI", "SYSTEM_TEAMFOUNDATIONCOLLECTIONURI"])
}

fn project_in(address: &str) -> Option<String> {
    let address = Address::parse_on(address, Some(Host::Azure), collection_url().as_deref())?;
    let (project, _) = address.repository.split_once('/')?;
    Some(project.into())
}
