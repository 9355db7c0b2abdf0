//! The man page, made from the same definitions as `--help`. A test makes docs/commands.md from them too.

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

/// One page for all commands, so that a single file installs it.
pub fn man_page(root: Command) -> Result<String> {
    let root = built(root);
    let mut page = Vec::new();
    let man = Man::new(root.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    Roff::new()
        .control("SH", ["DESCRIPTION"])
        .text([roman("Each command has its own section below.")])
        .to_writer(&mut page)?;
    closing_text(&root).to_writer(&mut page)?;
    man.render_options_section(&mut page)?;
    for command in runnable_commands(&root) {
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        let usage = command.clone().render_usage().to_string().replace("Usage: ", "");
        let mut heading = Roff::new();
        heading.control("SH", [name.as_str()]).text([bold(usage)]).control("PP", []).text([roman(about + ".")]);
        heading.to_writer(&mut page)?;
        closing_text(command).to_writer(&mut page)?;

        let mut sections = Vec::new();
        let man = Man::new(command.clone().mut_args(|flag| {
            let is_hidden = !is_own(&flag);
            flag.hide(is_hidden)
        }));
        man.render_options_section(&mut sections)?;
        page.extend(String::from_utf8(sections)?.replace("\n.SH ", "\n.SS ").into_bytes());
    }
    // clap_mangen starts each section with the same preamble, and the page needs it only once.
    let preamble = Roff::new().render();
    Ok(preamble.clone() + &String::from_utf8(page)?.replace(&preamble, ""))
}

/// Has clap fill in each command's full name and inherited flags.
pub fn built(root: Command) -> Command {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    root
}

/// The commands that have no subcommands: `baseline save`, for example, but not `baseline`.
pub fn runnable_commands(command: &Command) -> Vec<&Command> {
    if command.has_subcommands() {
        command.get_subcommands().flat_map(runnable_commands).collect()
    } else {
        vec![command]
    }
}

/// Whether a flag belongs in its command's section. Global flags are listed once, at the top of the page.
fn is_own(flag: &clap::Arg) -> bool {
    !flag.is_global_set() && !flag.is_hide_set() && flag.get_id() != "help"
}

/// The examples, with their line breaks kept.
fn closing_text(command: &Command) -> Roff {
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    for line in command.get_after_help().map(ToString::to_string).unwrap_or_default().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []);
    roff
}

#[cfg(test)]
mod tests {
    use clap::{Arg, CommandFactory};

    use super::*;
    use crate::cli::Cli;

    const MAN_PAGE: &str = "packaging/wheel/data/share/man/man1/gatecov.1";
    const COMMANDS_PAGE: &str = "docs/commands.md";
    const GENERATED: &str = "<!-- The rest is generated from the definitions in src/cli. -->\n";

    fn project_file(path: &str) -> std::path::PathBuf {
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
    }

    /// With `INSTA_UPDATE=always`, this rewrites the file, as happens to the snapshots.
    fn assert_up_to_date(path: &str, text: &str) {
        if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            std::fs::write(project_file(path), text).unwrap();
        }
        let found = std::fs::read_to_string(project_file(path)).unwrap();
        assert!(found == text, "{path} is out of date: run `INSTA_UPDATE=always cargo test --lib reference`");
    }

    fn row(flag: &Arg) -> String {
        let mut name = flag.get_short().map_or(String::new(), |short| format!("-{short}, "));
        name += &flag.to_string();
        let help = flag.get_help().unwrap().to_string();
        let (meaning, default) = help.trim_end_matches(']').split_once(" [default: ").unwrap_or((&help, ""));
        let mut help = meaning.to_owned();
        if flag.get_action().takes_values() {
            let values: Vec<_> = flag.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
            if !values.is_empty() {
                help += &format!(". One of `{}`", values.join("`, `"));
            }
            if let [default] = flag.get_default_values() {
                help += &format!(". Default: `{}`", default.display());
            }
        }
        if !default.is_empty() {
            help += &format!(". Default: {default}");
        }
        format!("| `{name}` | {help} |\n")
    }

    fn table<'a>(flags: impl Iterator<Item = &'a Arg>) -> String {
        let rows: String = flags.map(row).collect();
        if rows.is_empty() { rows } else { format!("\n| argument | meaning |\n|---|---|\n{rows}") }
    }

    /// A flag that `check` has too is described under `check`, and only named under the other commands.
    fn markdown(root: &Command) -> String {
        let mut page =
            format!("\n## Flags of every command\n{}", table(root.get_arguments().filter(|flag| flag.is_global_set())));
        let of_check: Vec<String> = root.find_subcommand("check").unwrap().get_arguments().map(row).collect();
        for command in runnable_commands(root) {
            let name = command.get_bin_name().unwrap();
            page += &format!("\n## {name}\n\n{}.\n", command.get_about().unwrap());
            let examples = command.get_after_help().unwrap().to_string();
            let (label, examples) = examples.split_once('\n').unwrap();
            let examples: Vec<&str> = examples.lines().map(str::trim).collect();
            page += &format!("\n{label}\n\n```sh\n{}\n```\n", examples.join("\n"));
            let is_shared = |flag: &&Arg| command.get_name() != "check" && of_check.contains(&row(flag));
            let (shared, own): (Vec<_>, Vec<_>) =
                command.get_arguments().filter(|flag| is_own(flag)).partition(is_shared);
            page += &table(own.into_iter());
            if !shared.is_empty() {
                let name =
                    |flag: &&Arg| format!("`{}`", flag.get_long().map_or(flag.to_string(), |long| format!("--{long}")));
                let names: Vec<String> = shared.iter().map(name).collect();
                page += &format!("\nAs for [`check`](#gatecov-check): {}.\n", names.join(", "));
            }
        }
        page
    }

    #[test]
    fn the_wheels_man_page_is_up_to_date() {
        assert_up_to_date(MAN_PAGE, &man_page(Cli::command()).unwrap());
    }

    #[test]
    fn the_manuals_page_of_commands_is_up_to_date() {
        let page = std::fs::read_to_string(project_file(COMMANDS_PAGE)).unwrap();
        let (introduction, _) = page.split_once(GENERATED).unwrap();
        assert_up_to_date(COMMANDS_PAGE, &format!("{introduction}{GENERATED}{}", markdown(&built(Cli::command()))));
    }
}
