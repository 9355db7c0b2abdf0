//! Runs a parse within a budget of steps. A grammar's scanner cannot be interrupted, so it runs on a separate thread
//! that can be abandoned if it hangs.

use std::cell::Cell;
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Result, bail};
use tree_sitter::{Language, ParseOptions, ParseState, Parser};

use super::budget;
use super::tree::Tree;
use crate::support::problem::{Blame, Problem};

/// Time is counted in ticks of waiting, so that the time for which the process was suspended does not count.
const TICK: Duration = Duration::from_secs(1);
/// The text is given to the parser in pieces of this size. Each piece costs a step, so a scanner that reads the same
/// text again and again uses up its budget.
const PIECE: usize = 4 << 10;

/// The stack size for parsing a text. The parser frees nested structures by recursion, and their depth is at most the
/// text's length.
fn stack_for(text: &[u8]) -> usize {
    const LEAST: usize = 8 << 20;
    const FOR_A_BYTE: usize = 128;
    LEAST.max(text.len() * FOR_A_BYTE).next_power_of_two()
}

/// How many ticks to wait for a parse. Real code is parsed some 500 times as fast, so a parse that takes longer has
/// hung.
fn timeout_ticks_for(text: &[u8]) -> u32 {
    const FOR_ANY_TEXT: usize = 60;
    const BYTES_IN_A_TICK: usize = 2 << 10;
    (FOR_ANY_TEXT + text.len() / BYTES_IN_A_TICK) as u32
}

type Work = Box<dyn FnOnce(&mut Parser) + Send>;

struct ParserThread {
    queue: mpsc::Sender<Work>,
    stack: usize,
}

thread_local! {
    /// The thread that parses for the current thread. It is reused for the next file, unless it hangs.
    static PARSER_THREAD: Cell<Option<ParserThread>> = const { Cell::new(None) };
}

impl ParserThread {
    fn start(stack: usize) -> Result<Self> {
        let (queue, waiting) = mpsc::channel::<Work>();
        let serve = move || {
            let mut parser = Parser::new();
            for work in waiting {
                work(&mut parser);
            }
        };
        let started = std::thread::Builder::new().stack_size(stack).spawn(serve);
        started.map_err(|error| Problem::cannot_start("the parser's thread", error))?;
        Ok(Self { queue, stack })
    }
}

/// Returns None if the text takes more steps than its budget. An error means that the parser could not run, and says
/// nothing about the text.
pub fn parse(language: Language, text: &[u8]) -> Result<Option<Tree>> {
    let (timeout_ticks, stack) = (timeout_ticks_for(text), stack_for(text));
    let text = text.to_vec();
    watch(timeout_ticks, stack, move |parser| parse_within_budget(parser, &language, &text, &Cell::new(0)))?
}

fn watch<T: Send + 'static>(
    timeout_ticks: u32,
    stack: usize,
    work: impl FnOnce(&mut Parser) -> T + Send + 'static,
) -> Result<T> {
    let thread = match PARSER_THREAD.take() {
        Some(thread) if thread.stack >= stack => thread,
        _ => ParserThread::start(stack)?,
    };
    let (sender, receiver) = mpsc::channel();
    let answer = move |parser: &mut Parser| {
        // The receiver is gone if the parse timed out.
        let _ = sender.send(work(parser));
    };
    // If the thread has ended, the answer's channel is closed too, and the loop below reports that.
    let _ = thread.queue.send(Box::new(answer));

    for _ in 0..timeout_ticks {
        match receiver.recv_timeout(TICK) {
            Ok(answer) => {
                PARSER_THREAD.set(Some(thread));
                return Ok(answer);
            }
            Err(mpsc::RecvTimeoutError::Disconnected) => bail!("the parser's thread ended with no answer"),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
        }
    }
    let problem = Problem::new(format!("the parser gave no answer in {} s", (TICK * timeout_ticks).as_secs()));
    Err(problem.blame(Blame::Machine).help("run gatecov again; if it stops here again, `exclude` the file").into())
}

fn parse_within_budget(
    parser: &mut Parser,
    language: &Language,
    text: &[u8],
    steps: &Cell<usize>,
) -> Result<Option<Tree>> {
    // This also clears what the last file left in the parser.
    parser.set_language(language)?;
    let mut read = |offset: usize, _| {
        steps.update(|steps| steps + 1);
        let rest = text.get(offset..).unwrap_or_default();
        &rest[..rest.len().min(PIECE)]
    };
    let mut reached = 0;
    let mut report = |state: &ParseState| {
        reached = state.current_byte_offset().max(reached);
        budget::take_step(steps, reached)
    };
    let parsed = parser.parse_with_options(&mut read, None, Some(ParseOptions::new().progress_callback(&mut report)));
    Ok(parsed.map(|parsed| Tree::of(&parsed, language)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parse_that_hangs_is_an_error_and_the_next_gets_a_new_thread() {
        let (_wake, woken) = mpsc::channel::<()>();
        let hung = watch(1, stack_for(b""), move |_| woken.recv().is_ok());
        assert_eq!(Blame::of(&hung.unwrap_err()), Blame::Machine);
        assert!(parse(tree_sitter_c::LANGUAGE.into(), b"g();").unwrap().is_some());
    }

    #[test]
    fn a_thread_that_cannot_be_had_is_an_error() {
        let refused = watch(timeout_ticks_for(b""), usize::MAX / 4, |_| ());
        assert_eq!(Blame::of(&refused.unwrap_err()), Blame::Machine);
    }

    #[test]
    fn a_text_takes_the_same_steps_whatever_was_parsed_before_it() {
        let mut parser = Parser::new();
        let mut steps_of = |text: &[u8]| {
            let steps = Cell::new(0);
            parse_within_budget(&mut parser, &tree_sitter_c::LANGUAGE.into(), text, &steps).unwrap();
            steps.get()
        };
        let text = b"if (a) f(b, c]; else }\n".repeat(300);
        let first = steps_of(&text);
        for other in 1..20 {
            steps_of(&b"g();".repeat(other));
            assert_eq!(steps_of(&text), first);
        }
    }
}
