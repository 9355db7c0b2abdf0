//! Refuses a gzip file that would unpack past the limit, without the minutes that unpacking it would take.

use std::fs::File;
use std::io::{self, Read, Seek};

/// Deflate cannot pack tighter than this.
const BEST_RATIO: u64 = 1032;
/// Real reports pack between 5 and 60 to 1.
const SUSPECT_RATIO: u64 = 200;
const SAMPLE: u64 = 1 << 20;

/// Fails when the file's first mebibyte packs as no report does, and at that rate the whole is past `limit`.
/// Leaves the file at its start. A fault in reading is left for the real read to report.
pub fn refuse(mut file: &File, limit: u64) -> Result<(), ()> {
    let size = file.metadata().ok().filter(std::fs::Metadata::is_file).map_or(0, |metadata| metadata.len());
    if size.saturating_mul(BEST_RATIO) <= limit {
        return Ok(());
    }
    let mut sample = flate2::read::MultiGzDecoder::new(file.take(SAMPLE));
    let (mut buffer, mut unpacked) = (vec![0; 1 << 18], 0);
    while let io::Result::Ok(length @ 1..) = sample.read(&mut buffer) {
        unpacked += length as u64;
    }
    let _ = file.rewind();
    let ratio = unpacked.div_ceil(SAMPLE);
    if ratio >= SUSPECT_RATIO && size.saturating_mul(ratio) > limit { Err(()) } else { Ok(()) }
}
