//! Files written whole or not at all, scratch folders, and paths shown to people.

use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};

use super::cleanup::{self, Guard, Resource};
use super::problem::{Blame, Problem};

pub fn is_stdio(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether an error says that there is no such file, and not that it could not be looked at.
pub fn is_absent(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | InvalidFilename)
}

pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |out| out.write_all(bytes.as_ref()))
}

/// Writes to a file, making its folder, or to standard output for `-`.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = if is_stdio(path) {
        buffered(io::stdout().lock(), fill)
    } else if is_stream(path) {
        std::fs::File::options().append(true).open(path).and_then(|stream| buffered(stream, fill))
    } else {
        replace(path, fill)
    };
    match written {
        // The reader has closed the pipe, as with `| head`.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.map_err(|error| cannot_write(path, &error).into()),
    }
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Problem {
    let name = if is_stdio(path) { "standard output".into() } else { path.display().to_string() };
    let help = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space, or write elsewhere",
        io::ErrorKind::FileTooLarge => "raise the limit on a file's size (`ulimit -f`)",
        _ => "name a file in a folder that can be written",
    };
    Problem::new(format!("cannot write {name}: {error}")).blame(Blame::of_io(error)).help(help)
}

/// Whether there is a file at an output's path, and not a stream.
pub fn is_regular(path: &Path) -> bool {
    !is_stdio(path) && !is_stream(path) && path.is_file()
}

/// A device or a pipe must be written in place: renaming over it would destroy it.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|alias| path.starts_with(alias))
        || std::fs::metadata(path).is_ok_and(|kind| !kind.is_file() && !kind.is_dir())
}

fn buffered(out: impl Write, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    fill(&mut out)?;
    out.flush()
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // Writing through a link keeps the link.
    let path = dunce::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    builder.prefix(".gatecov-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let (file, _guard) = cleanup::track(|| {
        let file = builder.tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
        let resource = Resource::Path(file.path().into());
        Ok((file, resource))
    })?;
    if let Ok(old) = std::fs::metadata(&path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    buffered(file.as_file(), fill)?;
    file.persist(&path).map(drop).map_err(|failed| failed.error)
}

/// A folder that is removed when dropped, and on an interrupt.
pub struct Scratch {
    folder: tempfile::TempDir,
    _guard: Guard,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        Self::within(&std::env::temp_dir())
    }

    pub fn within(parent: &Path) -> Result<Self> {
        let made = cleanup::track(|| {
            let folder = tempfile::Builder::new().prefix(".gatecov-").tempdir_in(std::path::absolute(parent)?);
            let folder = folder.map_err(|error| io::Error::from(error.kind()))?;
            let resource = Resource::Path(folder.path().into());
            Ok((folder, resource))
        });
        let (folder, _guard) = made.map_err(|error| cannot_write(parent, &error))?;
        Ok(Self { folder, _guard })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

pub fn current_dir() -> Result<PathBuf> {
    std::env::current_dir().and_then(dunce::canonicalize).context("cannot read the current folder")
}

/// The absolute path with `..` worked out, and links left as they are.
pub fn absolute(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        match part {
            Component::ParentDir => {
                clean.pop();
            }
            other => clean.push(other),
        }
    }
    clean
}

/// A canonical path, which is equal for any two names of the same file.
pub fn real(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| absolute(path))
}

/// The path with forward slashes.
pub fn slashed(path: &Path) -> String {
    let text = super::text::decode(path.as_os_str().as_encoded_bytes());
    if cfg!(windows) { text.replace('\\', "/") } else { text.into_owned() }
}

/// `path` relative to `root`, if it lies below `root` either directly or through a link.
pub fn below(root: &Path, path: &Path) -> Option<String> {
    let inside = |path: PathBuf| path.strip_prefix(root).ok().map(slashed);
    inside(absolute(path)).or_else(|| inside(dunce::canonicalize(path).ok()?))
}

/// The path as the user would type it here.
pub fn shown(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let short = slashed(path.strip_prefix(&here).or_else(|_| path.strip_prefix(".")).unwrap_or(path));
    if short.is_empty() { ".".into() } else { short }
}

/// When the last of these files was written.
pub fn newest<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> Option<SystemTime> {
    let modified = |file: &PathBuf| {
        let metadata = file.metadata().ok()?;
        if metadata.is_file() { metadata.modified().ok() } else { None }
    };
    files.into_iter().filter_map(modified).max()
}

/// Every file below a folder, in order, entering only the folders that `enter` accepts.
/// Links to folders are not followed.
pub fn walk(folder: &Path, depth: usize, enter: &dyn Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let listed = std::fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = listed.with_context(|| format!("cannot list {}", shown(folder)))?;
    entries.sort_by_cached_key(std::fs::DirEntry::file_name);
    let mut found = Vec::new();
    for entry in entries {
        let kind = entry.file_type()?;
        let path = entry.path();
        if kind.is_file() || (kind.is_symlink() && path.is_file()) {
            found.push(path);
        } else if kind.is_dir()
            && depth > 1
            && entry.file_name() != ".git"
            && enter(&entry.file_name().to_string_lossy())
        {
            found.extend(walk(&path, depth - 1, enter)?);
        }
    }
    Ok(found)
}
