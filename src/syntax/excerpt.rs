//! Parses a file without the items that do not matter. Those items are blanked, so each line keeps its number.
//! The scan only proposes where items lie. An excerpt is used if its tree agrees with the scan, and otherwise the whole
//! file is parsed.

use std::sync::LazyLock;

use anyhow::Result;

use super::gap::Gap;
use super::grammar::{self, Grammar};
use super::language::Language;
use super::marks::{Mark, Marks};
use super::prepared::Prepared;
use super::scan::{ItemKind, Scan};
use super::tree::{Node, Tree};
use crate::support::{ranges, text};

/// In bytes. A shorter file is parsed in a fraction of a millisecond.
const SHORTEST: usize = 1000;

/// Turns excerpts off, so that tests can compare their results with those of whole files.
static PARSES_WHOLE_FILES: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("GATECOV_WHOLE_FILES").is_some_and(|value| !value.is_empty()));

pub struct Excerpt {
    pub text: Vec<u8>,
    pub tree: Tree,
    pub marks: Marks,
}

/// None for a file that must be read whole.
pub fn scan<'a>(language: &Language, prepared: &'a Prepared) -> Option<Scan<'a>> {
    if *PARSES_WHOLE_FILES || prepared.text.len() < SHORTEST {
        return None;
    }
    Scan::of(prepared, language.layout?)
}

/// The runs of declarations whose text is not wanted. They are sorted and do not touch each other.
pub fn unwanted(scan: &Scan<'_>, is_wanted: &dyn Fn(&[u8]) -> bool) -> Vec<Gap> {
    let mut unwanted = Vec::new();
    let mut levels = vec![scan.top()];
    while let Some(level) = levels.pop() {
        // A comment at the end of one item may be about the next.
        let mut is_announced = false;
        for item in scan.items(&level) {
            let lines = item.lead..item.lines.end;
            if is_wanted(scan.text(&lines)) {
                levels.extend(scan.container_body(&item, &level));
                is_announced = is_wanted(scan.text(&(lines.end - 1..lines.end)));
            } else if std::mem::take(&mut is_announced) || item.is_pinned {
                levels.extend(scan.container_body(&item, &level));
            } else {
                unwanted.push(lines);
            }
        }
    }
    ranges::join(&mut unwanted);
    unwanted.into_iter().map(|lines| Gap { lines, holds: ItemKind::Declarations }).collect()
}

/// Parses the text without its gaps. Returns None if parsing the whole file might give another result, as when a syntax
/// error reaches beyond its own item.
pub fn parse(grammars: &[&Grammar], whole: &[u8], gaps: &[Gap]) -> Result<Option<Excerpt>> {
    let mut likely = grammars.to_vec();
    likely.retain(|grammar| grammar.may_read(whole));
    for grammar in &likely {
        if grammar.is_hazard(whole)? {
            return Ok(None);
        }
    }
    let text = blanked(whole, gaps);
    let Some((tree, marks)) = grammar::marked_tree(&likely, &text)? else { return Ok(None) };
    let is_borne_out = gaps.iter().all(|gap| lies_between_items(&tree, &marks, gap));
    Ok(is_borne_out.then_some(Excerpt { text, tree, marks }))
}

fn blanked(whole: &[u8], gaps: &[Gap]) -> Vec<u8> {
    let mut text = Vec::new();
    let mut gaps = gaps.iter().peekable();
    for (number, line) in (1..).zip(text::lines(whole)) {
        gaps.next_if(|gap| gap.lines.end <= number);
        if !gaps.peek().is_some_and(|gap| gap.lines.contains(&number)) {
            text.extend_from_slice(line);
        }
        text.push(b'\n');
    }
    text
}

/// Whether the tree agrees with the scan about a gap: the gap lies in no syntax error, and in a node whose children are
/// items of the gap's kind.
fn lies_between_items(tree: &Tree, marks: &Marks, gap: &Gap) -> bool {
    let around = tree.around_line(gap.lines.start);
    let has = |node: Node<'_>, mark| marks.of(node).has(mark);
    if around.ancestors().any(Node::is_error) {
        return false;
    }
    match gap.holds {
        ItemKind::Declarations => {
            (has(around, Mark::Block) || has(around, Mark::Signature))
                && !around.ancestors().any(|node| has(node, Mark::Function))
        }
        ItemKind::Statements => {
            let is_next = |child: &Node<'_>| child.first_line() >= gap.lines.end && !child.is_extra();
            has(around, Mark::Block) || around.children().find(is_next).is_some_and(|next| has(next, Mark::Alternative))
        }
    }
}
