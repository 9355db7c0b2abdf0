//! Standard output and standard error. Colour reaches only a terminal, and never under `NO_COLOR`.

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::explain;
use crate::ci::Ci;
use crate::coverage::Notice;
use crate::gate::Verdict;
use crate::render::{actions, azure, terminal};
use crate::support::files::cannot_write;
use crate::support::problem::Problem;
use crate::support::{escape, progress};

static IS_QUIET: AtomicBool = AtomicBool::new(false);

/// For `--quiet`.
pub fn set_quiet() {
    IS_QUIET.store(true, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

pub fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match progress::hidden(|| out.write_all(text.as_bytes()).and_then(|()| out.flush())) {
        // A closed pipe, as with `| head`, does not change the verdict.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_write(Path::new("-"), &error).into()),
        _ => Ok(()),
    }
}

/// Prints a line that may hold users' text.
pub fn print_line(line: &str) -> Result<()> {
    print(&(escape::terminal(line) + "\n"))
}

/// Like `print_line`, for a line that only reports what was done. `--quiet` suppresses it.
pub fn status(line: &str) -> Result<()> {
    if is_quiet() { Ok(()) } else { print_line(line) }
}

/// The verdict for a person to read.
pub fn verdict_text(verdict: &Verdict) -> String {
    if is_quiet() { terminal::brief(verdict) } else { terminal::render(verdict, explain::same_inputs) }
}

/// Prints to standard error. A failure is ignored, since there is nowhere left to report it.
pub fn eprint(text: &str) {
    let _ = progress::hidden(|| anstream::stderr().write_all(text.as_bytes()));
}

/// Prints a warning about an error that does not change the verdict, in the CI runner's format if it has one.
pub fn warn(ci: &Ci, error: &anyhow::Error) {
    let problem = Problem::of(error);
    let message = if ci.actions.is_some() {
        actions::message("warning", &problem)
    } else if ci.azure_folder.is_some() {
        azure::message("warning", &problem)
    } else {
        terminal::warning(&problem)
    };
    eprint(&message);
}

pub fn notices(mut notices: Vec<Notice>) {
    const MOST: usize = 30;
    notices.retain(|notice| notice.needs_action() || !is_quiet());
    Notice::sort(&mut notices);
    for notice in notices.iter().take(MOST) {
        eprint(&(terminal::notice(notice) + "\n"));
    }
    if notices.len() > MOST {
        eprint(&format!("and {} more notices\n", notices.len() - MOST));
    }
}
