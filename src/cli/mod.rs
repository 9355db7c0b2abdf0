//! Arguments, wiring and exit codes: a file for each command.

mod baseline;
mod check;
mod comment;
mod console;
mod explain;
mod hook;
mod html_folder;
mod init;
mod merge;
mod overwrite;
mod post;
mod publish;

mod summary;
mod supervisor;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::render::terminal;
use crate::support::problem::Problem;
use crate::support::{cleanup, threads};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Pass = 0,
    PolicyNotMet = 1,
    CouldNotJudge = 2,
}

/// A coverage gate that never passes by accident, and never fails by accident.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 120,
    after_help = "Exit codes:
  0  the policy is met, perhaps with warnings
  1  the policy is not met
  2  could not judge: the message names the cause and the remedy

Example:
  gatecov init && gatecov check"
)]
struct Cli {
    /// Run the command in this process, with no supervisor
    #[arg(long, hide = true)]
    worker: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Measure the change, compare it with the baseline, judge it, and publish the verdict
    #[command(after_help = "Examples:
  gatecov check
  gatecov check build/ --base main --min-changed 90
  gatecov check 'shards/*.info' --junit out/coverage.xml --html out/html")]
    Check(Box<check::Args>),
    /// Print totals and a table of files, with paths as reported; needs no repository
    #[command(after_help = "Example:\n  gatecov summary build/ --exclude '/usr/*'")]
    Summary(summary::Args),
    /// Add up, filter and convert reports; needs no repository
    #[command(after_help = "Example:\n  gatecov merge unit.info integration.xml --exclude 'tests/**' -o all.info")]
    Merge(merge::Args),
    /// Save, list, show and prune the stored baselines
    #[command(subcommand, after_help = "Example:\n  gatecov baseline save --push")]
    Baseline(baseline::Command),
    /// Post a saved result as a comment, for pull requests from forks
    #[command(after_help = "Example, with the token in GATECOV_TOKEN:\n  gatecov comment --from result.json")]
    Comment(comment::Args),
    /// Install, remove or run the pre-push hook
    #[command(subcommand, after_help = "Example:\n  gatecov hook install")]
    Hook(hook::Command),
    /// Write a first policy, from the repository, its reports and any codecov.yml
    #[command(after_help = "Example:\n  gatecov init --github")]
    Init(init::Args),
    /// Say why a file counts, or does not
    #[command(after_help = "Example:\n  gatecov explain src/cart.c")]
    Explain(Box<explain::Args>),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  gatecov completions bash > ~/.local/share/bash-completion/completions/gatecov")]
    Completions { shell: clap_complete::Shell },
    /// Print the policy's JSON Schema, for editors
    #[command(after_help = "Example:\n  gatecov schema > .gatecov.schema.json")]
    Schema,
}

pub fn main() -> ExitCode {
    supervisor::survive_file_size_limit();
    if !supervisor::has_memory_to_start() {
        return ExitCode::from(Exit::CouldNotJudge as u8);
    }
    let Cli { worker, command } = Cli::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            check::withdraw_after_usage_error();
        }
        error.exit()
    });
    let code = if worker {
        supervisor::end_with_the_supervisor();
        run(&command)
    } else {
        supervisor::run_worker().transpose().unwrap_or_else(|| run(&command))
    };
    ExitCode::from(code.unwrap_or_else(|error| {
        fail(&command, &Problem::of(&error));
        Exit::CouldNotJudge as u8
    }))
}

fn fail(command: &Command, problem: &Problem) {
    match command {
        Command::Check(args) => return check::fail(args, problem),
        Command::Hook(hook::Command::Run(_)) => return hook::fail(problem),
        Command::Summary(args) => args.discard_earlier_output(),
        Command::Baseline(command) => command.discard_earlier_output(),
        _ => {}
    }
    console::aside(&terminal::error(problem));
}

fn run(command: &Command) -> Result<u8> {
    cleanup::on_interrupt()?;
    threads::start_pool()?;
    dispatch(command).map(|exit| exit as u8)
}

fn dispatch(command: &Command) -> Result<Exit> {
    match command {
        Command::Check(args) => return check::run(args),
        Command::Hook(command) => return hook::run(command),
        Command::Summary(args) => summary::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Baseline(command) => baseline::run(command),
        Command::Comment(args) => comment::run(args),
        Command::Init(args) => init::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Schema => console::print(&crate::policy::Policy::schema()?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "gatecov", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    }?;
    Ok(Exit::Pass)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_an_example_in_its_help() {
        Cli::command().debug_assert();
        let mut commands = vec![Cli::command()];
        while let Some(command) = commands.pop() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains("Example") && help.contains(command.get_name()), "{}", command.get_name());
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
