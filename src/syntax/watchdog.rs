//! Runs a parse that may never end. A grammar's scanner cannot be interrupted, so it gets a thread that can be left.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use tree_sitter::{Language, ParseOptions, ParseState, Parser, Tree};

/// Time is counted in ticks, so that a process which was suspended has not used any up.
const TICK: Duration = Duration::from_millis(100);
/// For the start, and for any one place in the text.
const PATIENCE: usize = 30;
/// 200 KiB a second. Real code is parsed some twenty times as fast, so that a busy machine changes no verdict.
const BYTES_IN_A_TICK: usize = 20 << 10;
/// The parser frees its deepest structures by recursion.
const STACK: usize = 256 << 20;

#[derive(Default)]
struct Progress {
    offset: AtomicUsize,
    is_given_up: AtomicBool,
}

/// How a parse has gone, tick by tick.
#[derive(Default)]
struct Pace {
    ticks: usize,
    last_advance: usize,
    offset: usize,
}

impl Pace {
    fn tick(&mut self, offset: usize) {
        self.ticks += 1;
        if offset > self.offset {
            self.offset = offset;
            self.last_advance = self.ticks;
        }
    }

    fn is_too_slow(&self) -> bool {
        self.ticks > PATIENCE + self.last_advance.min(self.offset / BYTES_IN_A_TICK)
    }
}

type Work = Box<dyn FnOnce(&mut Parser) + Send>;

thread_local! {
    /// The thread that parses for this one. It is kept for the next file, unless a parse was given up.
    static HELPER: Cell<Option<mpsc::Sender<Work>>> = const { Cell::new(None) };
}

fn start_helper() -> Option<mpsc::Sender<Work>> {
    let (helper, queue) = mpsc::channel::<Work>();
    let serve = move || {
        let mut parser = Parser::new();
        for work in queue {
            work(&mut parser);
        }
    };
    std::thread::Builder::new().stack_size(STACK).spawn(serve).ok()?;
    Some(helper)
}

/// None if the parser stalls or crawls.
pub fn parse(language: Language, text: &[u8]) -> Option<Tree> {
    let text = text.to_vec();
    watch(TICK, move |parser, progress| parse_until_given_up(parser, &language, &text, progress))
}

fn watch(tick: Duration, work: impl FnOnce(&mut Parser, &Progress) -> Option<Tree> + Send + 'static) -> Option<Tree> {
    let progress = Arc::new(Progress::default());
    let shared = progress.clone();
    let (sender, receiver) = mpsc::channel();
    let helper = HELPER.take().or_else(start_helper)?;
    let answer = move |parser: &mut Parser| {
        // No one waits for a parse that was given up.
        let _ = sender.send(work(parser, &shared));
    };
    helper.send(Box::new(answer)).ok()?;

    let mut pace = Pace::default();
    while !pace.is_too_slow() {
        match receiver.recv_timeout(tick) {
            Ok(tree) => {
                HELPER.set(Some(helper));
                return tree;
            }
            Err(mpsc::RecvTimeoutError::Disconnected) => return None,
            Err(mpsc::RecvTimeoutError::Timeout) => pace.tick(progress.offset.load(Ordering::Relaxed)),
        }
    }
    progress.is_given_up.store(true, Ordering::Relaxed);
    None
}

fn parse_until_given_up(parser: &mut Parser, language: &Language, text: &[u8], progress: &Progress) -> Option<Tree> {
    // This also clears what the last file left in the parser.
    parser.set_language(language).ok()?;
    let mut report = |state: &ParseState| {
        progress.offset.fetch_max(state.current_byte_offset(), Ordering::Relaxed);
        if progress.is_given_up.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut report);
    parser.parse_with_options(&mut |offset, _| text.get(offset..).unwrap_or_default(), None, Some(options))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tick at which a parse is given up, if it is within a thousand.
    fn given_up_at(offset_at: impl Fn(usize) -> usize) -> Option<usize> {
        let mut pace = Pace::default();
        (1..1000).find(|&tick| {
            pace.tick(offset_at(tick));
            pace.is_too_slow()
        })
    }

    #[test]
    fn a_parse_may_be_long_but_may_not_stall_or_crawl() {
        assert_eq!(given_up_at(|tick| tick * BYTES_IN_A_TICK), None);
        assert_eq!(given_up_at(|tick| tick.min(5) * 100 * BYTES_IN_A_TICK), Some(5 + PATIENCE + 1));
        assert_eq!(given_up_at(|tick| tick), Some(PATIENCE + 1));
    }

    #[test]
    fn a_stalled_parse_is_left_and_stops_when_it_wakes() {
        let (wake, woken) = mpsc::channel();
        let (tell, told) = mpsc::channel();
        let tree = watch(Duration::from_millis(1), move |parser, progress| {
            woken.recv().unwrap();
            let tree = parse_until_given_up(parser, &tree_sitter_c::LANGUAGE.into(), &b"f();\n".repeat(1000), progress);
            tell.send(tree.is_some()).unwrap();
            tree
        });
        assert!(tree.is_none());
        assert!(parse(tree_sitter_c::LANGUAGE.into(), b"g();").is_some());
        wake.send(()).unwrap();
        assert_eq!(told.recv(), Ok(false));
    }
}
