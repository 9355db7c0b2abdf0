//! The names of the sources in a program's coverage mapping, as LLVM 11 and later write them.

use std::io::Read;

use crate::support::{Set, path};

/// The mapping stores its version less one, so 3 is version 4.
const FIRST_WITH_ONE_LIST: u32 = 3;
const FIRST_WITH_FOLDER: u32 = 5;
const LONGEST_LIST: u64 = 64 << 20;

/// The paths as llvm-cov reports them. Reading stops at damaged data, which is left for llvm-cov to refuse.
pub fn sources(mut section: &[u8], is_little_endian: bool) -> Set<String> {
    let mut sources = Set::default();
    while let Some(of_unit) = next_unit(&mut section, is_little_endian) {
        sources.extend(of_unit);
    }
    sources
}

/// A unit has a header of four words and a list of names, and is padded to eight bytes.
fn next_unit(section: &mut &[u8], is_little_endian: bool) -> Option<Vec<String>> {
    let word = |index: usize| {
        let bytes = *section.get(index * 4..)?.first_chunk()?;
        Some(if is_little_endian { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) })
    };
    let (size, version) = (word(1)? as usize, word(3)?);
    if version < FIRST_WITH_ONE_LIST {
        return None;
    }
    let rest = section.get(16..)?;
    let names = names(rest.get(..size)?)?;
    *section = rest.get(size.next_multiple_of(8)..).unwrap_or_default();
    if version < FIRST_WITH_FOLDER {
        return Some(names);
    }
    let (folder, names) = names.split_first()?;
    Some(names.iter().map(|name| path::join(folder, name)).collect())
}

fn names(mut list: &[u8]) -> Option<Vec<String>> {
    let count = number(&mut list)?;
    let _unpacked_size = number(&mut list)?;
    let is_packed = number(&mut list)? > 0;
    let mut unpacked = Vec::new();
    if is_packed {
        flate2::read::ZlibDecoder::new(list).take(LONGEST_LIST).read_to_end(&mut unpacked).ok()?;
    }
    let mut list = if is_packed { unpacked.as_slice() } else { list };
    let mut names = Vec::new();
    for _ in 0..count {
        let length = number(&mut list)?;
        names.push(path::clean(&String::from_utf8_lossy(list.split_off(..length)?)));
    }
    Some(names)
}

fn number(bytes: &mut &[u8]) -> Option<usize> {
    leb128::read::unsigned(bytes).ok()?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: &[u8] = b"\0\0\0\0\x14\0\0\0\0\0\0\0\x06\0\0\0\x03\x11\0\x04/a/b\x06../c.c\x04/d.h\0\0\0\0";

    #[test]
    fn names_are_joined_to_their_units_folder_and_a_cut_unit_has_none() {
        let both = Set::from_iter(["/a/c.c".to_owned(), "/d.h".to_owned()]);
        assert_eq!(sources(UNIT, true), both);
        assert_eq!(sources(&[UNIT, &UNIT[..20]].concat(), true), both);
        for length in 0..36 {
            assert!(sources(&UNIT[..length], true).is_empty(), "{length}");
        }
    }
}
