//! The code hosts. Each host's API has its own file, and the remaining files hold the logic that all hosts share.

mod azure;
mod bitbucket;
mod bitbucket_server;
mod client;
mod comment;
mod gitea;
mod github;
mod gitlab;
mod hosted_repo;
mod insights;
mod protocol;
mod pull_request;
mod reply;
mod target;
mod token;
mod transport;

pub use client::Client;
pub use comment::{Conclusion, Draft, Posted};
pub use hosted_repo::HostedRepo;
pub use protocol::PullRequestState;
pub use target::{HostArgs, Target};

use crate::ci::Host;
use protocol::Protocol;

fn protocol_of(host: Host) -> &'static dyn Protocol {
    match host {
        Host::GitHub => &github::GitHub,
        Host::GitLab => &gitlab::GitLab,
        Host::Bitbucket => &bitbucket::Bitbucket,
        Host::BitbucketServer => &bitbucket_server::BitbucketServer,
        Host::Azure => &azure::Azure,
        Host::Gitea => &gitea::Gitea,
    }
}
