//! Comments such as `# simplecov:disable branch`, which SimpleCov's raw results leave to their reader.

use std::ops::Range;

use crate::coverage::{Metric, PerMetric};
use crate::support::text;
use crate::syntax::language::Language;

pub struct Directive {
    pub line: u32,
    pub disables: bool,
    /// It follows code, and is for that line alone.
    is_inline: bool,
    metrics: Vec<Metric>,
}

pub fn find(path: &str, source: &[u8]) -> Vec<Directive> {
    let Some(tool) = Language::or_unknown(path).directive_marker else { return Vec::new() };
    if !text::contains(source, tool) {
        return Vec::new();
    }
    (1..).zip(text::lines(source)).filter_map(|(number, line)| parse(&text::decode(line), number, tool)).collect()
}

fn parse(line: &str, number: u32, tool: &str) -> Option<Directive> {
    let (before, rest) = line.split_once(tool)?;
    let code = before.trim_end().strip_suffix('#')?.trim();
    // An open quote means that the words are in a string.
    if ['"', '\''].iter().any(|quote| code.matches(*quote).count() % 2 == 1) && !code.starts_with('#') {
        return None;
    }
    let (mode, rest) = word(rest.trim_start().strip_prefix(':')?);
    let disables = match mode {
        "disable" => true,
        "enable" => false,
        _ => return None,
    };
    Some(Directive { line: number, disables, is_inline: !code.is_empty(), metrics: metrics(rest) })
}

/// Those that it lists, or all. Other words are a reason.
fn metrics(mut text: &str) -> Vec<Metric> {
    let mut listed = Vec::new();
    loop {
        let (name, rest) = word(text);
        match name {
            "line" => listed.push(Metric::Lines),
            "branch" => listed.push(Metric::Branches),
            "method" => listed.push(Metric::Functions),
            _ => break,
        }
        let Some(more) = rest.trim_start().strip_prefix(',') else { break };
        text = more;
    }
    if listed.is_empty() { Metric::ALL.into() } else { listed }
}

fn word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(|character: char| !character.is_alphanumeric() && character != '_').unwrap_or(text.len()))
}

/// The lines that they take out of each metric. As in SimpleCov, what is never enabled again runs to the file's end.
pub fn disabled(directives: &[Directive], source: &[u8]) -> PerMetric<Vec<Range<u32>>> {
    let mut disabled = PerMetric::<Vec<Range<u32>>>::default();
    for metric in Metric::ALL {
        let mut open = None;
        for directive in directives.iter().filter(|directive| directive.metrics.contains(&metric)) {
            let line = directive.line;
            if directive.is_inline {
                if directive.disables {
                    disabled[metric].push(line..line + 1);
                }
            } else if directive.disables {
                open.get_or_insert(line);
            } else if let Some(start) = open.take() {
                disabled[metric].push(start..line + 1);
            }
        }
        if let Some(start) = open {
            disabled[metric].push(start..text::line_count(source) + 1);
        }
    }
    disabled
}
