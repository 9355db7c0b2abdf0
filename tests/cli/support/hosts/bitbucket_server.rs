//! Bitbucket Data Center, installed under /bb.

use serde_json::{Value, json};

use super::insights::{self, Limits};
use super::{Comment, Kind, State, TOKEN, ok};
use crate::support::server::{Reply, Request};

pub const BITBUCKET_SERVER: Kind = Kind {
    name: "bitbucket-server",
    repository: "app/r",
    api_path: "/bb",
    limit: 32_767,
    variables: "bamboo_buildKey=A-B bamboo_planRepository_repositoryUrl=URL/bb/scm/app/r.git \
                bamboo_repository_pr_key=7 bamboo_repository_pr_targetBranch=main \
                bamboo_planRepository_revision=HEAD",
    link: "/bb/projects/app/repos/r/browse/src/a.c?at=HEAD#6",
    advice: "HTTP access token",
    respond,
};

const LIMITS: Limits = Limits {
    results: ["PASS", "FAIL"],
    figures: 6,
    key: 50,
    batch: ("/annotations", 1000),
    message: ("message", 2000),
};

fn refusal(status: u16, message: &str) -> Reply {
    Reply::json(status, &json!({"errors": [{"context": null, "message": message}]}))
}

fn shown(comment: &Comment) -> Value {
    json!({"id": comment.id, "version": comment.version, "text": comment.text, "author": {"name": comment.author}})
}

fn respond(state: &mut State, request: &Request) -> Reply {
    if request.header("authorization") != Some(&format!("Bearer {TOKEN}")) {
        return refusal(401, "Authentication failed.");
    } else if let Some(route) = request.path.strip_prefix("/bb/rest/insights/1.0/projects/app/repos/r/commits/") {
        return insights::respond(state, request, route, &LIMITS);
    }
    let reply = match request.path.strip_prefix("/bb/rest/api/1.0/projects/app/repos/r/pull-requests/7") {
        Some(route) => pull_request(state, request, route),
        None => refusal(404, "Repository does not exist."),
    };
    // A proxy in front of the server may drop this header.
    if state.hides_login { reply } else { reply.header("x-ausername", &state.user().replace('@', "%40")) }
}

fn pull_request(state: &mut State, request: &Request, route: &str) -> Reply {
    let denial = refusal(401, "You are not permitted to access this resource");
    let id = route.strip_prefix("/comments/");
    let current = state.kept().into_iter().find(|comment| Some(&*comment.id.to_string()) == id).cloned();
    match (request.method.as_str(), route, current) {
        ("GET", "", _) if state.pull_request_head.is_empty() => return ok(json!({"id": 7})),
        ("GET", "", _) => {
            let source = json!({"latestCommit": state.pull_request_head});
            return ok(json!({"id": 7, "fromRef": source, "state": state.stage("OPEN", "MERGED")}));
        }
        ("GET", "/activities", _) => return activities(state, request),
        ("GET", _, Some(comment)) => return ok(shown(&comment)),
        ("PUT", _, Some(comment)) if comment.author != state.user() => return denial,
        ("PUT", _, Some(comment)) if request.json()["version"] != comment.version => {
            return refusal(409, "out of date");
        }
        ("DELETE", _, Some(comment)) if request.parameter("version") == Some(&comment.version.to_string()) => {
            return state.delete(id.unwrap());
        }
        ("PUT", _, Some(_)) | ("POST", "/comments", _) => {}
        _ => return refusal(404, "Comment does not exist."),
    }
    state.write(denial, |state| match state.store(&BITBUCKET_SERVER, id, &request.json()["text"]) {
        Ok(comment) => Reply::json(if id.is_some() { 200 } else { 201 }, &shown(comment)),
        Err(refusal) => refusal,
    })
}

/// Lists the comments among the pull request's other activities, the newest first.
fn activities(state: &State, request: &Request) -> Reply {
    let added = |comment| json!({"action": "COMMENTED", "commentAction": "ADDED", "comment": shown(comment)});
    let all: Vec<Value> = state.kept().into_iter().rev().map(added).chain([json!({"action": "OPENED"})]).collect();
    let number = |name, usual| request.parameter(name).map_or(usual, |value| value.parse().unwrap());
    let (start, limit) = (number("start", 0), number("limit", 25));
    let end = all.len().min(start + limit);
    let next = (end < all.len()).then_some(end);
    ok(json!({"values": all[start..end], "isLastPage": next.is_none(), "nextPageStart": next}))
}
