//! GitLab. Each access token has a user, and may ask who that user is.

use serde_json::{Value, json};

use super::{Comment, Kind, State, TOKEN, numbered_page, ok, refusal};
use crate::support::server::{Reply, Request};

pub const GITLAB: Kind = Kind {
    name: "gitlab",
    repository: "g/sub/r",
    api_path: "/api/v4",
    limit: 1_000_000,
    variables: "GITLAB_CI=true CI_API_V4_URL=URL/api/v4 CI_PROJECT_ID=42 CI_PROJECT_URL=URL/g/sub/r \
                CI_MERGE_REQUEST_IID=7 CI_MERGE_REQUEST_TARGET_BRANCH_NAME=main CI_COMMIT_SHA=HEAD",
    link: "/g/sub/r/-/blob/HEAD/src/a.c#L6",
    advice: "CI_JOB_TOKEN cannot comment",
    respond,
};

fn user(name: &str) -> Value {
    json!({"id": name.bytes().map(u32::from).sum::<u32>(), "username": name})
}

fn shown(note: &Comment) -> Value {
    json!({"id": note.id, "body": note.text, "author": user(note.author), "system": false})
}

fn respond(state: &mut State, request: &Request) -> Reply {
    if request.header("private-token") != Some(TOKEN) {
        return refusal(401, "401 Unauthorized");
    }
    let route =
        request.path.strip_prefix(state.folder).unwrap_or_default().replace("/projects/g%2Fsub%2Fr/", "/projects/42/");
    let id = match (request.method.as_str(), route.strip_prefix("/api/v4/projects/42/merge_requests/7")) {
        ("GET", None) if route == "/api/v4/user" => return ok(user(state.user())),
        ("GET", Some("")) => {
            let stage = state.stage("opened", "merged");
            return ok(json!({"sha": state.pull_request_head, "state": stage, "references": {"full": "g/sub/r!7"}}));
        }
        ("GET", Some("/notes")) => return notes(state, request),
        ("POST", Some("/notes")) => None,
        ("DELETE", Some(rest)) if let Some(id) = rest.strip_prefix("/notes/") => return state.delete(id),
        ("PUT", Some(rest)) if let Some(id) = rest.strip_prefix("/notes/") => Some(id),
        _ => return refusal(404, "404 Not found"),
    };
    let denial = json!({"error": "insufficient_scope", "error_description": "The request requires higher privileges"});
    let text = &request.json()["body"];
    state.write(Reply::json(403, &denial), |state| match state.store(&GITLAB, id, text) {
        Ok(note) if note.text.lines().any(|line| line.starts_with('/')) => refusal(400, "a quick action was run"),
        Ok(note) => Reply::json(if id.is_some() { 200 } else { 201 }, &shown(note)),
        Err(refusal) => refusal,
    })
}

fn notes(state: &State, request: &Request) -> Reply {
    let mut all = state.kept();
    if request.parameter("sort") != Some("asc") {
        all.reverse();
    }
    let (page, next) = numbered_page(all, request, "per_page", 20);
    let reply = ok(page.into_iter().map(shown).collect());
    let Some(next) = next else { return reply.header("x-next-page", "") };
    let link = format!("<{}>; rel=\"next\"", state.next_link(request, &format!("page={next}")));
    reply.header("x-next-page", &next.to_string()).header("link", &link)
}
