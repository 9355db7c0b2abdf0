//! Code Insights, on both Bitbuckets: a report on a commit, whose annotations a pull request shows in its diff.

use anyhow::Result;
use http::Method;
use md5::{Digest, Md5};
use reqwest::Url;
use serde_json::{Value, json};

use super::reply::Reply;
use super::target::Access;
use super::{Client, Target, bitbucket, bitbucket_server};
use crate::baseline::Key;
use crate::ci::{Ci, Host};
use crate::render::insights::{Figure, Report};
use crate::support::text::{hex, shorten};

/// The proxy in Bitbucket Pipelines signs only requests for this plain http address, and forwards them securely.
const PROXIED_API: &str = "http://api.bitbucket.org/2.0";

// In characters.
const CLOUD_MESSAGE_LIMIT: usize = 440;
const DATA_CENTER_MESSAGE_LIMIT: usize = 1990;
const DATA_CENTER_KEY_LIMIT: usize = 50;

const CLOUD_ANNOTATIONS_PER_REQUEST: usize = 100;

impl Client {
    /// A client that goes through the CI system's proxy. It needs no token, and can only send reports.
    pub fn through_proxy(mut target: Target, ci: &Ci) -> Option<Result<Self>> {
        let proxy = ci.hosting.reports_proxy?;
        if ci.hosting.api_url.as_deref() != Some(target.api.as_str()) {
            return None;
        }
        target.api = Url::parse(PROXIED_API).ok()?;
        Some(Self::with(target, Access::Proxy(proxy)))
    }

    pub fn takes_reports(&self) -> bool {
        let hosted = &self.target.hosted;
        matches!(hosted.host, Host::Bitbucket | Host::BitbucketServer) && !hosted.is_other_repository(None)
    }

    /// Replaces the key's earlier report on the commit, and its annotations.
    pub fn report(&self, commit: &str, key: &Key, report: &Report) -> Result<()> {
        // An encoded key contains no dot, so replacing `%` with a dot keeps different keys distinct.
        let id = format!("gatecov-{}", key.encoded().replace('%', "."));
        let requests = if self.target.hosted.host == Host::Bitbucket {
            cloud_requests(self, commit, &id, report)
        } else {
            data_center_requests(self, commit, &data_center_key(id), report)
        };
        // The host would keep duplicate annotations, so each attempt starts by deleting the report.
        let reply = self.retrying(|| self.replace(&requests));
        if reply.is_ok() { Ok(()) } else { Err(self.error_for(&reply)) }
    }

    /// Returns the first refusal, or else the last reply.
    fn replace(&self, requests: &Requests) -> Reply {
        let removed = self.send(&Method::DELETE, &requests.route, None);
        if !removed.is_ok() && removed.status != 404 {
            return removed;
        }
        let mut reply = self.send(&Method::PUT, &requests.route, Some(&requests.report));
        for batch in &requests.annotations {
            if !reply.is_ok() {
                break;
            }
            reply = self.send(&Method::POST, &format!("{}/annotations", requests.route), Some(batch));
        }
        reply
    }
}

struct Requests {
    route: String,
    report: Value,
    annotations: Vec<Value>,
}

/// The fields of a report that Cloud and Data Center share.
fn summary(report: &Report, result: &str) -> Value {
    let figure = |(title, figure): &(&str, Figure)| match figure {
        Figure::Percentage(value) => json!({"title": title, "type": "PERCENTAGE", "value": value}),
        Figure::Number(value) => json!({"title": title, "type": "NUMBER", "value": value}),
    };
    let data: Vec<Value> = report.figures.iter().map(figure).collect();
    json!({"title": report.title, "details": report.details, "reporter": "gatecov", "result": result, "data": data})
}

fn severity(fails: bool) -> &'static str {
    if fails { "MEDIUM" } else { "LOW" }
}

fn cloud_requests(client: &Client, commit: &str, id: &str, report: &Report) -> Requests {
    let mut annotations = Vec::new();
    for (index, (annotation, fails)) in report.annotations.iter().enumerate() {
        annotations.push(json!({
            "external_id": format!("{id}-{index}"),
            "annotation_type": "CODE_SMELL",
            "path": annotation.path,
            "line": annotation.first,
            "summary": shorten(&annotation.message, CLOUD_MESSAGE_LIMIT),
            "severity": severity(*fails),
        }));
    }
    let mut summary = summary(report, if report.passes { "PASSED" } else { "FAILED" });
    summary["report_type"] = "COVERAGE".into();
    Requests {
        route: bitbucket::route(client, &format!("commit/{commit}/reports/{id}")),
        report: summary,
        annotations: annotations.chunks(CLOUD_ANNOTATIONS_PER_REQUEST).map(Value::from).collect(),
    }
}

/// Shortens an id to Data Center's limit. A shortened id ends in a hash of the whole id, so that different ids stay
/// distinct. `id` is ASCII.
fn data_center_key(id: String) -> String {
    if id.len() <= DATA_CENTER_KEY_LIMIT {
        return id;
    }
    let hash = hex(&Md5::digest(&id)[..4]);
    format!("{}-{hash}", &id[..DATA_CENTER_KEY_LIMIT - hash.len() - 1])
}

fn data_center_requests(client: &Client, commit: &str, id: &str, report: &Report) -> Requests {
    let mut annotations = Vec::new();
    for (annotation, fails) in &report.annotations {
        annotations.push(json!({
            "path": annotation.path,
            "line": annotation.first,
            "message": shorten(&annotation.message, DATA_CENTER_MESSAGE_LIMIT),
            "severity": severity(*fails),
        }));
    }
    Requests {
        route: bitbucket_server::route(client, "insights", &format!("commits/{commit}/reports/{id}")),
        report: summary(report, if report.passes { "PASS" } else { "FAIL" }),
        annotations: if annotations.is_empty() { Vec::new() } else { vec![json!({"annotations": annotations})] },
    }
}
