//! The one way to run another program: bounded in time, ended on an interrupt, with errors that show the command.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result};
use tracing::debug;

use super::cleanup::{self, Guard, Resource, Stop};
use super::problem::{Blame, MORE_RESOURCES, Problem};
use super::{text, threads};

pub struct Process {
    command: Command,
    stdin: Vec<u8>,
    timeout: Option<Duration>,
    may_prompt: bool,
    /// How many of the first arguments the log leaves out.
    unlogged_args: usize,
}

pub struct Finished<T> {
    /// The exit code; none when a signal ended it.
    pub code: Option<i32>,
    pub stdout: T,
    pub stderr: String,
    command: String,
}

impl Process {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self { command: Command::new(program), stdin: Vec::new(), timeout: None, may_prompt: false, unlogged_args: 0 }
    }

    pub fn arg(self, arg: impl AsRef<OsStr>) -> Self {
        self.args([arg])
    }

    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.command.args(args);
        self
    }

    /// Leaves the arguments added so far out of the log. This is for settings that are the same in every call.
    pub fn hide_args_from_log(self) -> Self {
        Self { unlogged_args: self.command.get_args().len(), ..self }
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn without_env(mut self, names: &[&str]) -> Self {
        for name in names {
            self.command.env_remove(name);
        }
        self
    }

    pub fn folder(mut self, folder: impl AsRef<std::path::Path>) -> Self {
        self.command.current_dir(folder);
        self
    }

    pub fn stdin(self, stdin: impl Into<Vec<u8>>) -> Self {
        Self { stdin: stdin.into(), ..self }
    }

    /// Sets a time limit for a program that waits on a remote. A timeout is blamed on the remote.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Keeps the child in the terminal's foreground, where it can ask for a password.
    pub fn may_prompt(self) -> Self {
        Self { may_prompt: true, ..self }
    }

    /// Runs to the end, whatever the exit code.
    pub fn run(self) -> Result<Finished<Vec<u8>>> {
        let Finished { code, stdout, stderr, command } = self.stream(|stdout| read_all(stdout))?;
        let stdout = stdout.with_context(|| format!("cannot read the output of `{command}`"))?;
        Ok(Finished { code, stdout, stderr, command })
    }

    /// The trimmed output of a run that must succeed.
    pub fn text(self) -> Result<String> {
        Ok(text::decode(&self.run()?.succeeded()?.stdout).trim().to_owned())
    }

    /// Hands the output to `consume` as it is written.
    pub fn stream<T>(mut self, consume: impl FnOnce(&mut dyn BufRead) -> T) -> Result<Finished<T>> {
        self.command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut child, guard) = self.spawn()?;
        let (Some(mut stdin), Some(stdout), Some(mut stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            anyhow::bail!("could not connect to `{}`", self.shown());
        };
        let (done, waiting) = mpsc::channel::<()>();
        let input = &self.stdin;
        let timeout = self.timeout;
        let guard = &guard;
        let (stdout, stderr, status, timed_out) = std::thread::scope(|scope| {
            let start_helpers = || {
                if input.is_empty() {
                    drop(stdin);
                } else {
                    // A write error is ignored, since a child that stops reading reports why in its exit code.
                    threads::spawn(scope, move || drop(stdin.write_all(input)))?;
                }
                let errors = threads::spawn(scope, move || read_all(&mut stderr))?;
                let watchdog = timeout.map(|limit| threads::spawn(scope, move || stop_after(limit, &waiting, guard)));
                anyhow::Ok((errors, watchdog.transpose()?))
            };
            let (errors, watchdog) = start_helpers().inspect_err(|_| guard.stop(Stop::Terminate))?;
            let mut reader = BufReader::with_capacity(1 << 16, stdout);
            let stdout = consume(&mut reader);
            // Drain the pipe, so that the child does not block on it. An error is ignored: a broken pipe cannot block
            // it.
            let _ = io::copy(&mut reader, &mut io::sink());
            let status = child.wait();
            let stderr = threads::join(errors);
            drop(done);
            anyhow::Ok((stdout, stderr?, status, watchdog.is_some_and(threads::join)))
        })?;
        if timed_out && let Some(limit) = timeout {
            let problem = Problem::new(format!("`{}` gave no answer in {} s", self.shown(), limit.as_secs()));
            return Err(problem.blame(Blame::Remote).into());
        }
        let stderr = without_passwords(&text::decode(&stderr));
        let status = status?;
        if !status.success() {
            debug!("{} ended with {status}", self.command_line(self.unlogged_args, 60));
        }
        Ok(Finished { code: status.code(), stdout, stderr, command: self.shown() })
    }

    /// Runs with both of its outputs on standard error, for the user to watch.
    pub fn watch(mut self) -> Result<Finished<()>> {
        self.command.stdin(Stdio::null()).stdout(std::io::stderr());
        let (mut child, _guard) = self.spawn()?;
        Ok(Finished { code: child.wait()?.code(), stdout: (), stderr: String::new(), command: self.shown() })
    }

    fn spawn(&mut self) -> Result<(Child, Guard)> {
        #[cfg(unix)]
        if !self.may_prompt {
            std::os::unix::process::CommandExt::process_group(&mut self.command, 0);
        }
        debug!("running {}", self.command_line(self.unlogged_args, 1000));
        let resource = if self.may_prompt { Resource::Process } else { Resource::Group };
        let spawned = cleanup::track(|| {
            let child = self.command.spawn()?;
            let id = child.id();
            Ok((child, resource(id)))
        });
        spawned.map_err(|error| {
            let program = self.command.get_program().to_string_lossy();
            if Blame::of_io(&error) == Blame::Machine {
                return Problem::cannot_start(&program, error).into();
            }
            Problem::new(format!("could not run {program}: {error}"))
                .help(format!("install {program}, or put it on PATH"))
                .into()
        })
    }

    fn shown(&self) -> String {
        self.command_line(0, 200)
    }

    /// The command line without its first `skipped` arguments, shortened to `most` characters.
    fn command_line(&self, skipped: usize, most: usize) -> String {
        let words = std::iter::once(self.command.get_program()).chain(self.command.get_args().skip(skipped));
        let line = words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ");
        text::shorten(&without_passwords(&line), most).into_owned()
    }
}

