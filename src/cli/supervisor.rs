//! Runs a command in a second process, the worker. A process that runs out of memory aborts or is killed, and cannot
//! report that. The first process, the supervisor, then reports it like any other run that could not be judged.

use std::collections::TryReserveError;
use std::io::Write;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::Result;

use super::console;
use crate::support::cleanup::{self, INTERRUPTED};
use crate::support::problem::{Blame, MORE_RESOURCES, Problem};

/// The worker's process id while it runs, and otherwise 0.
static WORKER: AtomicU32 = AtomicU32::new(0);

/// Runs a worker with this process's arguments, and returns its exit code. Returns None if the program cannot find or
/// start its own executable.
pub fn run_worker() -> Result<Option<u8>> {
    let Ok(program) = std::env::current_exe() else { return Ok(None) };
    let mut command = Command::new(program);
    command.arg("--worker").args(std::env::args_os().skip(1));
    // glibc would set aside 64 MiB of addresses for each thread.
    #[cfg(target_os = "linux")]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        command.env("MALLOC_ARENA_MAX", "1");
    }
    ensure_memory_for_a_thread()?;
    let mut worker = match command.spawn() {
        Ok(worker) => worker,
        Err(error) if Blame::of_io(&error) == Blame::Machine => {
            return Err(Problem::cannot_start("a process", error).into());
        }
        Err(_) => return Ok(None),
    };
    WORKER.store(worker.id(), Ordering::Relaxed);
    let listening = cleanup::on_signal(|| match WORKER.load(Ordering::Relaxed) {
        0 => std::process::exit(INTERRUPTED.into()),
        id => cleanup::forward_interrupt(id),
    });
    if listening.is_err() {
        worker.kill()?;
    }
    let status = worker.wait();
    WORKER.store(0, Ordering::Relaxed);
    listening?;
    exit_code(status?).map(Some)
}

/// Fails unless there is enough memory to start a thread. A thread that gets its stack but no further memory aborts or
/// hangs as it starts, and no other process would report that for the supervisor.
pub fn ensure_memory_for_a_thread() -> Result<()> {
    try_to_allocate(4 << 20).map_err(|error| Problem::cannot_start("a process", error).into())
}

/// Whether there is memory to read the arguments and to report a failure. If not, says so without allocating.
pub fn has_memory_to_start() -> bool {
    let has_memory = try_to_allocate(1 << 20).is_ok();
    if !has_memory {
        // If standard error is closed, the exit code still reports the failure.
        let _ = writeln!(std::io::stderr(), "error: there is too little memory to start\n  help: {MORE_RESOURCES}");
    }
    has_memory
}

fn try_to_allocate(bytes: usize) -> Result<(), TryReserveError> {
    let mut trial: Vec<u8> = Vec::new();
    trial.try_reserve_exact(bytes)?;
    std::hint::black_box(trial);
    Ok(())
}

fn exit_code(status: ExitStatus) -> Result<u8> {
    match status.code().and_then(|code| u8::try_from(code).ok()) {
        Some(code @ (0..=2 | INTERRUPTED)) => Ok(code),
        _ if is_interrupt(status) => Ok(INTERRUPTED),
        _ => {
            // The message that tree-sitter prints before it aborts has no line feed.
            console::eprint("\n");
            Err(Problem::new(format!(
                "gatecov was ended before it had finished ({status}), most likely for want of memory"
            ))
            .help(MORE_RESOURCES)
            .help("if memory was not short, this is a bug in gatecov")
            .into())
        }
    }
}

/// Whether an interrupt killed the worker, which happens if it arrives before the worker has set its handler.
#[cfg(unix)]
fn is_interrupt(status: ExitStatus) -> bool {
    use nix::sys::signal::Signal::{SIGHUP, SIGINT, SIGTERM};
    let signal = std::os::unix::process::ExitStatusExt::signal(&status);
    [SIGHUP, SIGINT, SIGTERM].iter().any(|&interrupt| signal == Some(interrupt as i32))
}

#[cfg(not(unix))]
fn is_interrupt(_: ExitStatus) -> bool {
    false
}

/// Blocks SIGXFSZ, so that a write past the file size limit fails as on a full disk, and does not end the process.
pub fn survive_file_size_limit() {
    // Blocking fails only for a signal that does not exist.
    #[cfg(unix)]
    let _ = nix::sys::signal::SigSet::from(nix::sys::signal::Signal::SIGXFSZ).thread_block();
}

/// A worker whose supervisor is killed stops too, as if interrupted.
pub fn end_with_the_supervisor() {
    // If this call fails, the worker runs to completion, as it does on other systems.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::TERM));
}
