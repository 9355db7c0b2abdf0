//! Finds every match of a pattern that starts at a given node.

use super::pattern::{Pattern, Predicate, Step};
use crate::syntax::tree::Node;

#[derive(Clone, Copy)]
pub struct Match<'m, 'a> {
    pattern: &'m Pattern,
    /// The node that matched each step.
    nodes: &'m [Node<'a>],
}

impl<'a> Match<'_, 'a> {
    /// Each capture, and its node.
    pub fn captures(self) -> impl Iterator<Item = (usize, Node<'a>)> {
        let steps = self.pattern.steps.iter().zip(self.nodes);
        steps.flat_map(|(step, &node)| step.captures.iter().map(move |&capture| (capture, node)))
    }

    fn satisfies(self, predicate: &Predicate, text: &[u8]) -> bool {
        let mut captured = self.captures().filter(|(capture, _)| *capture == predicate.capture);
        captured.all(|(_, node)| predicate.holds(&text[node.byte_range()]))
    }
}

pub struct Search<'t, 'a, F> {
    text: &'t [u8],
    /// The nodes of the steps that have been matched so far.
    nodes: Vec<Node<'a>>,
    tries_left: usize,
    take: F,
}

impl<'t, 'a, F: FnMut(Match<'_, 'a>)> Search<'t, 'a, F> {
    pub fn new(text: &'t [u8], most_tries: usize, take: F) -> Self {
        Self { text, nodes: Vec::new(), tries_left: most_tries, take }
    }

    pub fn has_given_up(&self) -> bool {
        self.tries_left == 0
    }

    pub fn start(&mut self, pattern: &Pattern, node: Node<'a>) {
        // Siblings within a syntax error may be unrelated, so a pattern of several siblings does not match there.
        let is_of_neighbours = || pattern.steps[1..].iter().any(|step| step.depth == 0);
        if pattern.steps[0].fits(node) && !(node.parent().is_some_and(Node::is_error) && is_of_neighbours()) {
            self.go_on_from(pattern, node);
        }
    }

    /// Continues the match with `node`, which fits the first step that is still unmatched.
    fn go_on_from(&mut self, pattern: &Pattern, node: Node<'a>) {
        self.nodes.push(node);
        if self.nodes.len() < pattern.steps.len() {
            self.try_next_step(pattern);
        } else {
            let found = Match { pattern, nodes: &self.nodes };
            if pattern.predicates.iter().all(|predicate| found.satisfies(predicate, self.text)) {
                (self.take)(found);
            }
        }
        self.nodes.pop();
    }

    fn try_next_step(&mut self, pattern: &Pattern) {
        let index = self.nodes.len();
        let step = &pattern.steps[index];
        let Some(before) = pattern.steps[..index].iter().rposition(|earlier| earlier.depth <= step.depth) else {
            return;
        };
        let is_first_child = pattern.steps[before].depth < step.depth;
        let mut next =
            if is_first_child { self.nodes[before].first_child() } else { self.nodes[before].next_sibling() };

        // If the step captures nothing and the next step does not depend on its node, the first fit is enough. A later
        // one could only give the same captures again.
        let is_needed_next = |next: &Step| next.depth > step.depth || next.is_immediate;
        let is_one_enough = step.captures.is_empty() && !pattern.steps.get(index + 1).is_some_and(is_needed_next);
        while let Some(node) = next
            && !self.has_given_up()
        {
            self.tries_left -= 1;
            let fits = step.fits(node);
            if fits {
                self.go_on_from(pattern, node);
            }
            if (fits && is_one_enough) || (step.is_immediate && node.is_named()) {
                break;
            }
            next = node.next_sibling();
        }
    }
}
