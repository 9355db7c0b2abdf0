//! Local reads through libgit2. Any error here only means that the executable is asked instead.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Result, bail};
use git2::{ErrorCode, IndexEntry, ObjectType, Oid, Repository};
use rayon::prelude::*;

use super::{BlobId, Entry, Reader};

pub struct Libgit2(Repository);

impl Libgit2 {
    pub fn discover() -> Option<Self> {
        // Each object is read only once, so a cache would not help.
        git2::opts::enable_caching(false);
        git2::opts::strict_hash_verification(false);
        Repository::open_from_env().ok().filter(|repository| !repository.is_bare()).map(Self)
    }

    /// The root of the working tree, or None if git must be asked. When GIT_DIR is set, as in a linked worktree's hook,
    /// libgit2 and git disagree on the root, and git is right.
    pub fn root(&self) -> Option<PathBuf> {
        if std::env::var_os("GIT_DIR").is_some() {
            return None;
        }
        self.0.workdir().map(Path::to_owned)
    }

    fn walk(&self, tree: Oid, path: &mut Vec<u8>, visit: &mut dyn FnMut(&[u8], BlobId)) -> Result<()> {
        let length = path.len();
        for entry in &self.0.find_tree(tree)? {
            path.extend_from_slice(entry.name_bytes());
            if entry.kind() == Some(ObjectType::Tree) {
                path.push(b'/');
                self.walk(entry.id(), path, visit)?;
            } else if is_regular(entry.filemode().cast_unsigned()) {
                visit(path, BlobId::new(entry.id().as_bytes()));
            }
            path.truncate(length);
        }
        Ok(())
    }
}

pub fn is_regular(mode: u32) -> bool {
    mode & 0o170_000 == 0o100_000
}

fn unless_not_found<T>(result: Result<T, git2::Error>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.code(), ErrorCode::NotFound | ErrorCode::UnbornBranch) => Ok(None),
        other => Ok(Some(other?)),
    }
}

/// The file's modification time since 1970, or zero if it is unknown.
fn modified(file: &Metadata) -> Duration {
    let Ok(time) = file.modified() else { return Duration::ZERO };
    time.duration_since(UNIX_EPOCH).unwrap_or_default()
}

/// Whether a file's size and times show that it matches its index entry. `index_written` is when the index was last
/// written.
fn is_as_staged(entry: &IndexEntry, disk: &Metadata, index_written: Duration) -> bool {
    const STAGE_MASK: u16 = 0x3000;
    let modified = modified(disk);
    let same_time = |time: git2::IndexTime, seconds: i64, nanos: i64| {
        i64::from(time.seconds()) == seconds && [nanos, 0].contains(&time.nanoseconds().into())
    };
    #[cfg(unix)]
    let untouched = {
        use std::os::unix::fs::MetadataExt;
        same_time(entry.ctime, disk.ctime(), disk.ctime_nsec())
    };
    #[cfg(not(unix))]
    let untouched = true;
    // An edit in the same instant as the index was written would not show in the time.
    let settled = if entry.mtime.nanoseconds() == 0 {
        modified.as_secs() < index_written.as_secs()
    } else {
        modified < index_written
    };
    untouched
        && settled
        && entry.flags & STAGE_MASK == 0
        && disk.len() == u64::from(entry.file_size)
        && same_time(entry.mtime, modified.as_secs().cast_signed(), modified.subsec_nanos().into())
}

impl Reader for Libgit2 {
    fn resolve(&self, revision: &str) -> Result<Option<String>> {
        let commit = unless_not_found(self.0.revparse_single(revision).and_then(|object| object.peel_to_commit()))?;
        Ok(commit.map(|commit| commit.id().to_string()))
    }

    fn raw_commit(&self, commit: &str) -> Result<Vec<u8>> {
        let commit = self.0.find_commit(commit.parse()?)?;
        Ok([commit.raw_header_bytes(), b"\n", commit.message_raw_bytes()].concat())
    }

    fn merge_base(&self, a: &str, b: &str) -> Result<Option<String>> {
        match &*self.0.merge_bases(a.parse()?, b.parse()?)? {
            [only] => Ok(Some(only.to_string())),
            _ => bail!("of several merge bases, git chooses"),
        }
    }

    fn refs(&self, prefix: &str) -> Result<Vec<String>> {
        let mut references = self.0.references_glob(&format!("{prefix}*"))?;
        references.names().map(|name| Ok(name?.to_owned())).collect()
    }

    fn target(&self, name: &str) -> Result<Option<String>> {
        let Some(reference) = unless_not_found(self.0.find_reference(name))? else { return Ok(None) };
        Ok(reference.symbolic_target()?.map(str::to_owned))
    }

    fn remotes(&self) -> Result<Vec<String>> {
        Ok(self.0.remotes()?.iter_bytes().map(|name| String::from_utf8_lossy(name).into()).collect())
    }

    fn is_shallow(&self) -> Result<bool> {
        Ok(self.0.commondir().join("shallow").exists())
    }

    fn index(&self, root: &Path) -> Result<Vec<Entry>> {
        const SKIP_WORKTREE: u16 = 1 << 14;
        let index = self.0.index()?;
        let index_written =
            index.path().and_then(|path| path.metadata().ok()).map(|file| modified(&file)).unwrap_or_default();
        let entries: Vec<IndexEntry> = index.iter().filter(|entry| is_regular(entry.mode)).collect();
        let entries = entries.into_par_iter().filter_map(|entry| {
            let blob = BlobId::new(entry.id.as_bytes());
            let sparse = entry.flags_extended & SKIP_WORKTREE != 0;
            Entry::on_disk(root, &entry.path, blob, sparse, |disk| is_as_staged(&entry, disk, index_written))
                .transpose()
        });
        entries.collect()
    }

    fn tree(&self, commit: &str, visit: &mut dyn FnMut(&[u8], BlobId)) -> Result<()> {
        self.walk(self.0.find_commit(commit.parse()?)?.tree_id(), &mut Vec::new(), visit)
    }

    fn blobs(&self, ids: &[BlobId]) -> Result<Vec<Vec<u8>>> {
        ids.iter().map(|id| Ok(self.0.find_blob(id.hex().parse()?)?.content().to_vec())).collect()
    }

    fn file(&self, revision: &str, path: &str) -> Result<Option<Vec<u8>>> {
        let tree = self.0.revparse_single(revision)?.peel_to_tree()?;
        let Some(entry) = unless_not_found(tree.get_path(Path::new(path)))? else { return Ok(None) };
        Ok(Some(self.0.find_blob(entry.id())?.content().to_vec()))
    }
}
