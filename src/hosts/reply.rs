//! What a host answered, and whether to ask again.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use http::HeaderMap;
use jiff::fmt::rfc2822::DateTimeParser;
use reqwest::Url;
use serde_json::Value;

/// The status that is recorded when the host did not answer.
pub const NO_REPLY: u16 = 0;

pub struct Reply {
    pub status: u16,
    headers: HeaderMap,
    /// The parsed body, or null if the body is not JSON.
    pub body: Value,
    /// The body, where it is plain text.
    text: Option<String>,
}

impl Reply {
    pub fn new(status: u16, headers: HeaderMap, bytes: &[u8]) -> Self {
        let body: Value = serde_json::from_slice(bytes).unwrap_or_default();
        let is_plain = body.is_null() && !bytes.trim_ascii().starts_with(b"<");
        let text = is_plain.then(|| String::from_utf8_lossy(bytes.trim_ascii()).into_owned());
        Self { status, headers, body, text }
    }

    pub fn none(cause: &str) -> Self {
        Self { status: NO_REPLY, headers: HeaderMap::new(), body: Value::Null, text: Some(cause.into()) }
    }

    /// Azure answers a wrong token with 203 and a page to sign in.
    pub fn is_ok(&self) -> bool {
        (200..300).contains(&self.status) && self.status != 203
    }

    /// Whether there was no reply or a server error. The request may have been carried out, or may succeed on a retry.
    pub fn is_transient(&self) -> bool {
        matches!(self.status, NO_REPLY | 500..)
    }

    /// Whether the token lacks permission or the resource is gone. Bitbucket Data Center answers 401 for "not
    /// permitted".
    pub fn is_denial(&self) -> bool {
        matches!(self.status, 401 | 403 | 404) && self.rate_limit(1).is_none()
    }

    /// The number of the page after `page`. The link itself is never followed, as it could lead the token elsewhere.
    pub fn next_page_number(&self, page: Option<&str>) -> Option<String> {
        let is_linked = self.header("link").is_some_and(|link| link.contains("rel=\"next\""));
        let is_named = self.header("x-next-page").is_some_and(|next| !next.trim().is_empty());
        let this: u64 = page.unwrap_or("1").parse().ok()?;
        (is_linked || is_named).then(|| (this + 1).to_string())
    }

    /// The address that the request for `url` is redirected to, if this reply is a redirect.
    pub fn redirect_from(&self, url: &Url) -> Option<Url> {
        if !matches!(self.status, 301 | 302 | 303 | 307 | 308) {
            return None;
        }
        url.join(self.header("location")?).ok()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The host's own reasons, if it gives any. GitHub has a general one in `message`, and the real one in `errors`.
    pub fn reason(&self) -> Option<String> {
        let places = ["/message", "/error/message", "/error_description", "/error"];
        let general = places.iter().find_map(|place| self.body.pointer(place));
        let errors = self.body["errors"].as_array().into_iter().flatten();
        let particular = errors.map(|error| error.get("message").unwrap_or(error));
        let mut reasons = Vec::from_iter(self.text.clone());
        for reason in general.into_iter().chain(particular) {
            match reason {
                Value::Null => {}
                Value::String(text) => reasons.push(text.clone()),
                other => reasons.push(other.to_string()),
            }
        }
        reasons.retain(|reason| !reason.is_empty());
        reasons.dedup();
        (!reasons.is_empty()).then(|| reasons.join(": "))
    }

    /// How long the host wants us to wait, if this is a rate limit or a pause in its service.
    pub fn rate_limit(&self, attempt: u32) -> Option<Duration> {
        if !matches!(self.status, 403 | 429 | 503) {
            return None;
        }
        let is_secondary = self.reason().is_some_and(|reason| reason.contains("secondary rate limit"));
        let seconds = match self.retry_after().or_else(|| self.seconds_until_reset()) {
            Some(stated) => stated,
            None if self.status == 429 || is_secondary => 30 << attempt,
            None => return None,
        };
        Some(Duration::from_secs(seconds))
    }

    /// The seconds to wait according to Retry-After, which holds either a number of seconds or a date.
    fn retry_after(&self) -> Option<u64> {
        if let Some(seconds) = self.number("retry-after") {
            return Some(seconds);
        }
        let date = DateTimeParser::new().parse_timestamp(self.header("retry-after")?.trim()).ok()?;
        Some(seconds_until(date.as_second().try_into().ok()?))
    }

    /// The seconds until the rate limit resets. Every reply carries the reset time, so it is used only when no requests
    /// remain.
    fn seconds_until_reset(&self) -> Option<u64> {
        let reset = match (self.number("x-ratelimit-remaining"), self.number("x-ratelimit-reset")) {
            (Some(0), Some(of_github)) => of_github,
            // GitLab's header.
            _ if self.status == 429 => self.number("ratelimit-reset")?,
            _ => return None,
        };
        Some(seconds_until(reset))
    }

    fn number(&self, header: &str) -> Option<u64> {
        self.header(header)?.trim().parse().ok()
    }
}

/// `time` is in seconds since 1970.
fn seconds_until(time: u64) -> u64 {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    time.saturating_sub(now).saturating_add(1)
}
