//! Gets a release of a package, with the registry's own client and so with this machine's settings.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::scratch::{once, sh};

/// A name and a version.
#[derive(Clone, Copy)]
pub enum Release {
    Crate(&'static str, &'static str),
    Npm(&'static str, &'static str),
    Wheel(&'static str, &'static str),
}

impl Release {
    /// Unpacks the release, and returns the folder that holds its files.
    pub fn unpack(self) -> Result<PathBuf> {
        let (Self::Crate(name, version) | Self::Npm(name, version) | Self::Wheel(name, version)) = self;
        let folder = once(&format!("releases/{name}-{version}"), |folder| {
            let untar = "mkdir files; tar -xzf archive -C files --strip-components 1";
            let script = match self {
                Self::Crate(..) => {
                    let cached = format!("'{}'/registry/cache/*/{name}-{version}[.+]*crate", cargo_home()?.display());
                    format!("cargo info -q {name}@{version} > info; set -- {cached}; cp \"$1\" archive; {untar}")
                }
                Self::Npm(..) => format!("mv \"$(npm pack --silent {name}@{version})\" archive; {untar}"),
                Self::Wheel(..) => format!(
                    "python3 -m pip download -q --no-deps --only-binary :all: {name}=={version}
                     python3 -m zipfile -e ./*.whl files"
                ),
            };
            sh(folder, &script)
        })?;
        Ok(folder.join("files"))
    }
}

fn cargo_home() -> Result<PathBuf> {
    let home = std::env::var_os("CARGO_HOME").context("run the benchmark with `cargo bench`")?;
    Ok(Path::new(&home).into())
}
