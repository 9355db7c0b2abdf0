//! The files that count: those that git tracks, or those on disk where there is no repository.

use std::fs::Metadata;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use anyhow::{Context, Result};

use super::{BlobId, Git, Reader};
use crate::coverage::RepoPath;
use crate::support::{Map, Set, files, text};

#[derive(Debug, Clone)]
pub struct Entry {
    pub path: RepoPath,
    /// The name on disk, where it is not UTF-8.
    raw_name: Option<PathBuf>,
    pub(super) blob: Option<BlobId>,
    /// Whether the file is known to match the index without reading it.
    pub(super) as_staged: bool,
    /// None for a file that a sparse checkout leaves out.
    pub modified: Option<SystemTime>,
    size: u64,
}

impl Entry {
    /// None for a file that has been deleted from the working tree.
    pub(super) fn on_disk(
        root: &Path,
        name: &[u8],
        blob: BlobId,
        sparse: bool,
        unchanged: impl FnOnce(&Metadata) -> bool,
    ) -> Result<Option<Self>> {
        let location = root.join(os_path(name));
        let on_disk = match location.metadata() {
            Ok(metadata) => Some(metadata).filter(Metadata::is_file),
            Err(error) if files::is_absent(&error) => None,
            Err(error) => return Err(error).with_context(|| format!("cannot look at {}", files::shown(&location))),
        };
        if on_disk.is_none() && !sparse {
            return Ok(None);
        }
        Ok(Some(Self {
            path: RepoPath::new(&text::decode(name)),
            raw_name: std::str::from_utf8(name).is_err().then(|| os_path(name)),
            blob: Some(blob),
            as_staged: on_disk.as_ref().is_none_or(unchanged),
            size: on_disk.as_ref().map_or(0, Metadata::len),
            modified: on_disk.map(|metadata| metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH)),
        }))
    }

    fn plain(path: RepoPath, modified: Option<SystemTime>) -> Self {
        Self { path, raw_name: None, blob: None, as_staged: false, modified, size: 0 }
    }
}

