//! Unpacks gzip, up to a limit.

use std::io::{self, Read, Take};

use flate2::read::MultiGzDecoder;

use super::scan::{cut_short, malformed};
use crate::support::problem::Problem;

pub const MAGIC: &[u8] = b"\x1f\x8b";
const MAX_UNPACKED: u64 = 16 << 30;
/// Real reports compress at ratios between 5 and 60 to 1.
const SUSPECT_RATIO: u64 = 200;
/// How many bytes are unpacked between two checks of the ratio.
const CHECK_INTERVAL: u64 = 16 << 20;

pub struct Unpacked<R> {
    /// `Take` counts the packed bytes.
    gzip: MultiGzDecoder<Take<R>>,
    packed_size: Option<u64>,
    unpacked: u64,
    packed_at_last_check: u64,
    unpacked_at_last_check: u64,
}

impl<R: Read> Unpacked<R> {
    pub fn new(packed: R, packed_size: Option<u64>) -> Self {
        let gzip = MultiGzDecoder::new(packed.take(u64::MAX));
        Self { gzip, packed_size, unpacked: 0, packed_at_last_check: 0, unpacked_at_last_check: 0 }
    }

    /// Unpacking up to the limit would take a minute. So if a file compresses far better than any real report, its
    /// unpacked size is predicted from that ratio.
    fn will_exceed_limit(&mut self) -> bool {
        let packed = u64::MAX - self.gzip.get_ref().limit();
        let packed_since = packed - self.packed_at_last_check;
        let unpacked_since = self.unpacked - self.unpacked_at_last_check;
        // The decoder reads ahead in blocks, so the ratio is measured from the start of one block to that of another.
        if unpacked_since < CHECK_INTERVAL || packed_since == 0 {
            return false;
        }
        self.packed_at_last_check = packed;
        self.unpacked_at_last_check = self.unpacked;
        let ratio = unpacked_since / packed_since;
        let to_come = self.packed_size.unwrap_or(0).saturating_sub(packed).saturating_mul(ratio);
        ratio >= SUSPECT_RATIO && to_come.saturating_add(self.unpacked) > MAX_UNPACKED
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.gzip.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => cut_short("inside its gzip data"),
            _ => malformed(format!("its gzip data is damaged: {error}")),
        })?;
        self.unpacked += length as u64;
        if self.unpacked > MAX_UNPACKED || self.will_exceed_limit() {
            return Err(Problem::limit("its unpacked size", "16 GiB").into());
        }
        Ok(length)
    }
}
