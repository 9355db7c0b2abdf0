//! An SVG badge of total line coverage.

use askama::Template;

use super::Outcome;

#[derive(Template)]
#[template(path = "badge.svg")]
struct Badge {
    value: String,
    colour: &'static str,
    width: usize,
}

pub fn render(outcome: Outcome<'_>) -> askama::Result<String> {
    let lines = outcome.map(|verdict| verdict.total.lines).unwrap_or_default();
    let (value, colour) = match lines.hundredths() {
        None => ("unknown".into(), "#6e7781"),
        Some(8000..) => (lines.percent(), "#1a7f37"),
        Some(6000..) => (lines.percent(), "#9a6700"),
        Some(_) => (lines.percent(), "#cf222e"),
    };
    Badge { width: 14 + 7 * value.len(), value, colour }.render()
}
