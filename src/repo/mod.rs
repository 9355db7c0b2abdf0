//! Git: revisions, tracked files, the change, and the remote.

pub mod base;
mod change;
mod commit_diff;
mod diagnosis;
mod diff;
mod executable;
mod filters;
mod history;
mod libgit2;
pub mod patch;
mod remote;
mod renames;
mod scratch_repo;
mod target;
mod tracked;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;

pub use change::{Change, FileChange, Hunk};
pub use diff::lines_between;
pub use executable::Git;
pub use remote::Remote;
pub use scratch_repo::ScratchRepo;
pub use tracked::{Entry, Tracked};

use crate::coverage::RepoPath;
use crate::support::problem::Problem;
use crate::support::{Map, text};

#[derive(Debug, Clone)]
pub struct Commit {
    pub tree: String,
    /// The parents that the commit records, even those that a shallow clone lacks.
    pub parents: Vec<String>,
    pub seconds: i64,
    pub message: String,
}

impl Commit {
    /// Jenkins merges the target into a detached head, so the change's own commit is the first parent.
    pub fn is_jenkins_merge(&self) -> bool {
        self.parents.len() == 2 && self.subject().ends_with(" into HEAD")
    }

    pub fn subject(&self) -> &str {
        self.message.lines().next().unwrap_or_default()
    }

