//! The conditional directives that C, C# and Swift share.

use super::{Kind, Outline};
use crate::support::text::{self, is_word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conditional {
    If,
    Else,
    End,
}

/// A directive's name, and what follows it.
pub fn split(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = line.trim_ascii_start().strip_prefix(b"#")?.trim_ascii_start();
    Some(rest.split_at(rest.iter().take_while(|byte| is_word(**byte)).count()))
}

impl Conditional {
    pub fn of(line: &[u8]) -> Option<Self> {
        match split(line)?.0 {
            b"if" | b"ifdef" | b"ifndef" => Some(Self::If),
            b"else" | b"elif" | b"elifdef" | b"elifndef" | b"elseif" => Some(Self::Else),
            b"endif" => Some(Self::End),
            _ => None,
        }
    }
}

/// Adds the lines between each conditional directive and the next of its group.
pub fn with_arms(mut outline: Outline, source: &[u8]) -> Outline {
    let mut starts = Vec::new();
    for (number, line) in (1..).zip(text::lines(source)) {
        if outline.line(number).kind != Kind::Directive {
            continue;
        }
        let Some(directive) = Conditional::of(line) else { continue };
        if directive != Conditional::If
            && let Some(start) = starts.pop()
        {
            outline.conditional.push(start..number);
        }
        if directive != Conditional::End {
            starts.push(number + 1);
        }
    }
    outline
}
