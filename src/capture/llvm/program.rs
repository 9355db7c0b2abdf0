//! Reads the parts of an instrumented program that show which profiles it wrote, and which sources it was built from.

use std::path::{Path, PathBuf};

use object::read::macho::{FatArch, MachOFatFile32};
use object::{Object, ObjectKind, ObjectSection, ReadCache, ReadRef};

use super::covmap;
use crate::support::Set;

pub struct Program {
    pub path: PathBuf,
    /// For each architecture, the packed names of the program's functions. A raw profile holds the same bytes.
    pub names: Vec<Vec<u8>>,
    /// The build id, if the linker wrote one. Newer profiles hold it too.
    pub build_id: Option<Vec<u8>>,
    /// Each architecture's coverage mapping, and whether it is little-endian.
    mappings: Vec<(Vec<u8>, bool)>,
}

impl Program {
    /// None for anything but an instrumented program or shared library.
    pub fn read(path: &Path) -> Option<Self> {
        let file = ReadCache::new(std::fs::File::open(path).ok()?);
        let mut program = Self { path: path.into(), names: Vec::new(), build_id: None, mappings: Vec::new() };
        match MachOFatFile32::parse(&file) {
            Ok(universal) => {
                for (offset, size) in universal.arches().iter().map(FatArch::file_range) {
                    program.add(file.range(offset, size));
                }
            }
            Err(_) => program.add(&file),
        }
        (!program.names.is_empty()).then_some(program)
    }

    pub fn sources(&self) -> Set<String> {
        self.mappings.iter().flat_map(|(bytes, is_little_endian)| covmap::sources(bytes, *is_little_endian)).collect()
    }

    fn add<'a>(&mut self, data: impl ReadRef<'a>) {
        let Ok(object) = object::File::parse(data) else { return };
        let section = |names: [&str; 2]| names.iter().find_map(|name| object.section_by_name(name))?.data().ok();
        if object.kind() != ObjectKind::Relocatable
            && let Some(names) = section(["__llvm_prf_names", ".lprfn"])
        {
            self.names.push(without_padding(names).to_vec());
            self.build_id = object.build_id().ok().flatten().filter(|id| !id.is_empty()).map(<[u8]>::to_vec);
            let mapping = section(["__llvm_covmap", ".lcovmap"]);
            self.mappings.extend(mapping.map(|bytes| (bytes.to_vec(), object.is_little_endian())));
        }
    }
}

fn without_padding(bytes: &[u8]) -> &[u8] {
    let start = bytes.iter().position(|&byte| byte != 0).unwrap_or(0);
    let end = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    &bytes[start..end]
}
