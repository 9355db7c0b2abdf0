//! What must not outlive an interrupt: child processes and scratch files.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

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

/// Keeps its leftover on the list until it is dropped.
pub struct Guard(Leftover);

impl Guard {
    /// Asks a child to end, so that git can remove its lock files; with `force`, makes it.
    pub fn stop(&self, force: bool) {
        self.0.remove(force);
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

pub fn on_interrupt() {
    const INTERRUPTED: i32 = 130;
    // Without a handler an interrupt still ends the program, only less tidily.
    let _ = ctrlc::set_handler(|| {
        let list = leftovers();
        list.iter().for_each(|leftover| leftover.remove(false));
        if !list.is_empty() {
            std::thread::sleep(std::time::Duration::from_millis(200));
            list.iter().for_each(|leftover| leftover.remove(true));
        }
        std::process::exit(INTERRUPTED);
    });
}

impl Leftover {
    fn remove(&self, force: bool) {
        match self {
            Self::Path(path) => drop(std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path))),
            Self::Group(id) => signal(*id, true, force),
            Self::Process(id) => signal(*id, false, force),
        }
    }
}

#[cfg(unix)]
fn signal(id: u32, group: bool, force: bool) {
    use rustix::process::{Pid, Signal, kill_process, kill_process_group};
    let Some(pid) = i32::try_from(id).ok().and_then(Pid::from_raw) else { return };
    let signal = if force { Signal::KILL } else { Signal::TERM };
    // It may have ended already.
    let _ = if group { kill_process_group(pid, signal) } else { kill_process(pid, signal) };
}

#[cfg(not(unix))]
fn signal(id: u32, _group: bool, _force: bool) {
    let _ = std::process::Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
}
