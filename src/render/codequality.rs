//! GitLab's Code Quality report, which a merge request shows with no token.

use md5::{Digest, Md5};
use serde_json::{Value, json};

use super::annotation::{self, Annotation, AtHead, Severity};
use super::{Outcome, wording};
use crate::support::escape::visible;
use crate::support::text;

/// The most findings in a report. This is far more than anyone reads, and within what GitLab parses.
const MOST: usize = 5000;

/// `key` keeps the findings of matrix jobs apart, since equal fingerprints are shown once.
pub fn render(outcome: Outcome<'_>, at_head: AtHead<'_>, key: Option<&str>) -> Value {
    let finding = |check: &str, severity: &str, path: &str, (first, last): (u32, u32), message: &str| {
        let description = key.map_or(message.into(), |key| format!("{message} ({})", visible(key)));
        let digest = Md5::digest(format!("{check}\0{path}\0{first}\0{description}"));
        json!({
            "description": description,
            "check_name": format!("gatecov/{check}"),
            "fingerprint": text::hex(&digest),
            "severity": severity,
            "location": {"path": path, "lines": {"begin": first, "end": last}},
        })
    };
    match outcome {
        Ok(verdict) => {
            let of_annotation = |Annotation { kind, path, first, last, message }| {
                let severity = match kind.severity(verdict) {
                    Severity::Failure => "major",
                    Severity::Warning => "minor",
                    Severity::Remark => "info",
                };
                finding(kind.id(), severity, &path, (first, last), &message)
            };
            annotation::all(verdict, at_head).into_iter().take(MOST).map(of_annotation).collect()
        }
        // An empty list would look like a pass, so the error is a finding. Every finding needs a location.
        Err(problem) => {
            json!([finding("not-judged", "blocker", ".gatecov.yml", (1, 1), &wording::not_judged(problem))])
        }
    }
}
