//! Installs and uninstalls the hook, without ever damaging a hook that the user wrote.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use regex::Regex;

use super::existing::{self, ExistingHook};
use crate::cli::console;
use crate::repo::Repo;
use crate::support::escape::shell;
use crate::support::files::{self, shown};
use crate::support::problem::Problem;

const SCRIPT: &str = include_str!("pre-push.sh");
const SIGNATURE: &str = "Written by `gatecov hook install`";
/// A step of the script that hooks from earlier releases lack. Those hooks are still recognised as gatecov's own.
const IF_MISSING: &str = r#"if [ ! -x "$gatecov" ]; then
  echo 'gatecov is not on PATH. Install it, or skip this hook with: git push --no-verify' >&2
  exit 2
fi
"#;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Keep an existing hook as pre-push.before-gatecov, and run it first
    #[arg(long)]
    chain: bool,
    /// The branch that changes are for [default: the remote's default branch]
    #[arg(long, value_name = "REV")]
    base: Option<String>,
}

/// The paths of the hook and of the earlier hook that it chains to. Git is asked for the folder, because git accounts
/// for `core.hooksPath` and for worktrees.
fn paths(repo: &Repo) -> Result<(PathBuf, PathBuf)> {
    let folder = repo.root().join(repo.git().as_configured(["rev-parse", "--git-path", "hooks"]).text()?);
    Ok((folder.join("pre-push"), folder.join("pre-push.before-gatecov")))
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn text_of(hook: &Path) -> String {
    // A hook that cannot be read is not recognised as gatecov's own, and so is left alone.
    std::fs::read_to_string(hook).unwrap_or_default()
}

/// Whether a hook's text is our script, with nothing of the user's added to it.
fn is_ours(text: &str) -> Result<bool> {
    /// A word as `shell` quotes it.
    const WORD: &str = r"'[^']*'(\\''[^']*')*";
    let missing_program = regex::escape(IF_MISSING);
    let script = regex::escape(SCRIPT.trim_end())
        .replace("@PROGRAM@", WORD)
        .replace("@OPTIONS@", &format!("(--base {WORD} )?"))
        .replace(&missing_program, &format!("({missing_program})?"));
    Ok(Regex::new(&format!("^{script}$"))?.is_match(text.replace("\r\n", "\n").trim_end()))
}

pub fn install(repo: &Repo, args: &Args) -> Result<()> {
    let (hook, earlier) = paths(repo)?;
    let options = args.base.as_ref().map_or(String::new(), |base| format!("--base {} ", shell(base)));
    let text = text_of(&hook);
    let is_installed = is_ours(&text)?;
    if !is_installed && text.contains(SIGNATURE) {
        let what = format!("{} is gatecov's own, but has been edited, and was left as it is", shown(&hook));
        if args.base.is_none() && text.contains("hook run") {
            return console::print_line(&what);
        }
        return Err(Problem::new(what)
            .help("edit it by hand; or keep what you added, delete it, and install again")
            .into());
    }
    if is_installed
        && exists(&earlier)
        && !matches!(existing::examine(repo.root(), &earlier, &options), ExistingHook::Movable)
    {
        return Err(Problem::new(format!("{} may not run under that name", shown(&earlier)))
            .help("put it back with `gatecov hook uninstall`; `gatecov hook install` then says what to add to it")
            .into());
    }
    if exists(&hook) && !is_installed {
        match existing::examine(repo.root(), &hook, &options) {
            ExistingHook::Movable => {}
            ExistingHook::RunsGatecov(settings) => {
                return console::print_line(&format!("{settings} runs gatecov already"));
            }
            ExistingHook::Immovable(problem) => return Err(problem.into()),
        }
        if !args.chain || exists(&earlier) {
            let chain = if exists(&earlier) {
                format!("to chain it, first move away {}, which an earlier --chain left", shown(&earlier))
            } else {
                format!("run `gatecov hook install {options}--chain` to keep it and run both")
            };
            return Err(Problem::new(format!("{} exists already, and was left as it is", shown(&hook)))
                .help(chain)
                .help(format!("or {}", existing::advice_to_edit(&hook, &options)))
                .into());
        }
        std::fs::rename(&hook, &earlier).with_context(|| format!("cannot move {}", shown(&hook)))?;
        console::print_line(&format!("Kept the existing hook as {}; it runs first", shown(&earlier)))?;
    }
    write_script(&hook, &earlier, &options)?;
    console::status(&format!("Installed {}", shown(&hook)))?;
    if let Some(manager) = existing::pending_manager(repo.root(), &hook) {
        console::print_line(&format!(
            "Setting up {manager} in this clone will turn that off; run `gatecov hook install` again afterwards"
        ))?;
    }
    if repo.git().config("core.hooksPath")?.is_some() && files::below(repo.root(), &hook).is_none() {
        console::print_line("That folder is core.hooksPath, so the hook runs for every repository that shares it")?;
    }
    Ok(())
}

/// If the script cannot be written, the hook that was moved to `earlier` is put back.
fn write_script(hook: &Path, earlier: &Path, options: &str) -> Result<()> {
    // The script holds the program's full path, since editors and Git GUIs run hooks with a shorter PATH than the
    // shell's.
    let program = std::env::current_exe().map_or("gatecov".into(), |program| files::slashed(&program));
    let script = SCRIPT.replace("@OPTIONS@", options).replacen("@PROGRAM@", &shell(&program), 1);
    if let Err(error) = files::write(hook, script) {
        if !exists(hook) {
            let _ = std::fs::rename(earlier, hook);
        }
        return Err(error);
    }
    #[cfg(unix)]
    std::fs::set_permissions(hook, std::os::unix::fs::PermissionsExt::from_mode(0o755))
        .map_err(|error| files::cannot_write(hook, &error))?;
    Ok(())
}

pub fn uninstall(repo: &Repo) -> Result<()> {
    let (hook, earlier) = paths(repo)?;
    if !exists(&hook) {
        return console::print_line(&format!("There is no {} to remove", shown(&hook)));
    }
    if !is_ours(&text_of(&hook))? {
        return console::print_line(&format!(
            "{} is not gatecov's own, or has been edited, and was left as it is",
            shown(&hook)
        ));
    }
    if exists(&earlier) {
        std::fs::rename(&earlier, &hook).with_context(|| format!("cannot put back {}", shown(&earlier)))?;
        return console::status(&format!("Put the earlier {} back", shown(&hook)));
    }
    std::fs::remove_file(&hook).with_context(|| format!("cannot remove {}", shown(&hook)))?;
    console::status(&format!("Removed {}", shown(&hook)))
}
