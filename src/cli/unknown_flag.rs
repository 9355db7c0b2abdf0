//! Advice for a command line that clap rejects. clap's own suggestions go by spelling alone, and are often far off.

use clap::Command;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::support::escape;
use crate::support::problem::Problem;
use crate::support::spelling;

/// Flags of diff-cover, lcov, gcovr and coverage.py, each with gatecov's equivalent.
const EQUIVALENT_FLAGS: &[(&[&str], &str)] = &[
    (&["--fail-under"], "--min-changed"),
    (&["--fail-under-lines", "--fail-under-line", "--cov-fail-under"], "--min-total"),
    (&["--compare-branch", "--target-branch"], "--base"),
    (&["--diff-file"], "--diff"),
    (&["--config-file", "--config", "-c"], "--policy"),
    (&["--html-report", "--html-details", "--output-directory"], "--html"),
    (&["--json-report"], "--json"),
    (&["--markdown-report"], "--markdown"),
    (&["--output-file"], "--output"),
    (&["--remove", "--omit"], "--exclude"),
    (&["--extract", "--filter"], "--include"),
    (&["--gcov-executable"], "--gcov-tool"),
];

/// Flags of those tools that no single gatecov flag replaces, each with what to do instead.
const ALTERNATIVES: &[(&[&str], &str)] = &[
    (&["--fail-under"], "that is the minimum for changed lines; the one for all lines is `--min-total`"),
    (&["--format"], "each output has its own flag, such as `--html DIR`, `--json FILE` or `--markdown FILE`"),
    (&["--ignore-whitespace"], "set `ignore: [formatting]` under `changed` in the policy"),
    (&["--fail-under-branch", "--fail-under-branches"], "set `branches` under `total` in the policy"),
    (&["--src-roots"], "leave it out: gatecov finds the sources by itself"),
    (&["--include-untracked"], "`git add` the new files: only those that git tracks count"),
    (
        &["--ignore-staged", "--ignore-unstaged", "--diff-range-notation"],
        "the change runs from the merge base to the working tree; for another, give `--diff FILE`",
    ),
];

/// The error to show, or None if clap's own message is good enough. `words` are the command line's arguments.
pub fn problem(error: &clap::Error, root: &Command, words: &[String]) -> Option<Problem> {
    let typed = |kind| match error.get(kind) {
        Some(ContextValue::String(word)) => Some(word.as_str()),
        _ => None,
    };
    match error.kind() {
        ErrorKind::UnknownArgument => {
            let flag = typed(ContextKind::InvalidArg).filter(|word| word.starts_with('-'))?;
            Some(unknown_flag(flag, root, words))
        }
        ErrorKind::InvalidSubcommand => {
            // diff-cover takes its reports with no command before them.
            let report = typed(ContextKind::InvalidSubcommand).filter(|word| word.contains(['.', '/']))?;
            let help = format!("to judge a change, run `gatecov check {}`", escape::shell_word(report));
            Some(Problem::new(format!("{report} is not a command")).help(help))
        }
        _ => None,
    }
}

fn unknown_flag(typed: &str, root: &Command, words: &[String]) -> Problem {
    let (name, command) = named_command(root, words);
    let flags = long_flags(command);
    let mut problem = Problem::new(format!("`{name}` has no flag `{typed}`"));
    let ours = look_up(EQUIVALENT_FLAGS, typed);
    if let Some(ours) = ours {
        problem = problem.help(format!("use `{ours}`"));
    }
    let wanted = ours.unwrap_or(typed);
    let bare_flags = flags.iter().map(|flag| flag.trim_start_matches('-'));
    let alternative = look_up(ALTERNATIVES, typed);
    problem.help.extend(alternative.map(String::from));
    if flags.iter().any(|flag| flag == wanted) || (ours.is_none() && alternative.is_some()) {
        problem
    } else if let Some(other) = root.get_subcommands().find(|other| long_flags(other).iter().any(|flag| flag == wanted))
    {
        problem.help(format!("`{wanted}` is a flag of `gatecov {}`", other.get_name()))
    } else if let Some(meant) = spelling::closest(typed.trim_start_matches('-'), bare_flags) {
        problem.help(format!("did you mean `--{meant}`?"))
    } else {
        problem.help(format!("`{name} --help` lists the flags"))
    }
}

fn look_up(table: &[(&[&str], &'static str)], flag: &str) -> Option<&'static str> {
    table.iter().find(|(theirs, _)| theirs.contains(&flag)).map(|(_, answer)| *answer)
}

/// The command that the arguments start with, and its full name, such as `gatecov baseline save`.
pub fn named_command<'a>(root: &'a Command, words: &[String]) -> (String, &'a Command) {
    let mut name = root.get_name().to_owned();
    let mut command = root;
    for word in words.iter().filter(|word| !word.starts_with('-')) {
        let Some(subcommand) = command.find_subcommand(word) else { break };
        name += &format!(" {word}");
        command = subcommand;
    }
    (name, command)
}

fn long_flags(command: &Command) -> Vec<String> {
    let shown = command.get_arguments().filter(|argument| !argument.is_hide_set());
    shown.filter_map(|argument| argument.get_long()).map(|long| format!("--{long}")).collect()
}
