//! Advice for a command line that clap rejects. clap's own suggestions go by spelling alone, and are often far off.

use clap::Command;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::reference::runnable_commands;
use crate::support::escape;
use crate::support::problem::Problem;
use crate::support::spelling;

/// Flags of diff-cover, lcov, gcovr and coverage.py. Each has a flag of ours and the advice for a command that has that
/// flag. The first row that fits the command is used.
const OTHER_TOOLS: &[(&[&str], &str, &str)] = &[
    (&["--fail-under"], "--min-changed", "use `--min-changed` for changed lines, or `--min-total` for all lines"),
    (&["--fail-under-lines", "--fail-under-line", "--cov-fail-under"], "--min-total", "use `--min-total`"),
    (&["--fail-under-branch", "--fail-under-branches"], "--min-total", "set `branches` under `total` in the policy"),
    (&["--compare-branch", "--target-branch"], "--base", "use `--base`"),
    (&["--diff-file"], "--diff", "use `--diff`"),
    (&["--config-file", "--config"], "--policy", "use `--policy`, with a YAML policy such as `gatecov init` writes"),
    (&["--html-report", "--html-details", "--output-directory"], "--html", "use `--html`, with a folder"),
    (&["--json-report"], "--json", "use `--json`"),
    (&["--markdown-report"], "--markdown", "use `--markdown`"),
    (&["--format"], "--output", "use `--to`"),
    (&["--format", "--output-file"], "--html", "give each output its own flag, such as `--html DIR` or `--json FILE`"),
    (&["--output-file"], "--output", "use `--output`"),
    (&["--remove", "--omit"], "--exclude", "use `--exclude PATTERN`, once for each pattern, in gitignore syntax"),
    (&["--extract", "--filter"], "--include", "use `--include PATTERN`, once for each pattern, in gitignore syntax"),
    (&["--capture", "--directory"], "--gcov-tool", "leave it out, and give the build folder as a report"),
    (&["--gcov-executable"], "--gcov-tool", "use `--gcov-tool`"),
    (&["--ignore-whitespace"], "--diff", "set `ignore: [formatting]` under `changed` in the policy"),
    (&["--src-roots"], "--diff", "leave it out: gatecov finds the sources by itself"),
    (&["--include-untracked"], "--diff", "`git add` the new files: only those that git tracks count"),
    (
        &["--ignore-staged", "--ignore-unstaged", "--diff-range-notation"],
        "--diff",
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
    let problem = Problem::new(format!("`{name}` has no flag `{typed}`"));
    if let Some(advice) = advice_for(typed, command) {
        return problem.help(advice);
    }
    let flags = long_flags(command);
    if let Some(meant) = spelling::closest(typed.trim_start_matches('-'), flags.iter().map(|flag| &flag[2..])) {
        return problem.help(format!("did you mean `--{meant}`?"));
    }
    for other in runnable_commands(root) {
        let other_name = other.get_bin_name().unwrap_or_default();
        if long_flags(other).iter().any(|flag| flag == typed) {
            return problem.help(format!("`{typed}` is a flag of `{other_name}`"));
        }
        if let Some(advice) = advice_for(typed, other) {
            return problem.help(format!("with `{other_name}`, {advice}"));
        }
    }
    problem.help(format!("`{name} --help` lists the flags"))
}

/// What to do in this command for another tool's flag.
fn advice_for(typed: &str, command: &Command) -> Option<&'static str> {
    let flags = long_flags(command);
    let fits =
        |(theirs, ours, _): &&(&[&str], &str, &str)| theirs.contains(&typed) && flags.iter().any(|flag| flag == ours);
    OTHER_TOOLS.iter().find(fits).map(|(.., advice)| *advice)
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
