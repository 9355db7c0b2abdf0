//! An SVG badge of total line coverage.

use askama::Template;

use super::Outcome;

/// In hundredths of a percent.
const GREEN_FROM: u32 = 8000;
const AMBER_FROM: u32 = 6000;

/// In pixels.
const PADDING: usize = 14;
const CHARACTER_WIDTH: usize = 7;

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
        Some(GREEN_FROM..) => (lines.percent(), "#1a7f37"),
        Some(AMBER_FROM..) => (lines.percent(), "#9a6700"),
        Some(_) => (lines.percent(), "#cf222e"),
    };
    Badge { width: PADDING + CHARACTER_WIDTH * value.len(), value, colour }.render()
}

/// Whether an SVG image is a badge that `render` wrote.
pub fn is_own(svg: &str) -> bool {
    [r#"aria-label="coverage: "#, "#444d56", r#"<text x="31" y="14">coverage</text>"#]
        .iter()
        .all(|mark| svg.contains(mark))
}
