//! The conditional directives that C, C# and Swift share.

use super::line_text::first_word;
use super::{Kind, Outline};
use crate::support::{ranges, text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conditional {
    If,
    Else,
    End,
}

/// A directive's name, and what follows it.
pub fn split(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = line.trim_ascii_start().strip_prefix(b"#")?.trim_ascii_start();
    Some(rest.split_at(first_word(rest).len()))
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

/// The value of an `#if` or `#elif` whose condition is the same in every build, such as `#if 0`.
pub fn constant(line: &[u8]) -> Option<bool> {
    let (name, condition) = split(line)?;
    let before_comment = condition.split(|&byte| byte == b'/').next().unwrap_or_default();
    match (name, before_comment.trim_ascii()) {
        (b"if" | b"elif" | b"elseif", b"0" | b"(0)" | b"false") => Some(false),
        (b"if" | b"elif" | b"elseif", b"1" | b"(1)" | b"true") => Some(true),
        _ => None,
    }
}

/// An arm whose end is still to come.
struct Arm {
    start: u32,
    is_disabled: bool,
    /// This arm or an earlier one is always taken, so no later arm can be.
    disables_the_rest: bool,
}

/// Adds each arm of an `#if` to the outline. An arm is the lines from one directive up to the next `#else`, `#elif` or
/// `#endif` of the same `#if`.
pub fn with_arms(mut outline: Outline, source: &[u8]) -> Outline {
    let mut open: Vec<Arm> = Vec::new();
    for (number, line) in (1..).zip(text::lines(source)) {
        if outline.line(number).kind != Kind::Directive {
            continue;
        }
        let Some(directive) = Conditional::of(line) else { continue };
        let mut follows_taken_arm = false;
        if directive != Conditional::If
            && let Some(arm) = open.pop()
        {
            outline.conditional.push(arm.start..number);
            if arm.is_disabled {
                outline.disabled.push(arm.start..number);
            }
            follows_taken_arm = arm.disables_the_rest;
        }
        if directive != Conditional::End {
            let value = constant(line);
            open.push(Arm {
                start: number + 1,
                is_disabled: follows_taken_arm || value == Some(false),
                disables_the_rest: follows_taken_arm || value == Some(true),
            });
        }
    }
    ranges::join(&mut outline.disabled);
    outline
}
