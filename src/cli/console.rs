//! Standard output and standard error. Colour reaches only a terminal, and never under `NO_COLOR`.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::Result;

use crate::ci::Ci;
use crate::coverage::Notice;
use crate::render::{actions, azure, terminal};
use crate::support::escape;
use crate::support::files::cannot_write;
use crate::support::problem::Problem;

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

/// Something went wrong that does not change the verdict.
pub fn warn(ci: &Ci, error: &anyhow::Error) {
    let problem = Problem::of(error);
    let message = if ci.actions.is_some() {
        actions::message("warning", &problem)
    } else if ci.azure_folder.is_some() {
        azure::message("warning", &problem)
    } else {
        terminal::warning(&problem)
    };
    aside(&message);
}

pub fn notices(mut notices: Vec<Notice>) {
    const MOST: usize = 30;
    Notice::sort(&mut notices);
    for notice in notices.iter().take(MOST) {
        aside(&(terminal::notice(notice) + "\n"));
    }
    if notices.len() > MOST {
        aside(&format!("and {} more notices\n", notices.len() - MOST));
    }
}