    /// The value of the last trailer with this key, on one line.
    pub fn trailer(&self, key: &str) -> Option<String> {
        let trailers = git2::message_trailers_bytes(self.message.replace('\r', "")).ok()?;
        let (_, value) = trailers.iter().rfind(|(found, _)| found.eq_ignore_ascii_case(key.as_bytes()))?;
        Some(text::decode(value).split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

/// An object's id: SHA-1, or SHA-256.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BlobId {
    bytes: [u8; 32],
    length: u8,
}

impl BlobId {
    fn new(raw: &[u8]) -> Self {
        let mut bytes = [0; 32];
        let length = raw.len().min(bytes.len());
        bytes[..length].copy_from_slice(&raw[..length]);
        Self { bytes, length: length as u8 }
    }

    fn from_hex(hex: &[u8]) -> Option<Self> {
        let byte = |pair| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
        Some(Self::new(&hex.chunks(2).map(byte).collect::<Option<Vec<_>>>()?))
    }

    fn hex(&self) -> String {
        text::hex(&self.bytes[..self.length.into()])
    }
}

/// The local reads, which libgit2 and the git executable both provide.
trait Reader {
    /// The commit that a revision names, or None if this clone does not have it.
    fn resolve(&self, revision: &str) -> Result<Option<String>>;
    /// A commit's header, a blank line and its message.
    fn raw_commit(&self, commit: &str) -> Result<Vec<u8>>;
    fn merge_base(&self, a: &str, b: &str) -> Result<Option<String>>;
    /// The names of the refs that start with `prefix`.
    fn refs(&self, prefix: &str) -> Result<Vec<String>>;
    /// The ref that a symbolic ref points at.
    fn target(&self, name: &str) -> Result<Option<String>>;
    fn remotes(&self) -> Result<Vec<String>>;
    fn is_shallow(&self) -> Result<bool>;
    /// The regular files in the index.
    fn index(&self, root: &Path) -> Result<Vec<Entry>>;
    /// Each regular file in a commit.
    fn tree(&self, commit: &str, visit: &mut dyn FnMut(&[u8], BlobId)) -> Result<()>;
    fn blobs(&self, ids: &[BlobId]) -> Result<Vec<Vec<u8>>>;
    fn file(&self, revision: &str, path: &str) -> Result<Option<Vec<u8>>>;
}

pub struct Repo {
    root: PathBuf,
    git: Git,
    libgit2: Mutex<Option<libgit2::Libgit2>>,
}

impl Repo {
    /// The repository around the current folder, if there is one.
    pub fn discover() -> Result<Option<Self>> {
        let libgit2 = libgit2::Libgit2::discover();
        let root = match libgit2.as_ref().and_then(libgit2::Libgit2::root) {
            Some(root) => root,
            None => match Git::top_level()? {
                Some(root) => root,
                None => return Ok(None),
            },
        };
        let root = dunce::canonicalize(&root).unwrap_or(root);
        Ok(Some(Self { git: Git::new(&root), root, libgit2: Mutex::new(libgit2) }))
    }

    pub fn required() -> Result<Self> {
        Self::discover()?.ok_or_else(|| Self::not_here().into())
    }

    pub fn not_here() -> Problem {
        Problem::new("this folder is not in a git repository")
            .help("run gatecov in a checkout; `check --diff FILE`, `summary` and `merge` need none")
    }

    /// The URL of the main remote. Errors are ignored, because it is used only for links and comments and never affects
    /// a verdict.
    pub fn remote_url(&self) -> Option<String> {
        Remote::of(self, true).ok()??.url().ok()?
    }

    /// The names of the remotes, with `origin` first.
    fn remote_names(&self) -> Result<Vec<String>> {
        let mut names = self.read(|reader| reader.remotes())?;
        names.sort_by_key(|name| name != "origin");
        Ok(names)
    }

    /// Each remote's name and URL, origin first.
    pub fn remotes(&self) -> Result<Vec<(String, String)>> {
        let mut remotes = Vec::new();
        for name in self.remote_names()? {
            if let Some(url) = Remote::named(self, &name, true).url()? {
                remotes.push((name, url));
            }
        }
        Ok(remotes)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn git(&self) -> &Git {
        &self.git
    }

    /// Reads through libgit2, and falls back to the git executable if libgit2 is unavailable or fails.
    fn read<T>(&self, mut read: impl FnMut(&dyn Reader) -> Result<T>) -> Result<T> {
        let libgit2 = self.libgit2.lock().unwrap_or_else(PoisonError::into_inner);
        let answer = libgit2.as_ref().and_then(|libgit2| read(libgit2).ok());
        drop(libgit2);
        match answer {
            Some(answer) => Ok(answer),
            None => read(&self.git),
        }
    }

    /// Opens the repository again. This is needed after a fetch, because libgit2 reads a shallow clone's boundary only
    /// when it opens the repository.
    fn reopen(&self) {
        let mut libgit2 = self.libgit2.lock().unwrap_or_else(PoisonError::into_inner);
        if libgit2.is_some() {
            *libgit2 = libgit2::Libgit2::discover();
        }
    }

    pub fn resolve(&self, revision: &str) -> Result<Option<String>> {
        self.read(|reader| reader.resolve(revision))
    }

    pub fn head(&self) -> Result<Option<String>> {
        self.resolve("HEAD")
    }

    pub fn commit(&self, id: &str) -> Result<Commit> {
        let raw = self.read(|reader| reader.raw_commit(id))?;
        let raw = text::decode(&raw);
        let (header, message) = raw.split_once("\n\n").unwrap_or((&raw, ""));
        let field = |name| header.lines().filter_map(move |line| line.strip_prefix(name));
        let seconds = field("committer ").find_map(|line| line.rsplit(' ').nth(1)?.parse().ok());
        Ok(Commit {
            tree: field("tree ").next().unwrap_or_default().into(),
            parents: field("parent ").map(str::to_owned).collect(),
            seconds: seconds.unwrap_or(0),
            message: message.into(),
        })
    }

    pub fn refs(&self, prefix: &str) -> Result<Vec<String>> {
        self.read(|reader| reader.refs(prefix))
    }

    /// The content of a file at a revision, or None if the revision has no such file.
    pub fn file(&self, revision: &str, path: &str) -> Result<Option<Vec<u8>>> {
        self.read(|reader| reader.file(revision, path))
    }

    /// The blob id of each file in the commit for which `is_wanted` is true.
    pub fn blob_ids(&self, commit: &str, is_wanted: impl Fn(&str) -> bool) -> Result<Map<RepoPath, BlobId>> {
        self.read(|reader| {
            let mut ids = Map::default();
            reader.tree(commit, &mut |name, id| {
                let path = text::decode(name);
                if is_wanted(&path) {
                    ids.insert(RepoPath::new(&path), id);
                }
            })?;
            Ok(ids)
        })
    }

    /// The normalized text of each blob, in the order of `ids`.
    pub fn texts(&self, ids: &[BlobId]) -> Result<Vec<Vec<u8>>> {
        Ok(self.blobs(ids.iter().copied())?.into_iter().map(text::normalize).collect())
    }

    pub fn tracked(&self) -> Result<Tracked> {
        let short_root = tracked::shortest(&self.root);
        let entries = self.read(|reader| reader.index(&short_root))?;
        Ok(Tracked::new(self.root.clone(), entries, Some(self.git.clone())))
    }

    /// The tracked files that differ from HEAD, according to `git status`.
    pub fn uncommitted(&self) -> Result<Vec<String>> {
        let status =
            self.git.command(["status", "--porcelain", "-z", "-uno", "--no-renames", "--ignore-submodules=all"]);
        let listing = status.run()?.succeeded()?.stdout;
        // Two letters of status and a space come before each path.
        let paths = listing.split(|&byte| byte == 0).filter_map(|entry| entry.get(3..));
        Ok(paths.map(|path| text::decode(path).into()).collect())
    }
}

pub fn is_commit_id(text: &str) -> bool {
    matches!(text.len(), 40 | 64) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether the text is a full commit id, or a prefix of at least seven digits.
pub fn is_abbreviated_id(text: &str) -> bool {
    (7..=64).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether two ids name the same commit. Either id may be abbreviated.
pub fn is_same_commit(a: &str, b: &str) -> bool {
    is_abbreviated_id(a) && is_abbreviated_id(b) && (a.starts_with(b) || b.starts_with(a))
}
