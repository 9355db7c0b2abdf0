//! Git over HTTP, through git's own backend. As on a private repository, every request needs the token.

use std::io::Write;
use std::process::Stdio;

use base64::prelude::*;

use super::Project;
use super::hosts::TOKEN;
use super::server::{Reply, Request};

pub fn credentials() -> String {
    BASE64_STANDARD.encode(format!("x-access-token:{TOKEN}"))
}

/// Answers for the project's origin. `route` is the request's path within the repository.
pub fn respond(project: &Project, request: &Request, route: &str) -> Reply {
    if request.header("authorization") != Some(&format!("Basic {}", credentials())) {
        return Reply::new(401, "").header("www-authenticate", "Basic");
    }
    let header = |name| request.header(name).unwrap_or_default();
    let backend = project.with(&[
        ("GIT_PROJECT_ROOT", &project.beside("origin.git")),
        ("GIT_HTTP_EXPORT_ALL", "1"),
        ("REMOTE_USER", "token"),
        ("REQUEST_METHOD", &request.method),
        ("PATH_INFO", route),
        ("QUERY_STRING", &request.query),
        ("CONTENT_TYPE", header("content-type")),
        ("HTTP_CONTENT_ENCODING", header("content-encoding")),
        ("GIT_PROTOCOL", header("git-protocol")),
    ]);
    let mut command = backend.command("git");
    let mut child = command.arg("http-backend").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&request.body).unwrap();
    let answer = child.wait_with_output().unwrap().stdout;
    let end = answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").unwrap();
    let mut reply = Reply::new(200, &answer[end + 4..]);
    for line in std::str::from_utf8(&answer[..end]).unwrap().lines() {
        let (name, value) = line.split_once(": ").unwrap();
        reply = reply.header(name, value);
    }
    reply
}
