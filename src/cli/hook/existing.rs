//! Recognises the existing hooks that would stop working if renamed, and says what the user should add to each.

use std::path::{Path, PathBuf};

use crate::support::files::shown;
use crate::support::problem::Problem;

const COMMAND: &str = "gatecov hook run";

/// A tool that generates the hook from its own settings, and would overwrite gatecov's hook.
struct Manager {
    name: &'static str,
    /// Text that identifies a hook that this tool wrote.
    signature: &'static str,
    /// The tool's settings files, relative to the repository's root. The usual name comes first.
    settings: &'static [&'static str],
    addition: &'static str,
}

const MANAGERS: [Manager; 2] = [
    Manager {
        name: "lefthook",
        signature: "lefthook",
        settings: &["lefthook.yml", ".lefthook.yml", "lefthook.yaml", ".lefthook.yaml", "lefthook-local.yml"],
        // Without `files`, lefthook skips the command on a push that only deletes files, such as tests.
        addition: "pre-push: {commands: {gatecov: \
                   {run: \"@COMMAND@ # {files}\", files: git ls-files | head -1, use_stdin: true}}}",
    },
    Manager {
        name: "simple-git-hooks",
        signature: "SKIP_SIMPLE_GIT_HOOKS",
        settings: &["package.json"],
        addition: r#""simple-git-hooks": {"pre-push": "@COMMAND@"}"#,
    },
];

/// How scripts learn the name that they were called by.
const OWN_NAME: [&str; 8] = ["$0", "${0", "BASH_SOURCE", "argv", "__file__", "__FILE__", "__filename", "PROGRAM_NAME"];

pub enum ExistingHook {
    /// The hook still works under another name.
    Movable,
    /// The hook already runs gatecov. This holds the name of the file that has the command.
    RunsGatecov(String),
    Immovable(Problem),
}

/// Why a hook must stay where it is, and what to add to which file instead.
struct Obstacle {
    why: String,
    settings: PathBuf,
    /// The entry for a manager's settings. None where `settings` is a script.
    addition: Option<String>,
}

/// `file` is the pre-push hook, or an earlier hook that `--chain` renamed. `options` are the flags for `hook run`.
pub fn examine(root: &Path, file: &Path, options: &str) -> ExistingHook {
    let Some(Obstacle { why, settings, addition }) = obstacle(root, file, options) else {
        return ExistingHook::Movable;
    };
    if read(&settings).contains(COMMAND) {
        return ExistingHook::RunsGatecov(shown(&settings));
    }
    let problem = Problem::new(format!("{} {why}; it was left as it is", shown(file)));
    ExistingHook::Immovable(problem.help(match addition {
        Some(addition) => format!("merge this into {}:  {addition}", shown(&settings)),
        None => advice_to_edit(&settings, options),
    }))
}

/// How to make a script run gatecov. Each option in `options` must end in a space.
pub fn advice_to_edit(script: &Path, options: &str) -> String {
    let text = read(script);
    let interpreter = text.lines().next().and_then(|line| line.strip_prefix("#!"));
    let is_shell = |line: &str| line.split([' ', '/']).any(|word| ["sh", "bash", "dash", "ksh", "zsh"].contains(&word));
    let name = shown(script);
    if interpreter.is_none_or(is_shell) && !text.contains('\0') {
        format!(r#"add to {name}, above any `exit` or `exec`:  {COMMAND} {options}"$@" || exit"#)
    } else {
        let command = format!("{COMMAND} {options}");
        format!("make {name} run `{}` with the hook's standard input, and fail if that fails", command.trim_end())
    }
}

fn obstacle(root: &Path, file: &Path, options: &str) -> Option<Obstacle> {
    let text = read(file);
    if let Some(script) = husky_script(file) {
        let why = "is husky's, which goes by its name".into();
        return Some(Obstacle { why, settings: script, addition: None });
    }
    if let Some(manager) = MANAGERS.iter().find(|manager| text.contains(manager.signature)) {
        let mut known = manager.settings.iter().map(|name| root.join(name));
        return Some(Obstacle {
            why: format!("is {}'s, which would write over gatecov's", manager.name),
            settings: known.find(|path| path.is_file()).unwrap_or(root.join(manager.settings[0])),
            addition: Some(manager.addition.replace("@COMMAND@", format!("{COMMAND} {options}").trim_end())),
        });
    }
    if may_depend_on_its_name(&text) {
        let why = "may go by its name, and not run under another".into();
        return Some(Obstacle { why, settings: file.with_file_name("pre-push"), addition: None });
    }
    None
}

/// A manager that the repository uses, and that will take the hook's place once it is set up in this clone.
pub fn pending_manager(root: &Path, hook: &Path) -> Option<&'static str> {
    let husky = root.join(".husky");
    if husky.is_dir() && !hook.starts_with(&husky) {
        return Some("husky");
    }
    for manager in &MANAGERS {
        for name in manager.settings {
            let text = read(&root.join(name));
            // package.json holds other tools' settings too.
            if text.contains("pre-push") && (name.contains(manager.name) || text.contains(manager.name)) {
                return Some(manager.name);
            }
        }
    }
    None
}

fn read(file: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into()
}

/// husky 9 keeps its hooks in a folder `_`, and each runs the script of its own name in the folder above.
fn husky_script(hook: &Path) -> Option<PathBuf> {
    let folder = hook.parent().filter(|folder| folder.ends_with("_") && read(&folder.join("h")).contains("husky"))?;
    Some(folder.with_file_name("pre-push"))
}

/// Whether a hook might behave differently once renamed. A compiled program cannot be inspected, so it might. So might
/// a script that sources another file, since that file can read the script's name too.
fn may_depend_on_its_name(text: &str) -> bool {
    let may_read_own_name = |line: &str| {
        // `dirname "$0"` is harmless, because a renamed hook stays in the same folder.
        let line = line.replace(r#"dirname -- "$0""#, "").replace(r#"dirname "$0""#, "").replace("dirname $0", "");
        let mut commands = line.split([';', '&', '|']).map(|command| command.trim().trim_start_matches("then "));
        OWN_NAME.iter().any(|name| line.contains(name))
            || commands.any(|command| command.starts_with(". ") || command.starts_with("source "))
    };
    text.contains('\0') || text.lines().filter(|line| !line.trim_start().starts_with('#')).any(may_read_own_name)
}
