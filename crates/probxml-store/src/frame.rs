//! The two ends of a file: `header, parts, directory, block checksums, metadata, trailer`.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::blocks::{BLOCK_LEN, checksums_agree, word_at};
use crate::error::{Damage, Decoded, require};
use crate::{Error, FORMAT_VERSION};

/// How many leading bytes [`has_signature`] needs.
pub const SIGNATURE_LEN: usize = 8;

/// No XML begins so, in any encoding, and a transfer that changes line ends breaks it.
const SIGNATURE: [u8; SIGNATURE_LEN] = *b"\x89PXML\r\n\x1a";

pub(crate) const HEADER_LEN: usize = 16;

/// Five words: the start of the directory, of the block checksums and of the metadata, the hash
/// of the block checksums, and the hash of the metadata with those four words.
const TRAILER_LEN: usize = 40;

/// Whether a file that begins with these bytes is an index or a view.
pub fn has_signature(first_bytes: &[u8]) -> bool {
    first_bytes.starts_with(&SIGNATURE)
}

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// Whole documents.
    Index,
    /// The results of a query, with excerpts of the documents.
    View,
    /// Many documents, and a dictionary of what they hold.
    Collection,
}

/// Every version keeps this header, with its own checksum, so that a newer file can be told from
/// a damaged one.
pub(crate) fn header(role: Role) -> Vec<u8> {
    let role: u16 = match role {
        Role::Index => 0,
        Role::View => 1,
        Role::Collection => 2,
    };
    let mut header = [&SIGNATURE[..], &FORMAT_VERSION.to_le_bytes(), &role.to_le_bytes()].concat();
    header.extend((xxh3_64(&header) as u32).to_le_bytes());
    header
}

/// The metadata and the trailer.
pub(crate) fn tail(directory: Range<u64>, checksums: &[u8], metadata: &[u8]) -> Vec<u8> {
    let metadata_start = directory.end + checksums.len() as u64;
    let mut tail = metadata.to_vec();
    for word in [directory.start, directory.end, metadata_start, xxh3_64(checksums)] {
        tail.extend(word.to_le_bytes());
    }
    tail.extend(xxh3_64(&tail).to_le_bytes());
    tail
}

/// In place of a trailer, while the file is [appended to](crate::append): the store is only its
/// first `len` bytes. No directory starts at the first word.
pub(crate) fn marker(len: u64) -> Vec<u8> {
    let mut marker: Vec<u8> =
        [u64::MAX, len, 0, 0].into_iter().flat_map(u64::to_le_bytes).collect();
    marker.extend(xxh3_64(&marker).to_le_bytes());
    marker
}

/// The bytes without what an unfinished update has added.
fn committed(bytes: &[u8]) -> &[u8] {
    let start = bytes.len().saturating_sub(TRAILER_LEN);
    let len = word_at(bytes, start + 8);
    let is_marked = word_at(bytes, start) == u64::MAX && bytes[start..] == marker(len);
    if is_marked && len <= start as u64 { &bytes[..len as usize] } else { bytes }
}

/// What the header and the trailer say.
#[derive(Debug)]
pub(crate) struct Frame {
    pub(crate) version: u16,
    pub(crate) role: Role,
    /// It ends where the block checksums begin.
    pub(crate) directory: Range<usize>,
    pub(crate) metadata: Range<usize>,
    checksums_hash: u64,
    /// Depends on every byte of the file.
    pub(crate) digest: u64,
}

impl Frame {
    pub(crate) fn read(bytes: &[u8], file: &str) -> Result<Frame, Error> {
        if !SIGNATURE.starts_with(&bytes[..bytes.len().min(SIGNATURE_LEN)]) {
            return Err(Error::Foreign { file: file.to_owned() });
        }
        match read_header(bytes).map_err(|damage| damage.in_file(file))? {
            (version @ 1..=FORMAT_VERSION, role) => read_trailer(committed(bytes), version, role),
            (0, _) => Err(Damage::at(SIGNATURE_LEN, "there is no format version 0")),
            (version, _) => return Err(Error::NewerVersion { file: file.to_owned(), version }),
        }
        .map_err(|damage| damage.in_file(file))
    }

    /// The length of the store, which ends with its trailer.
    pub(crate) fn len(&self) -> usize {
        self.metadata.end + TRAILER_LEN
    }

    /// Whether the trailer that was read is still in its place.
    pub(crate) fn is_still_in(&self, bytes: &[u8]) -> bool {
        word_at(bytes, self.len() - 8) == self.digest
    }

    pub(crate) fn verify_checksums(&self, bytes: &[u8]) -> Decoded<()> {
        let found = xxh3_64(&bytes[self.directory.end..self.metadata.start]);
        let agree = checksums_agree(found, self.checksums_hash);
        require(agree, self.directory.end, "the list of checksums fails its own checksum")
    }
}

fn read_header(bytes: &[u8]) -> Decoded<(u16, u16)> {
    require(bytes.len() >= HEADER_LEN, bytes.len(), "the file ends inside its header")?;
    let word = word_at(bytes, SIGNATURE_LEN);
    let found = xxh3_64(&bytes[..HEADER_LEN - 4]) & u64::from(u32::MAX);
    require(checksums_agree(found, word >> 32), SIGNATURE_LEN, "the header fails its checksum")?;
    Ok((word as u16, (word >> 16) as u16))
}

fn read_trailer(bytes: &[u8], version: u16, role: u16) -> Decoded<Frame> {
    let role = match role {
        0 => Role::Index,
        1 => Role::View,
        2 => Role::Collection,
        _ => return Err(Damage::at(SIGNATURE_LEN + 2, "the role is unknown")),
    };
    require(bytes.len() >= HEADER_LEN + TRAILER_LEN, bytes.len(), "the file is cut short")?;
    let trailer = bytes.len() - TRAILER_LEN;
    let word = |index: usize| word_at(bytes, trailer + 8 * index);
    let [directory, checksums, metadata] =
        [0, 1, 2].map(|index| usize::try_from(word(index)).unwrap_or(usize::MAX));
    let fits = [HEADER_LEN, directory, checksums, metadata, trailer].is_sorted()
        && metadata - checksums == 8 * checksums.div_ceil(BLOCK_LEN);
    require(fits, trailer, "the trailer is wrong; the file may be cut short or extended")?;
    let agree = checksums_agree(xxh3_64(&bytes[metadata..bytes.len() - 8]), word(4));
    require(agree, metadata, "the metadata and trailer fail their checksum")?;
    Ok(Frame {
        version,
        role,
        directory: directory..checksums,
        metadata: metadata..trailer,
        checksums_hash: word(3),
        digest: word(4),
    })
}
