//! What must not outlive an interrupt: child processes and scratch files.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::problem::Problem;

#[derive(Clone, PartialEq)]
pub enum Leftover {
    /// A child that leads a process group of its own.
    Group(u32),
    Process(u32),
    Path(PathBuf),
}

static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());

fn leftovers() -> MutexGuard<'static, Vec<Leftover>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How a child is ended.
#[derive(Clone, Copy)]
pub enum Stop {
    /// Lets git remove its lock files first.
    Ask,
    Force,
}

/// Keeps its leftover on the list until it is dropped.
pub struct Guard(Leftover);

impl Guard {
    pub fn stop(&self, how: Stop) {
        self.0.remove(how);
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        leftovers().retain(|leftover| *leftover != self.0);
    }
}

/// Makes something under the list's lock, so that no interrupt can fall between making and listing it.
pub fn track<T>(make: impl FnOnce() -> std::io::Result<(T, Leftover)>) -> std::io::Result<(T, Guard)> {
    let mut list = leftovers();
    let (value, leftover) = make()?;
    list.push(leftover.clone());
    Ok((value, Guard(leftover)))
}

/// Holds off an interrupt while a few steps that belong together are taken.
pub fn undisturbed<T>(steps: impl FnOnce() -> T) -> T {
    let _held = leftovers();
    steps()
}

/// The exit code.
pub const INTERRUPTED: u8 = 130;

/// Runs `handler` on an interrupt, or a request to end.
pub fn on_signal(handler: impl FnMut() + Send + 'static) -> Result<()> {
    Ok(ctrlc::set_handler(handler).map_err(|error| Problem::cannot_start("the thread that takes interrupts", error))?)
}

/// On Windows, the console interrupts each of its processes itself.
pub fn pass_on_interrupt(child: u32) {
    if cfg!(unix) {
        Leftover::Process(child).remove(Stop::Ask);
    }
}

pub fn on_interrupt() -> Result<()> {
    const TIME_TO_END: Duration = Duration::from_millis(200);
    on_signal(|| {
        let list = leftovers();
        for leftover in list.iter() {
            leftover.remove(Stop::Ask);
        }
        if !list.is_empty() {
            std::thread::sleep(TIME_TO_END);
            for leftover in list.iter() {
                leftover.remove(Stop::Force);
            }
        }
        super::progress::exit(INTERRUPTED.into());
    })
}

impl Leftover {
    fn remove(&self, how: Stop) {
        match self {
            Self::Path(path) => {
                let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
            }
            Self::Group(id) | Self::Process(id) => {
                let is_group = matches!(self, Self::Group(_));
                signal(*id, is_group, how);
            }
        }
    }
}

#[cfg(unix)]
fn signal(id: u32, is_group: bool, how: Stop) {
    use rustix::process::{Pid, Signal, kill_process, kill_process_group};
    let Some(pid) = i32::try_from(id).ok().and_then(Pid::from_raw) else { return };
    let signal = match how {
        Stop::Ask => Signal::TERM,
        Stop::Force => Signal::KILL,
    };
    // It may have ended already.
    let _ = if is_group { kill_process_group(pid, signal) } else { kill_process(pid, signal) };
}

#[cfg(not(unix))]
fn signal(id: u32, _is_group: bool, _how: Stop) {
    let _ = std::process::Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
}