/// Reads a file that is expected to have `size` bytes. If the first read returns exactly that many, no further read is
/// made, which halves the system calls for each source file.
fn read(path: &Path, size: u64) -> std::io::Result<Vec<u8>> {
    const LARGEST_FIRST_READ: u64 = 1 << 24;
    let mut file = std::fs::File::open(path)?;
    // The extra byte reveals whether the file has grown.
    let mut bytes = vec![0; size.min(LARGEST_FIRST_READ) as usize + 1];
    let length = file.read(&mut bytes)?;
    let is_whole = length as u64 == size && length < bytes.len();
    bytes.truncate(length);
    if !is_whole {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// The shortest path to the root: the empty path if the root is the current folder. This is faster, because the system
/// looks up every folder in a path for every file. On Windows the full path is kept, since long paths need it.
pub(super) fn shortest(root: &Path) -> PathBuf {
    let is_here = cfg!(unix) && std::env::current_dir().is_ok_and(|here| here == root);
    if is_here { PathBuf::new() } else { root.into() }
}

pub(super) fn os_path(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return text::decode(bytes).into_owned().into();
}

pub struct Tracked {
    root: PathBuf,
    short_root: PathBuf,
    entries: Vec<Entry>,
    positions: Map<RepoPath, usize>,
    git: Option<Git>,
    sparse_texts: OnceLock<Map<RepoPath, Vec<u8>>>,
    /// The old texts of changed files. Only a `Tracked` that was made by `before` has any.
    old_texts: Map<RepoPath, Vec<u8>>,
}

impl Tracked {
    pub(super) fn new(root: PathBuf, mut entries: Vec<Entry>, git: Option<Git>) -> Self {
        entries.sort_by(|a, b| a.path.cmp(&b.path));
        entries.dedup_by(|a, b| a.path == b.path);
        let positions = entries.iter().enumerate().map(|(index, entry)| (entry.path.clone(), index)).collect();
        Self {
            short_root: shortest(&root),
            root,
            entries,
            positions,
            git,
            sparse_texts: OnceLock::new(),
            old_texts: Map::default(),
        }
    }

    pub fn from_disk(root: PathBuf) -> Result<Self> {
        let found = files::walk(&root, usize::MAX, &|name| name != "node_modules")?;
        let mut entries = Vec::new();
        for file in found {
            let modified = file.metadata().and_then(|metadata| metadata.modified());
            let modified = modified.with_context(|| format!("cannot look at {}", files::shown(&file)))?;
            entries.push(Entry::plain(RepoPath::new(&files::slashed(file.strip_prefix(&root)?)), Some(modified)));
        }
        Ok(Self::new(root, entries, None))
    }

    /// The files as they were before a change.
    pub fn before(&self, change: &super::Change) -> Result<Self> {
        let mut entries: Vec<Entry> =
            self.entries.iter().filter(|entry| change.to(&entry.path).is_none()).cloned().collect();
        let mut old_texts = Map::default();
        for file in change.files() {
            if let Some(path) = &file.old_path {
                old_texts.insert(path.clone(), file.old_text(&self.text_after(file)?));
                entries.push(Entry::plain(path.clone(), None));
            }
        }
        Ok(Self { old_texts, ..Self::new(self.root.clone(), entries, self.git.clone()) })
    }

    /// Empty for a file that the change deletes, or that a diff names and git does not track.
    pub fn text_after(&self, change: &super::FileChange) -> Result<Vec<u8>> {
        match &change.new_path {
            Some(path) if self.get(path).is_some() => self.text(path),
            _ => Ok(Vec::new()),
        }
    }

    /// The untracked `files` that git's ignore rules match. The set is empty if git cannot be asked.
    pub fn ignored_among(&self, files: &[String]) -> Set<String> {
        let Some(git) = &self.git else { return Set::default() };
        if files.is_empty() {
            return Set::default();
        }
        let question = git.command(["check-ignore", "--no-index", "-z", "--stdin"]).stdin(files.join("\0"));
        let answer = question.run().map(|finished| finished.stdout).unwrap_or_default();
        answer.split(|&byte| byte == 0).map(|name| text::decode(name).into()).collect()
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn paths(&self) -> impl Iterator<Item = &RepoPath> + Clone {
        self.entries.iter().map(|entry| &entry.path)
    }

    pub(super) fn position(&self, path: &str) -> Option<usize> {
        self.positions.get(path).copied()
    }

    /// The paths of all files except those that a sparse checkout leaves out.
    pub fn checked_out_paths(&self) -> impl Iterator<Item = &RepoPath> {
        let checked_out_paths =
            self.entries.iter().filter(|entry| entry.modified.is_some() || self.old_texts.contains_key(&entry.path));
        checked_out_paths.map(|entry| &entry.path)
    }

    pub fn entry(&self, path: &str) -> Option<&Entry> {
        self.position(path).map(|index| &self.entries[index])
    }

    pub fn get(&self, path: &str) -> Option<&RepoPath> {
        self.positions.get_key_value(path).map(|(path, _)| path)
    }

    /// Whether the file is tracked, and has not been written to since it was staged or checked out.
    pub fn is_as_staged(&self, path: &str) -> bool {
        self.entry(path).is_some_and(|entry| entry.as_staged)
    }

    /// The files in a folder and its subfolders. An empty `folder` means the whole repository.
    pub fn below(&self, folder: &str) -> impl Iterator<Item = &RepoPath> + use<'_> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let first = self.entries.partition_point(|entry| *entry.path < *prefix);
        self.entries[first..].iter().map(|entry| &entry.path).take_while(move |path| path.starts_with(&prefix))
    }

    pub fn has_folder(&self, folder: &str) -> bool {
        !folder.is_empty() && self.below(folder).next().is_some()
    }

    pub(super) fn location(&self, entry: &Entry) -> PathBuf {
        self.short_root.join(entry.raw_name.as_deref().unwrap_or(Path::new(&*entry.path)))
    }

    /// Reads, in one batch, the files among `paths` that a sparse checkout leaves out. Each would otherwise need its
    /// own git process.
    pub fn preload<'a>(&self, paths: impl Iterator<Item = &'a RepoPath>) -> Result<()> {
        let absent = paths.filter_map(|path| self.entry(path)).filter(|entry| entry.modified.is_none());
        let (paths, blobs): (Vec<_>, Vec<_>) =
            absent.filter_map(|entry| Some((entry.path.clone(), entry.blob?))).unzip();
        if let Some(git) = &self.git
            && !paths.is_empty()
        {
            let texts = paths.into_iter().zip(git.blobs(&blobs)?).collect();
            self.sparse_texts.get_or_init(|| texts);
        }
        Ok(())
    }

    /// The file's normalized text, as it was tested.
    pub fn text(&self, path: &str) -> Result<Vec<u8>> {
        let entry = self.entry(path).with_context(|| format!("{path} is not a tracked file"))?;
        let bytes = if let Some(bytes) = self.old_texts.get(path) {
            bytes.clone()
        } else if let Some(bytes) = self.sparse_texts.get().and_then(|texts| texts.get(path)) {
            bytes.clone()
        } else if entry.modified.is_some() {
            read(&self.location(entry), entry.size).with_context(|| format!("cannot read the source file {path}"))?
        } else if let (Some(blob), Some(git)) = (entry.blob, &self.git) {
            git.blobs(&[blob])?.concat()
        } else {
            Vec::new()
        };
        Ok(text::normalize(bytes))
    }
}

#[cfg(test)]
impl Tracked {
    pub fn of(paths: &[&str]) -> Self {
        Self::new(
            "/no/such/checkout".into(),
            paths.iter().map(|path| Entry::plain(RepoPath::new(path), None)).collect(),
            None,
        )
    }
}
