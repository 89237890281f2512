//! Unpacking gzip within the limit.

use std::io::Read;

use flate2::bufread::GzDecoder;

use crate::error::{Fault, Result};
use crate::limits;

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B])
}

/// Unpacks one member after another. Zeros after a member are padding, as tapes and `dd` leave it.
///
/// The limit is held against the input used so far, so a bomb stops early whatever its size.
pub(super) fn inflate(bytes: &[u8]) -> Result<Vec<u8>> {
    const STEP: u64 = 1 << 20;
    let (mut decoder, mut inflated) = (GzDecoder::new(bytes), Vec::new());
    loop {
        let added = (decoder.by_ref().take(STEP).read_to_end(&mut inflated))
            .map_err(|error| Fault::new(0, format!("the gzip data cannot be unpacked: {error}")))?;
        let rest: &[u8] = decoder.get_ref();
        if inflated.len() > limits::inflated_size(bytes.len() - rest.len()) {
            let message = "limit on gzip expansion reached: 128 MiB plus 100 times the compressed \
                           size; unpack the file first if it really is that large";
            return Err(Fault::limit(0, message));
        }
        if (added as u64) < STEP {
            match rest.iter().position(|&byte| byte != 0) {
                Some(next_member) => decoder = GzDecoder::new(&rest[next_member..]),
                None => return Ok(inflated),
            }
        }
    }
}
