//! Advice for an unknown key or value in the policy.

use serde_json::Value;

use super::written;
use crate::support::spelling;

/// Words from other tools, each paired with gatecov's words for the same thing. The first of gatecov's words that is
/// valid in that place is suggested. Matching by spelling alone would sometimes suggest the opposite, such as `allow`
/// for `disallow`.
const SYNONYMS: &[(&[&str], &[&str])] = &[
    (
        &["off", "no", "false", "none", "never", "skip", "ignored", "disable", "disabled", "disallow", "deny"],
        &["ignore", "forbid"],
    ),
    (&["on", "yes", "true", "enable", "enabled"], &["fail", "allow", "always", "count"]),
    (&["error", "block", "strict"], &["fail"]),
    (&["info", "informational"], &["warn"]),
    (&["uncovered", "not_covered"], &["missed"]),
    (&["threshold"], &["max_drop"]),
    (&["target", "min", "minimum", "fail_under", "statements"], &["lines"]),
    (&["patch", "diff"], &["changed"]),
    (&["project", "overall"], &["total"]),
    (&["ignore", "omit"], &["exclude"]),
];

/// `valid` are the values that the key takes.
pub fn value_help(typed: &str, valid: &[&str]) -> String {
    let question = guess(typed, valid).map_or(String::new(), |name| format!("did you mean `{name}`? "));
    format!("{question}Valid here: {}", valid.join(", "))
}

/// `typed` is an unknown key in the section `place`, such as `components[0].total`. `valid` are that section's keys.
pub fn key_help(place: &str, typed: &str, valid: &[&str]) -> Vec<String> {
    let place: Vec<&str> = place.split('.').filter_map(|name| name.split('[').next()).collect();
    match right_place(&place.join("."), typed) {
        None => vec![value_help(typed, valid)],
        Some(advice) if !typed.contains('.') && guess(typed, valid).is_some() => {
            vec![value_help(typed, valid), format!("or else {advice}")]
        }
        Some(advice) => vec![advice, format!("Valid here: {}", valid.join(", "))],
    }
}

/// Where to move a key that is valid in another section.
fn right_place(place: &str, typed: &str) -> Option<String> {
    let schema = schemars::schema_for!(written::Policy).to_value();
    let all = key_paths(&schema, &schema);
    let here = if place.is_empty() { String::new() } else { format!("{place}.") };
    if let Some((section, key)) = typed.rsplit_once('.') {
        let is_real = all.contains(&format!("{here}{typed}"));
        return is_real.then(|| format!("leave out the dot, and write `{key}:` on a line indented under `{section}:`"));
    }
    let sections_below = |start: &str| {
        let holders = all.iter().filter_map(|path| path.strip_prefix(start)?.strip_suffix(typed)?.strip_suffix('.'));
        let least_depth = holders.clone().map(|section| section.matches('.').count()).min()?;
        let nearest = holders.filter(|section| section.matches('.').count() == least_depth);
        Some(nearest.map(|section| format!("`{section}`")).collect::<Vec<_>>().join(" or "))
    };
    if let Some(sections) = sections_below(&here) {
        Some(format!("`{typed}` belongs under {sections}: indent it there"))
    } else if all.iter().any(|path| path == typed) {
        Some(format!("`{typed}` is a top-level key: write it with no indent"))
    } else {
        Some(format!("`{typed}` belongs under the top-level {}", sections_below("")?))
    }
}

fn guess<'a>(typed: &str, valid: &[&'a str]) -> Option<&'a str> {
    synonym(typed, valid).or_else(|| spelling::closest(typed, valid.iter().copied()))
}

fn synonym(typed: &str, valid: &[&str]) -> Option<&'static str> {
    let typed = typed.to_lowercase().replace('-', "_");
    let (_, ours) = SYNONYMS.iter().find(|(theirs, _)| theirs.contains(&typed.as_str()))?;
    ours.iter().copied().find(|name| valid.contains(name))
}

/// Every key that a part of the JSON Schema allows, at any depth, written as in `baseline.store.dir`.
fn key_paths(part: &Value, schema: &Value) -> Vec<String> {
    let mut paths = Vec::new();
    for (key, inner) in part["properties"].as_object().into_iter().flatten() {
        paths.push(key.clone());
        paths.extend(key_paths(inner, schema).iter().map(|path| format!("{key}.{path}")));
    }
    let referred = part["$ref"].as_str().and_then(|reference| schema.pointer(reference.trim_start_matches('#')));
    let alternatives = part["anyOf"].as_array().into_iter().flatten();
    for inner in alternatives.chain(referred).chain(part.get("items")) {
        paths.extend(key_paths(inner, schema));
    }
    paths
}
