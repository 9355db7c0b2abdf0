//! The git executable. It makes every write,
//! and stands in for libgit2 on reftable, SHA-256, blobless and sparse clones.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::libgit2::is_regular;
use super::{BlobId, Entry, Reader};
use crate::support::lines::split_once;
use crate::support::problem::{Problem, recoverable};
use crate::support::process::Process;
use crate::support::{Set, text};

/// The first git version with `rev-parse --end-of-options`. action/git.sh has the same number.
const MIN_VERSION: [u32; 2] = [2, 30];

/// Variables that point at parts of the user's repository. They are unset when git runs on another repository.
const CHECKOUT_VARIABLES: &[&str] = &["GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"];

#[derive(Clone)]
pub struct Git {
    root: PathBuf,
    bare_repo: Option<BareRepo>,
}

/// A bare repository that git works on instead of the one at the root.
#[derive(Clone)]
struct BareRepo {
    folder: PathBuf,
    /// Git settings in the format of GIT_CONFIG_PARAMETERS. They may contain a token.
    settings: String,
}

impl Git {
    pub(super) fn new(root: &Path) -> Self {
        Self { root: root.into(), bare_repo: None }
    }

    pub(super) fn root(&self) -> &Path {
        &self.root
    }

    /// Git for the bare repository in `folder`. Commands still run in the root, so that a remote's relative URL
    /// resolves as it does for the user.
    pub(super) fn for_bare_repo(&self, folder: &Path, settings: String) -> Self {
        Self { root: self.root.clone(), bare_repo: Some(BareRepo { folder: folder.into(), settings }) }
    }

    pub(super) fn top_level() -> Result<Option<PathBuf>> {
        let here = crate::support::files::current_dir()?;
        if !may_be_in_a_repository(&here) {
            return Ok(None);
        }
        let answer = Self::new(&here).command(["rev-parse", "--show-toplevel"]).run()?;
        if answer.ok() {
            Ok(Some(super::tracked::os_path(answer.stdout.strip_suffix(b"\n").unwrap_or(&answer.stdout))))
        } else if answer.stderr.contains("not a git repository (or any") {
            Ok(None)
        } else {
            Err(Problem::new("git cannot open this repository").output("it said", &answer.stderr).into())
        }
    }

    /// Whether the file is in a git repository and is tracked there.
    pub fn tracks(file: &Path) -> Result<bool> {
        let (Some(folder), Some(name)) = (file.parent(), file.file_name()) else { return Ok(false) };
        if !may_be_in_a_repository(folder) {
            return Ok(false);
        }
        let git = Self::new(folder);
        let question = git.command(["--literal-pathspecs", "ls-files", "--error-unmatch", "--"]).arg(name);
        // With no git, or in a repository that it will not open, nothing is known to be tracked.
        Ok(recoverable(git.answer(question))?.is_ok_and(|listed| listed.is_some()))
    }

