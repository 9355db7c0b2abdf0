//! Stops child processes and removes scratch files when the run is interrupted.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::problem::Problem;

#[derive(Clone, PartialEq)]
pub enum Resource {
    /// A child that leads a process group of its own.
    Group(u32),
    Process(u32),
    Path(PathBuf),
}

static RESOURCES: Mutex<Vec<Resource>> = Mutex::new(Vec::new());

fn resources() -> MutexGuard<'static, Vec<Resource>> {
    RESOURCES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How a child is ended.
#[derive(Clone, Copy)]
pub enum Stop {
    /// Lets git remove its lock files first.
    Terminate,
    Kill,
}

/// Keeps a resource on the cleanup list until the guard is dropped.
pub struct Guard(Resource);

impl Guard {
    pub fn stop(&self, how: Stop) {
        self.0.remove(how);
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        resources().retain(|resource| *resource != self.0);
    }
}

/// Creates a resource while holding the list's lock, so that no interrupt can come between creating and listing it.
pub fn track<T>(make: impl FnOnce() -> std::io::Result<(T, Resource)>) -> std::io::Result<(T, Guard)> {
    let mut list = resources();
    let (value, resource) = make()?;
    list.push(resource.clone());
    Ok((value, Guard(resource)))
}

/// Delays any interrupt until `steps` has finished.
pub fn without_interrupts<T>(steps: impl FnOnce() -> T) -> T {
    let _held = resources();
    steps()
}

/// The exit code of an interrupted run.
pub const INTERRUPTED: u8 = 130;

/// Runs `handler` on an interrupt, or a request to end.
pub fn on_signal(handler: impl FnMut() + Send + 'static) -> Result<()> {
    Ok(ctrlc::set_handler(handler).map_err(|error| Problem::cannot_start("the thread that takes interrupts", error))?)
}

/// Forwards an interrupt to a child. This is not needed on Windows, where the console interrupts each process itself.
pub fn forward_interrupt(child: u32) {
    if cfg!(unix) {
        Resource::Process(child).remove(Stop::Terminate);
    }
}

pub fn on_interrupt() -> Result<()> {
    const TIME_TO_END: Duration = Duration::from_millis(200);
    on_signal(|| {
        let list = resources();
        for resource in list.iter() {
            resource.remove(Stop::Terminate);
        }
        if !list.is_empty() {
            std::thread::sleep(TIME_TO_END);
            for resource in list.iter() {
                resource.remove(Stop::Kill);
            }
        }
        super::progress::exit(INTERRUPTED.into());
    })
}

impl Resource {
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
        Stop::Terminate => Signal::TERM,
        Stop::Kill => Signal::KILL,
    };
    // The process may have ended already.
    let _ = if is_group { kill_process_group(pid, signal) } else { kill_process(pid, signal) };
}

#[cfg(not(unix))]
fn signal(id: u32, _is_group: bool, _how: Stop) {
    let _ = std::process::Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
}
