//! Bitbucket Cloud.

use serde_json::{Value, json};

use super::insights::{self, Limits};
use super::{Comment, JOB, Kind, State, TOKEN, numbered_page, ok};
use crate::support::server::{Reply, Request};

pub const BITBUCKET: Kind = Kind {
    name: "bitbucket",
    repository: "w/r",
    api_path: "/2.0",
    limit: 32_767,
    variables: "BITBUCKET_BUILD_NUMBER=1 BITBUCKET_REPO_FULL_NAME=w/r BITBUCKET_PR_ID=7 \
                BITBUCKET_PR_DESTINATION_BRANCH=main BITBUCKET_COMMIT=HEAD",
    link: "/w/r/src/HEAD/src/a.c#lines-6",
    advice: "repository access token",
    respond,
};

const LIMITS: Limits =
    Limits { results: ["PASSED", "FAILED"], figures: 10, key: usize::MAX, batch: ("", 100), message: ("summary", 450) };

fn refusal(status: u16, message: &str) -> Reply {
    Reply::json(status, &json!({"type": "error", "error": {"message": message}}))
}

fn user(name: &str) -> Value {
    json!({"type": if name == JOB { "app_user" } else { "user" }, "uuid": format!("{{{name}}}")})
}

fn shown(comment: &Comment) -> Value {
    let Comment { id, text, author, is_deleted, .. } = comment;
    json!({"id": id, "content": {"raw": text}, "user": user(author), "deleted": is_deleted})
}

fn respond(state: &mut State, request: &Request) -> Reply {
    // This also acts as Pipelines' proxy, which is sent a full URL and authenticates only requests for reports.
    let proxied = request.path.strip_prefix("http://api.bitbucket.org");
    let is_signed = request.header("authorization") == Some(&format!("Bearer {TOKEN}"));
    let of_commit = proxied.unwrap_or(&request.path).strip_prefix("/2.0/repositories/w/r/commit/");
    if let Some(route) = of_commit.filter(|_| is_signed != proxied.is_some()) {
        return insights::respond(state, request, route, &LIMITS);
    } else if !is_signed {
        return refusal(401, "Token is invalid, expired, or not supported for this endpoint.");
    }
    let denial = refusal(403, "Your credentials lack one or more required privilege scopes.");
    let id = match (request.method.as_str(), request.path.strip_prefix("/2.0/repositories/w/r/pullrequests/7")) {
        ("GET", None) if request.path == "/2.0/user" => {
            return state.known_user().map_or(denial, |name| ok(user(name)));
        }
        ("GET", Some("")) => {
            let source = json!({"commit": {"hash": &state.pull_request_head[..12]}});
            return ok(json!({"source": source, "state": state.stage("OPEN", "MERGED")}));
        }
        ("GET", Some("/comments")) => return comments(state, request),
        ("POST", Some("/comments")) => None,
        ("DELETE", Some(rest)) if let Some(id) = rest.strip_prefix("/comments/") => return state.delete(id),
        ("PUT", Some(rest)) if let Some(id) = rest.strip_prefix("/comments/") => Some(id),
        _ => return refusal(404, "Resource not found"),
    };
    state.write(denial, |state| match state.store(&BITBUCKET, id, &request.json()["content"]["raw"]) {
        Ok(comment) => Reply::json(if id.is_some() { 200 } else { 201 }, &shown(comment)),
        Err(refusal) => refusal,
    })
}

/// Lists the comments, including deleted ones.
fn comments(state: &State, request: &Request) -> Reply {
    let (page, next) = numbered_page(state.comments.iter().map(shown).collect(), request, "pagelen", 10);
    let mut listing = json!({"pagelen": page.len(), "values": page});
    if let Some(next) = next {
        listing["next"] = state.next_link(request, &format!("pagelen={}&page={next}", page.len())).into();
    }
    ok(listing)
}