    /// A git command that runs no hooks or automatic maintenance, and does not refresh the index.
    pub fn command(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Process {
        let settings = ["core.hooksPath=/dev/null", "gc.auto=0", "maintenance.auto=false", "core.fsmonitor=false"];
        self.as_configured(settings.iter().flat_map(|setting| ["-c", setting])).hide_args_from_log().args(args)
    }

    /// A git command for a read that may trigger a fetch, as in a partial clone. It never prompts and has a time limit.
    pub(super) fn reading(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Process {
        super::remote::unattended(self.command(args), LAZY_FETCH_TIMEOUT)
    }

    /// A git command that overrides none of the user's settings.
    pub fn as_configured(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Process {
        let mut git = Process::new("git").folder(&self.root).args(args);
        if let Some(BareRepo { folder, settings }) = &self.bare_repo {
            git = git.without_env(CHECKOUT_VARIABLES).env("GIT_DIR", folder).env("GIT_CONFIG_PARAMETERS", settings);
        }
        git.env("LC_ALL", "C").env("GIT_OPTIONAL_LOCKS", "0")
    }

    /// Runs a query and returns its trimmed output, or None on exit code 1, which for these queries means "not found".
    pub fn answer(&self, process: Process) -> Result<Option<String>> {
        let finished = process.run()?;
        if finished.code == Some(1) {
            Ok(None)
        } else if !finished.ok() {
            Err(self.explain(finished.failure()).into())
        } else {
            Ok(Some(text::decode(&finished.stdout).trim().into()))
        }
    }

    /// If git is older than `MIN_VERSION`, says so in the problem's first line of help. The version is checked only
    /// after a failure, because much works with an older git.
    pub(super) fn explain(&self, mut problem: Problem) -> Problem {
        let said = self.as_configured(["--version"]).text().unwrap_or_default();
        let version = said.trim_start_matches("git version ");
        let numbers: Vec<u32> = version.split('.').map_while(|number| number.parse().ok()).take(2).collect();
        if numbers.len() == 2 && numbers[..] < MIN_VERSION[..] {
            let [major, minor] = MIN_VERSION;
            problem.help.insert(0, format!("this git is {version}, and gatecov needs {major}.{minor} or later"));
        }
        problem
    }

    /// Stores a commit of these files, each a name and its content. `signature` is "NAME <EMAIL> SECONDS ZONE".
    pub fn write_commit(
        &self,
        files: &[(&str, &[u8])],
        parent: Option<&str>,
        signature: &str,
        message: &str,
    ) -> Result<String> {
        let mut entries = String::new();
        for (name, content) in files {
            let blob = self.command(["hash-object", "-w", "--no-filters", "--stdin"]).stdin(*content).text()?;
            entries += &format!("100644 blob {blob}\t{name}\n");
        }
        let tree = self.command(["mktree"]).stdin(entries).text()?;
        let parent = parent.map_or(String::new(), |parent| format!("parent {parent}\n"));
        let commit = format!("tree {tree}\n{parent}author {signature}\ncommitter {signature}\n\n{message}\n");
        self.command(["hash-object", "-w", "-t", "commit", "--stdin"]).stdin(commit).text()
    }

    /// The content of a file at a revision, or None if the revision has no such file.
    pub fn read_file(&self, revision: &str, path: &str) -> Result<Option<Vec<u8>>> {
        self.objects(&format!("{revision}:{path}\n"))?.pop().context("git cat-file gave no answer")
    }

    pub fn config(&self, key: &str) -> Result<Option<String>> {
        self.answer(self.as_configured(["config", "--get", key]))
    }

    fn records(&self, args: &[&str]) -> Result<Vec<Vec<u8>>> {
        let listing = self.command(args).run()?.succeeded()?.stdout;
        Ok(listing.split(|&byte| byte == 0).filter(|record| !record.is_empty()).map(<[u8]>::to_vec).collect())
    }

    /// The remote that a partial clone gets its missing objects from.
    fn promisor(&self) -> Option<String> {
        let question = self.command(["config", "--get-regexp", r"^remote\..*\.promisor$"]);
        let settings = self.answer(question).ok().flatten()?;
        let name = settings.strip_prefix("remote.")?.split(".promisor").next()?;
        Some(name.into())
    }

    /// A blobless clone would fetch each missing blob by itself; this asks for them all at once.
    fn prefetch(&self, ids: &str) {
        let Some(remote) = self.promisor() else { return };
        let question = self.command(["cat-file", "--batch-check"]).env("GIT_NO_LAZY_FETCH", "1").stdin(ids);
        let answer = question.text().unwrap_or_default();
        let missing = answer.lines().filter_map(|line| line.strip_suffix(" missing"));
        let missing: String = missing.map(|id| format!("{id}\n")).collect();
        if !missing.is_empty() {
            let fetch = [
                "-c",
                "fetch.negotiationAlgorithm=noop",
                "fetch",
                "--no-tags",
                "--no-write-fetch-head",
                "--filter=blob:none",
                "--stdin",
            ];
            // A failure is ignored, because the read that follows fetches any missing blob itself and reports the
            // error.
            let _ = self.reading(fetch).arg(remote).stdin(missing).run();
        }
    }

    pub(super) fn objects(&self, names: &str) -> Result<Vec<Option<Vec<u8>>>> {
        let read = self.reading(["cat-file", "--batch"]).stdin(names);
        let output = read.run()?.succeeded()?.stdout;
        let mut rest = output.as_slice();
        let mut objects = Vec::new();
        while let Some((header, after)) = split_once(rest, b'\n') {
            // The header ends in the size, unless the object is missing.
            let size = text::decode(header).rsplit(' ').next().and_then(|size| size.parse::<usize>().ok());
            if let Some(size) = size {
                objects.push(after.get(..size).map(<[u8]>::to_vec));
                rest = after.get(size + 1..).unwrap_or_default();
            } else {
                objects.push(None);
                rest = after;
            }
        }
        Ok(objects)
    }
}

fn may_be_in_a_repository(folder: &Path) -> bool {
    folder.ancestors().any(|folder| folder.join(".git").exists()) || std::env::var_os("GIT_DIR").is_some()
}

const LAZY_FETCH_TIMEOUT: Duration = Duration::from_secs(300);

/// The fields before the tab, and the path after it.
fn fields(record: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    let (fields, path) = split_once(record, b'\t')?;
    Some((fields.split(|&byte| byte == b' ').collect(), path))
}

pub(super) fn regular_blob(mode: &[u8], id: &[u8]) -> Option<BlobId> {
    let mode = u32::from_str_radix(&text::decode(mode), 8).ok()?;
    if is_regular(mode) { BlobId::from_hex(id) } else { None }
}

impl Reader for Git {
    fn resolve(&self, revision: &str) -> Result<Option<String>> {
        let question = self
            .command(["rev-parse", "--verify", "--quiet", "--end-of-options"])
            .arg(format!("{revision}^{{commit}}"));
        self.answer(question.env("GIT_NO_LAZY_FETCH", "1"))
    }

    fn raw_commit(&self, commit: &str) -> Result<Vec<u8>> {
        Ok(self.command(["cat-file", "commit", commit]).run()?.succeeded()?.stdout)
    }

    fn merge_base(&self, a: &str, b: &str) -> Result<Option<String>> {
        self.answer(self.command(["merge-base", a, b]))
    }

    fn refs(&self, prefix: &str) -> Result<Vec<String>> {
        Ok(self.command(["for-each-ref", "--format=%(refname)", prefix]).text()?.lines().map(str::to_owned).collect())
    }

    fn target(&self, name: &str) -> Result<Option<String>> {
        self.answer(self.command(["symbolic-ref", "--quiet", name]))
    }

    fn remotes(&self) -> Result<Vec<String>> {
        Ok(self.command(["remote"]).text()?.lines().map(str::to_owned).collect())
    }

    fn is_shallow(&self) -> Result<bool> {
        Ok(self.command(["rev-parse", "--is-shallow-repository"]).text()? == "true")
    }

    fn index(&self, root: &Path) -> Result<Vec<Entry>> {
        let touched: Set<Vec<u8>> =
            self.records(&["diff-files", "--name-only", "-z", "--ignore-submodules"])?.into_iter().collect();
        let entries = self.records(&["ls-files", "--stage", "-v", "-z"])?.into_par_iter().filter_map(|record| {
            let (fields, path) = fields(&record)?;
            let [tag, mode, id, _stage] = fields[..] else { return None };
            let sparse = tag.eq_ignore_ascii_case(b"S");
            // Any tag but H marks a file that git was told not to look at, or that is in conflict.
            let is_unchanged = |_: &Metadata| tag == b"H" && !touched.contains(path);
            Entry::on_disk(root, path, regular_blob(mode, id)?, sparse, is_unchanged).transpose()
        });
        entries.collect()
    }

    fn tree(&self, commit: &str, visit: &mut dyn FnMut(&[u8], BlobId)) -> Result<()> {
        for record in self.records(&["ls-tree", "-r", "-z", "--full-tree", commit])? {
            if let Some((fields, path)) = fields(&record)
                && let [mode, _kind, id] = fields[..]
                && let Some(id) = regular_blob(mode, id)
            {
                visit(path, id);
            }
        }
        Ok(())
    }

    fn blobs(&self, ids: &[BlobId]) -> Result<Vec<Vec<u8>>> {
        let names: String = ids.iter().map(|id| id.hex() + "\n").collect();
        self.prefetch(&names);
        let blobs: Option<Vec<_>> = self.objects(&names)?.into_iter().collect();
        if let Some(blobs) = blobs
            && blobs.len() == ids.len()
        {
            return Ok(blobs);
        }
        let problem = Problem::new("git lacks a file of the base commit");
        Err(problem.help("run `git fsck`; a blobless clone needs its remote").into())
    }

    fn file(&self, revision: &str, path: &str) -> Result<Option<Vec<u8>>> {
        self.read_file(revision, path)
    }
}
