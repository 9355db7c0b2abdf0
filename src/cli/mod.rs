//! Arguments, wiring and exit codes: a file for each command.

mod baseline;
mod check;
mod comment;
mod console;
mod explain;
mod hook;
mod html_folder;
mod init;
mod log;
mod merge;
mod overwrite;
mod post;
mod publish;
mod reference;
mod summary;
mod supervisor;
mod unknown_flag;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::ci::variable;
use crate::render::terminal;
use crate::support::problem::Problem;
use crate::support::{cleanup, progress, threads};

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
    /// Log the base and why, each git command, each report and each stage's time [default: on if RUNNER_DEBUG is 1]
    #[arg(short, long, global = true, help_heading = "Logging")]
    verbose: bool,
    /// Print only errors, notices and the rules that are not met
    #[arg(short, long, global = true, help_heading = "Logging")]
    quiet: bool,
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
    /// Say why a file or a line counts, or does not
    #[command(
        after_help = "Examples:\n  gatecov explain src/cart.c\n  gatecov explain src/cart.c:15 build/ --base main"
    )]
    Explain(Box<explain::Args>),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  mkdir -p ~/.local/share/bash-completion/completions\n  gatecov completions bash > ~/.local/share/bash-completion/completions/gatecov"
    )]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(
        after_help = "Example:\n  mkdir -p ~/.local/share/man/man1\n  gatecov man > ~/.local/share/man/man1/gatecov.1"
    )]
    Man,
    /// Print the policy's JSON Schema, for editors
    #[command(after_help = "Example:\n  gatecov schema > .gatecov.schema.json")]
    Schema,
}

pub fn main() -> ExitCode {
    supervisor::survive_file_size_limit();
    if !supervisor::has_memory_to_start() {
        return ExitCode::from(Exit::CouldNotJudge as u8);
    }
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return exit_on_usage_error(&error),
    };
    let code = if cli.worker {
        supervisor::end_with_the_supervisor();
        run(&cli)
    } else {
        supervisor::run_worker().transpose().unwrap_or_else(|| run(&cli))
    };
    ExitCode::from(code.unwrap_or_else(|error| {
        fail(&cli.command, &Problem::of(&error));
        Exit::CouldNotJudge as u8
    }))
}

/// Ends a run whose command line is not valid, or only asks for the help or the version.
fn exit_on_usage_error(error: &clap::Error) -> ExitCode {
    let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    let root = reference::built(Cli::command());
    let (_, command) = unknown_flag::named_command(&root, &words);
    if error.use_stderr() && command.get_name() == "check" {
        check::invalidate_outputs_after_usage_error();
    }
    let Some(problem) = unknown_flag::problem(error, &root, &words) else { error.exit() };
    console::eprint(&terminal::error(&problem));
    ExitCode::from(Exit::CouldNotJudge as u8)
}

fn fail(command: &Command, problem: &Problem) {
    match command {
        Command::Check(args) => return check::fail(args, problem),
        Command::Hook(hook::Command::Run(_)) => return hook::fail(problem),
        Command::Summary(args) => args.discard_earlier_output(),
        Command::Baseline(command) => command.discard_earlier_output(),
        _ => {}
    }
    console::eprint(&terminal::error(problem));
}

fn run(cli: &Cli) -> Result<u8> {
    cleanup::on_interrupt()?;
    threads::start_pool()?;
    if cli.quiet {
        console::set_quiet();
    }
    // GitHub Actions sets this when a job is run again with debug logging.
    if cli.verbose || variable("RUNNER_DEBUG").is_some_and(|value| value == "1") {
        log::start();
    }
    if !cli.quiet {
        progress::show();
    }
    dispatch(&cli.command).map(|exit| exit as u8)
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
        Command::Man => console::print(&reference::man_page(Cli::command())?),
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
