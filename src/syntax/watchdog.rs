//! Runs a parse that may never end. A grammar's scanner cannot be interrupted, so it gets a thread that can be left.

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

/// None if the parser stalls or crawls.
pub fn parse(language: Language, text: &[u8]) -> Option<Tree> {
    let progress = Arc::new(Progress::default());
    let (sender, receiver) = mpsc::channel();
    let work = {
        let text = text.to_vec();
        let progress = progress.clone();
        move || sender.send(parse_until_given_up(&language, &text, &progress))
    };
    std::thread::Builder::new().stack_size(STACK).spawn(work).ok()?;

    let mut ticks = 0;
    let mut last_advance = 0;
    let mut last_offset = 0;
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(tree) => return tree,
            Err(mpsc::RecvTimeoutError::Disconnected) => return None,
            Err(mpsc::RecvTimeoutError::Timeout) => ticks += 1,
        }
        let offset = progress.offset.load(Ordering::Relaxed);
        if offset > last_offset {
            last_offset = offset;
            last_advance = ticks;
        }
        if ticks > PATIENCE + last_advance.min(offset / BYTES_IN_A_TICK) {
            progress.is_given_up.store(true, Ordering::Relaxed);
            return None;
        }
    }
}

fn parse_until_given_up(language: &Language, text: &[u8], progress: &Progress) -> Option<Tree> {
    let mut parser = Parser::new();
    parser.set_language(language).ok()?;
    let mut report = |state: &ParseState| {
        progress.offset.fetch_max(state.current_byte_offset(), Ordering::Relaxed);
        if progress.is_given_up.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut report);
    parser.parse_with_options(&mut |offset, _| text.get(offset..).unwrap_or_default(), None, Some(options))
}
