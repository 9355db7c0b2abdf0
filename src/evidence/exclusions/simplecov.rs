//! Comments such as `# :nocov:` and `# simplecov:disable branch`, which SimpleCov's raw results leave to their reader.

use std::ops::Range;

use crate::coverage::{Metric, PerMetric};
use crate::support::text;
use crate::syntax::language::Language;
use crate::syntax::remarks::Remark;

const TOGGLE: &str = ":nocov:";
const TOOL: &str = "simplecov";
/// Every SimpleCov marker contains one of these words.
pub const WORDS: [&str; 2] = [TOGGLE, TOOL];

pub struct Directive {
    pub line: u32,
    pub disables: bool,
    /// The directive follows code, and applies to that line alone.
    is_inline: bool,
    metrics: Vec<Metric>,
}

pub fn measures(path: &str) -> bool {
    Language::name_of(path) == "Ruby"
}

/// The lines of the `# :nocov:` comments, which start and end an exclusion in turn.
pub fn toggles(comments: &[Remark]) -> Vec<u32> {
    let is_toggle = |comment: &&Remark| {
        !comment.follows_code
            && comment.text.strip_prefix('#').is_some_and(|words| words.trim_start().starts_with(TOGGLE))
    };
    comments.iter().filter(is_toggle).map(|comment| comment.start.line).collect()
}

pub fn directives(comments: &[Remark]) -> Vec<Directive> {
    comments.iter().filter_map(parse).collect()
}

fn parse(comment: &Remark) -> Option<Directive> {
    let (before, rest) = comment.text.split_once(TOOL)?;
    let earlier_words = before.trim_end().strip_suffix('#')?;
    let (mode, rest) = word(rest.trim_start().strip_prefix(':')?);
    let disables = match mode {
        "disable" => true,
        "enable" => false,
        _ => return None,
    };
    let is_inline = comment.follows_code || !earlier_words.is_empty();
    Some(Directive { line: comment.start.line, disables, is_inline, metrics: metrics(rest) })
}

/// The metrics that a directive lists, or all of them if it lists none. Any other words are the author's reason.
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

/// The lines that the directives exclude from each metric. As in SimpleCov, a `disable` with no later `enable` lasts to
/// the end of the file.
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
