//! Files that git converts on checkout: those with a filter, with `ident`, or with a working-tree encoding. If git
//! cannot convert a file, its stored form is compared instead, which can only make more lines count as changed.

use std::time::Duration;

use anyhow::Result;
use rayon::prelude::*;

use super::remote::unattended;
use super::{BlobId, Repo};
use crate::coverage::RepoPath;
use crate::support::limits::ARGUMENTS_AT_ONCE;
use crate::support::problem::recoverable;
use crate::support::process::Process;
use crate::support::{Map, text};

const ATTRIBUTES: [&str; 3] = ["filter", "ident", "working-tree-encoding"];
const FILTER_TIMEOUT: Duration = Duration::from_secs(120);

/// A file's path and blob in a commit.
pub type StoredFile<'a> = (&'a RepoPath, BlobId);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Conversion {
    Local,
    /// Git LFS, which would download the old content.
    Remote,
}

pub struct Filters<'a> {
    repo: &'a Repo,
    converted: Map<String, Conversion>,
}

impl<'a> Filters<'a> {
    pub fn of<'p>(repo: &'a Repo, paths: impl Iterator<Item = &'p RepoPath>) -> Result<Self> {
        let names: String = paths.map(|path| format!("{path}\0")).collect();
        let mut converted = Map::default();
        if names.is_empty() {
            return Ok(Self { repo, converted });
        }
        let question = repo.git.command(["check-attr", "-z", "--stdin"]).args(ATTRIBUTES).stdin(names);
        let answer = output_of(question)?.unwrap_or_default();
        let answer = text::decode(&answer);
        let fields: Vec<&str> = answer.split('\0').collect();
        let (records, _) = fields.as_chunks();
        for &[path, _attribute, value] in records {
            if !["unspecified", "unset"].contains(&value) {
                let conversion = if value == "lfs" { Conversion::Remote } else { Conversion::Local };
                converted.entry(path.to_owned()).or_insert(conversion);
            }
        }
        Ok(Self { repo, converted })
    }

    /// The id that git would store each converted file of the working tree under.
    pub fn ids_on_disk<'p>(&self, paths: impl Iterator<Item = &'p RepoPath>) -> Result<Map<&'p RepoPath, BlobId>> {
        let paths: Vec<&RepoPath> = paths.filter(|path| self.converted.contains_key(&***path)).collect();
        let mut ids = Map::default();
        for batch in paths.chunks(ARGUMENTS_AT_ONCE) {
            let hash = self.repo.git.command(["hash-object", "--"]).args(batch.iter().map(|path| &***path));
            let answer = output_of(unattended(hash, FILTER_TIMEOUT))?.unwrap_or_default();
            ids.extend(batch.iter().copied().zip(text::lines(&answer).map_while(BlobId::from_hex)));
        }
        Ok(ids)
    }

    /// The bytes that a checkout would give each file, in order.
    pub fn checked_out<'p>(&self, files: impl Iterator<Item = StoredFile<'p>>) -> Result<Vec<Vec<u8>>> {
        let files: Vec<StoredFile<'_>> = files.collect();
        let stored = self.repo.blobs(files.iter().map(|(_, blob)| *blob))?;
        files.par_iter().zip(stored).map(|(file, stored)| Ok(self.convert(file)?.unwrap_or(stored))).collect()
    }

    fn convert(&self, (path, blob): &StoredFile<'_>) -> Result<Option<Vec<u8>>> {
        if self.converted.get(&***path) != Some(&Conversion::Local) {
            return Ok(None);
        }
        let convert = self.repo.git.command(["cat-file", "--filters", &format!("--path={path}"), &blob.hex()]);
        output_of(unattended(convert, FILTER_TIMEOUT))
    }
}

/// The command's output, or None if git or a filter fails.
fn output_of(git: Process) -> Result<Option<Vec<u8>>> {
    let finished = recoverable(git.run().and_then(|finished| finished.succeeded()))?;
    Ok(finished.ok().map(|finished| finished.stdout))
}
