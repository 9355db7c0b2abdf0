//! Standard output and standard error. Colour reaches only a terminal, and never under `NO_COLOR`.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::Result;

use crate::coverage::Notice;
use crate::render::terminal;
use crate::support::escape;
use crate::support::files::cannot_write;

pub fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        // A reader that has gone, as with `| head`, does not change the verdict.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_write(Path::new("-"), &error).into()),
        _ => Ok(()),
    }
}

/// Prints a line that may hold users' text.
pub fn say(line: &str) -> Result<()> {
    print(&(escape::terminal(line) + "\n"))
}

/// To standard error. If that is closed, there is nobody left to tell.
pub fn aside(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn notices(mut notices: Vec<Notice>) {
    Notice::sort(&mut notices);
    notices.iter().take(30).for_each(|notice| aside(&(terminal::notice(notice) + "\n")));
    if let Some(more @ 1..) = notices.len().checked_sub(30) {
        aside(&format!("and {more} more notices\n"));
    }
}
