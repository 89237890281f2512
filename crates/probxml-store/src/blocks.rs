//! A file's bytes, handed out only once their blocks have passed their checksums.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Damage, Decoded};

pub(crate) const BLOCK_LEN: usize = 4096;

/// The block's number is mixed in, so that a block is valid only in its own place.
pub(crate) fn block_checksum(number: usize, block: &[u8]) -> u64 {
    xxh3_64(block) ^ number as u64
}

/// A fuzzer cannot forge checksums, so under it they all pass and the decoder is reached.
pub(crate) fn checksums_agree(found: u64, stored: u64) -> bool {
    #[allow(unexpected_cfgs, reason = "cargo fuzz sets it")]
    let fuzzing = cfg!(fuzzing);
    found == stored || fuzzing
}

/// The little-endian word at `offset`, or 0 if the bytes end before it does.
#[inline]
pub(crate) fn word_at(bytes: &[u8], offset: usize) -> u64 {
    bytes.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |word| u64::from_le_bytes(*word))
}

#[derive(Clone, Copy)]
pub(crate) struct Blocks<'a> {
    /// The whole file.
    bytes: &'a [u8],
    /// The end of the last block, where the checksums begin.
    end: usize,
    /// For each block, whether it has passed.
    passed: &'a [AtomicBool],
}

impl<'a> Blocks<'a> {
    pub(crate) fn new(bytes: &'a [u8], end: usize, passed: &'a [AtomicBool]) -> Self {
        Blocks { bytes, end, passed }
    }

    /// The bytes in the range.
    #[inline]
    pub(crate) fn get(&self, range: Range<usize>) -> Decoded<&'a [u8]> {
        self.check(range.clone())?;
        Ok(&self.bytes[range])
    }

    /// The whole file, of which only the range may be relied on. This lets a reader load a whole
    /// word and mask off the bits past the range.
    #[inline]
    pub(crate) fn covering(&self, range: Range<usize>) -> Decoded<&'a [u8]> {
        self.check(range)?;
        Ok(self.bytes)
    }

    #[inline]
    fn check(&self, range: Range<usize>) -> Decoded<()> {
        let block = range.start / BLOCK_LEN;
        let inside = range.start <= range.end && range.end <= self.end.min((block + 1) * BLOCK_LEN);
        // Relaxed is enough: the flag guards no write, as the bytes never change.
        if inside && self.passed.get(block).is_some_and(|passed| passed.load(Ordering::Relaxed)) {
            Ok(())
        } else {
            self.check_each(range)
        }
    }

    #[inline(never)]
    fn check_each(&self, range: Range<usize>) -> Decoded<()> {
        if range.start > range.end || range.end > self.end {
            return Err(Damage::at(range.start.min(self.end), "a reference leaves the file"));
        }
        for block in range.start / BLOCK_LEN..range.end.div_ceil(BLOCK_LEN) {
            if self.passed[block].load(Ordering::Relaxed) {
                continue;
            }
            probxml_model::interrupt::checkpoint();
            let (start, end) = (block * BLOCK_LEN, self.end.min((block + 1) * BLOCK_LEN));
            let stored = word_at(self.bytes, self.end + 8 * block);
            if !checksums_agree(block_checksum(block, &self.bytes[start..end]), stored) {
                let reason = format!("the block of {} bytes fails its checksum", end - start);
                return Err(Damage::at(start, &reason));
            }
            self.passed[block].store(true, Ordering::Relaxed);
        }
        Ok(())
    }
}
