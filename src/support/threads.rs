//! Starts threads, and returns an error where the usual ways would panic because the system has no thread to give.

use std::sync::RwLock;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use anyhow::Result;

use super::problem::Problem;

/// Starts the threads that rayon shares work among.
pub fn start_pool() -> Result<()> {
    Ok(rayon::ThreadPoolBuilder::new().build_global().map_err(|error| Problem::cannot_start("a thread", error))?)
}

pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    Ok(Builder::new().spawn_scoped(scope, work).map_err(|error| Problem::cannot_start("a thread", error))?)
}

pub fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Fails unless `count` more threads or processes could run at once.
pub fn require_spare(count: usize) -> Result<()> {
    let gate = RwLock::new(());
    std::thread::scope(|scope| {
        let _closed = gate.write();
        (0..count).try_for_each(|_| spawn(scope, || drop(gate.read())).map(drop))
    })
}
