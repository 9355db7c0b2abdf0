//! The releases of o/gatecov on GitHub Enterprise.

use super::{State, refusal};
use crate::support::server::{Reply, Request};

pub struct Asset {
    pub tag: String,
    pub name: String,
    pub bytes: Vec<u8>,
}

impl State {
    pub(super) fn download(&self, request: &Request) -> Reply {
        if let Some(index) = request.path.strip_prefix("/storage/") {
            // Storage is another host, which must not see the token.
            let is_clean = request.header("authorization").is_none();
            return Reply::new(if is_clean { 200 } else { 400 }, &*self.assets[index.parse::<usize>().unwrap()].bytes);
        } else if self.is_private {
            return Reply::new(200, "<!doctype html><title>Sign in</title>");
        }
        let path = |asset: &Asset| format!("/o/gatecov/releases/download/{}/{}", asset.tag, asset.name);
        match self.assets.iter().find(|asset| path(asset) == request.path) {
            Some(asset) => Reply::new(200, &*asset.bytes),
            None => refusal(404, "Not Found"),
        }
    }

    pub(super) fn release(&self, request: &Request, route: &str) -> Reply {
        let here = format!("http://{}", request.header("host").unwrap());
        if let Some(index) = route.strip_prefix("assets/") {
            return Reply::new(302, "").header("location", &format!("{here}/storage/{index}"));
        }
        let mut listed = Vec::new();
        for (index, Asset { tag, name, .. }) in self.assets.iter().enumerate() {
            if route == format!("tags/{tag}") {
                let url = format!("{here}/api/v3/repos/o/gatecov/releases/assets/{index}");
                listed.push(format!(r#"{{"url":"{url}","id":{index},"name":"{name}"}}"#));
            }
        }
        let status = if listed.is_empty() { 404 } else { 200 };
        Reply::new(status, format!(r#"{{"name":"A release","assets":[{}]}}"#, listed.join(",")))
    }
}