impl<T> Finished<T> {
    pub fn ok(&self) -> bool {
        self.code == Some(0)
    }

    pub fn failure(&self) -> Problem {
        let problem = match self.code {
            Some(code) => Problem::new(format!("`{}` failed with exit code {code}", self.command)),
            // The system uses a signal to end a program that takes too many resources.
            None => Problem::new(format!("`{}` was ended by a signal", self.command))
                .blame(Blame::Machine)
                .help(format!("if it did not crash by itself, {MORE_RESOURCES}")),
        };
        problem.output("it said", &self.stderr)
    }

    pub fn succeeded(self) -> Result<Self> {
        if self.ok() { Ok(self) } else { Err(self.failure().into()) }
    }
}

fn read_all(pipe: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    pipe.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Returns whether the child had to be stopped.
fn stop_after(limit: Duration, done: &mpsc::Receiver<()>, child: &Guard) -> bool {
    let late = |limit| done.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
    if !late(limit) {
        return false;
    }
    child.stop(Stop::Terminate);
    if late(Duration::from_secs(1)) {
        child.stop(Stop::Kill);
    }
    true
}

/// Removes the user name and password from each URL. Git repeats remote URLs in its errors, and some hold a token.
pub fn without_passwords(text: &str) -> String {
    let mut parts = text.split("://");
    let mut clean = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let authority = part.split(|c: char| c == '/' || c.is_whitespace()).next().unwrap_or_default();
        clean += "://";
        clean += &part[authority.rfind('@').map_or(0, |at| at + 1)..];
    }
    clean
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn passwords_leave_urls() {
        assert_eq!(without_passwords("at 'https://x:t0k@host/a@b' now"), "at 'https://host/a@b' now");
    }

    #[test]
    fn a_time_out_ends_grandchildren_that_hold_the_pipe() {
        let stuck = Process::new("sh").args(["-c", "sleep 600 & wait"]).timeout(Duration::from_millis(50)).run();
        assert!(stuck.err().unwrap().to_string().contains("gave no answer"));
    }
}
