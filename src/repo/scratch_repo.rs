//! A temporary bare repository that reaches the same remotes as the user's. It exists because a fetch of limited depth
//! would make the user's repository a shallow clone.

use anyhow::Result;

use super::{Git, Repo};
use crate::support::files::Scratch;
use crate::support::{escape, text};

/// The settings that say where a remote is, and how to sign in.
const CONNECTION_SETTINGS: [&str; 7] =
    ["http.", "credential.", "url.", "ssh.", "protocol.", "core.sshcommand", "core.askpass"];
const PER_REMOTE_SETTINGS: [&str; 6] =
    [".url", ".pushurl", ".proxy", ".proxyauthmethod", ".uploadpack", ".receivepack"];

pub struct ScratchRepo {
    pub git: Git,
    _folder: Scratch,
}

impl Repo {
    pub fn scratch_repo(&self) -> Result<ScratchRepo> {
        self.git.diagnosed(self.create_scratch_repo(), &[])
    }

    fn create_scratch_repo(&self) -> Result<ScratchRepo> {
        // The folder is inside the git folder, so that the user's `includeIf.gitdir` settings apply to it too.
        let git_folder = self.root.join(self.git.command(["rev-parse", "--git-common-dir"]).text()?);
        let folder = Scratch::within(&git_folder)?;
        let format = format!("--object-format={}", self.git.command(["rev-parse", "--show-object-format"]).text()?);
        let git = self.git.for_bare_repo(folder.path(), self.settings_for_remotes()?);
        git.command(["init", "--quiet", "--bare", "--template=", &format]).text()?;
        Ok(ScratchRepo { git, _folder: folder })
    }

    /// The connection settings of the user's repository, followed by any inherited GIT_CONFIG_PARAMETERS. They are
    /// passed in that variable, so that no token appears in a file or an argument.
    fn settings_for_remotes(&self) -> Result<String> {
        let listing = self.git.as_configured(["config", "--list", "--show-scope", "--null"]).run()?.succeeded()?.stdout;
        let listing = text::decode(&listing);
        let fields: Vec<&str> = listing.split('\0').collect();
        let mut settings = Vec::new();
        let (records, _) = fields.as_chunks();
        for &[scope, setting] in records {
            if !matches!(scope, "local" | "worktree") {
                continue;
            }
            // A line feed separates the key from the value.
            let key = setting.lines().next().unwrap_or_default();
            let is_per_remote = key.starts_with("remote.") && PER_REMOTE_SETTINGS.iter().any(|end| key.ends_with(end));
            if is_per_remote || CONNECTION_SETTINGS.iter().any(|section| key.starts_with(section)) {
                settings.push(escape::shell(&setting.replacen('\n', "=", 1)));
            }
        }
        settings.extend(std::env::var("GIT_CONFIG_PARAMETERS").ok().filter(|callers| !callers.is_empty()));
        Ok(settings.join(" "))
    }
}
