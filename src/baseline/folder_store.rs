//! A file for each key and commit, in a folder that CI keeps as an artifact or a cache.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{BaselineId, Key, Place, Store};
use crate::repo::is_commit_id;
use crate::support::files;

const EXTENSION: &str = ".gatecov";

pub struct FolderStore(pub PathBuf);

impl FolderStore {
    fn path(&self, stored: &BaselineId) -> PathBuf {
        self.0.join(stored.key.encoded()).join(format!("{}{EXTENSION}", stored.commit))
    }
}

impl Store for FolderStore {
    fn list(&self, place: Place) -> Result<Vec<BaselineId>> {
        if place == Place::Remote || !self.0.exists() {
            return Ok(Vec::new());
        }
        let parse = |path: &Path| {
            let commit = path.file_name()?.to_str()?.strip_suffix(EXTENSION).filter(|commit| is_commit_id(commit))?;
            let folder = path.parent()?.file_name()?.to_str()?;
            let stored = BaselineId { key: Key::from_encoded(folder)?, commit: commit.into() };
            (self.path(&stored) == path).then_some(stored)
        };
        Ok(files::walk(&self.0, 2, &|_| true)?.iter().filter_map(|path| parse(path)).collect())
    }

    fn fetch(&self, _: &[BaselineId]) -> Result<()> {
        Ok(())
    }

    fn read(&self, stored: &BaselineId) -> Result<Option<Vec<u8>>> {
        match std::fs::read(self.path(stored)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            other => Ok(Some(other?)),
        }
    }

    fn write(&self, stored: &BaselineId, bytes: &[u8], _: i64) -> Result<()> {
        files::write(&self.path(stored), bytes)
    }

    fn push(&self, _: &[BaselineId]) -> Result<Option<String>> {
        Ok(None)
    }

    fn remove(&self, _: Place, baselines: &[BaselineId]) -> Result<()> {
        for stored in baselines {
            std::fs::remove_file(self.path(stored))
                .with_context(|| format!("cannot remove {}", self.location(stored)))?;
        }
        Ok(())
    }

    fn location(&self, stored: &BaselineId) -> String {
        files::shown(&self.path(stored))
    }
}
