//! Writing a file, one part at a time.

use std::fmt;
use std::io::{self, Write};

use crate::blocks::{BLOCK_LEN, block_checksum, word_at};
use crate::sections::SECTIONS;
use crate::{EncodedPart, Error, FORMAT_VERSION, Part, Role, Store, frame, table};

/// Writes a store to any output, such as a `Vec<u8>`. For a file, use
/// [`FileWriter`](crate::FileWriter). The same calls always give the same bytes.
pub struct Writer<W> {
    out: W,
    role: Role,
    /// The digest of the store that the output is to follow, if it is not a whole store itself.
    resumed: Option<u64>,
    /// How many of the coming bytes that store has already.
    skip: usize,
    /// Whether a write has failed, which leaves the output incomplete.
    failed: bool,
    /// The bytes after the last whole block.
    block: Vec<u8>,
    checksums: Vec<u8>,
    /// For each part, its start and the lengths of its sections.
    directory: Vec<[u64; SECTIONS + 1]>,
}

impl<W: Write> Writer<W> {
    /// Starts a store.
    pub fn new(out: W, role: Role) -> Self {
        let block = frame::header(role);
        let (checksums, directory) = (Vec::new(), Vec::new());
        Writer { out, role, resumed: None, skip: 0, failed: false, block, checksums, directory }
    }

    /// Appends a part. After an error, every later call fails too.
    pub fn add(&mut self, part: &EncodedPart) -> io::Result<()> {
        let [a, b, c, d, e] = part.sections.each_ref().map(|section| section.len() as u64);
        self.directory.push([self.offset(), a, b, c, d, e]);
        part.sections.iter().try_for_each(|section| self.append(section))
    }

    /// Ends the store with its metadata, and returns the output.
    pub fn finish(self, metadata: &[u8]) -> io::Result<W> {
        self.finish_with_digest(metadata).map(|(out, _)| out)
    }

    /// Makes the output what must be appended to `old`, whose end becomes dead bytes among the
    /// parts. Returns whether that can be done.
    pub(crate) fn resume(&mut self, old: &Store) -> Result<bool, Error> {
        if !self.directory.is_empty() {
            return Err(Error::InvalidArgument(
                "an update must be announced before the first part",
            ));
        }
        if (old.role(), old.format_version()) != (self.role, FORMAT_VERSION) {
            return Ok(false);
        }
        let (checksums, rest) = old.ending()?;
        (self.checksums, self.block, self.skip) = (checksums.to_vec(), Vec::new(), rest.len());
        self.resumed = Some(old.digest());
        self.append(rest).map_err(Error::io("write", old.name().as_ref()))?;
        old.ensure_unchanged().map(|()| true)
    }

    pub(crate) fn resumed(&self) -> Option<u64> {
        self.resumed
    }

    /// Lists the part where it is, if it belongs to the store that this writer resumes.
    pub(crate) fn refer_to(&mut self, part: &Part) -> bool {
        let is_there = self.resumed == Some(part.store().digest());
        let [a, b, c, d, e] = part.sections().each_ref().map(|section| section.len() as u64);
        self.directory.extend(is_there.then_some([part.sections()[0].start as u64, a, b, c, d, e]));
        is_there
    }

    pub(crate) fn finish_with_digest(mut self, metadata: &[u8]) -> io::Result<(W, u64)> {
        let start = self.offset();
        self.append(&table::write_section(self.directory.iter().copied()))?;
        let directory = start..self.offset();
        let last = std::mem::take(&mut self.block);
        self.write_blocks(&last)?;
        self.out.write_all(&self.checksums)?;
        let tail = frame::tail(directory, &self.checksums, metadata);
        self.out.write_all(&tail)?;
        self.out.flush()?;
        Ok((self.out, word_at(&tail, tail.len() - 8)))
    }

    fn offset(&self) -> u64 {
        (self.checksums.len() / 8) as u64 * BLOCK_LEN as u64 + self.block.len() as u64
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.failed {
            return Err(io::Error::other("an earlier write failed"));
        }
        let (first, rest) = bytes.split_at(bytes.len().min(BLOCK_LEN - self.block.len()));
        self.block.extend_from_slice(first);
        if self.block.len() == BLOCK_LEN {
            let (whole, last) = rest.split_at(rest.len() - rest.len() % BLOCK_LEN);
            let block = std::mem::replace(&mut self.block, last.to_vec());
            self.write_blocks(&block)?;
            self.write_blocks(whole)?;
        }
        Ok(())
    }

    fn write_blocks(&mut self, bytes: &[u8]) -> io::Result<()> {
        for block in bytes.chunks(BLOCK_LEN) {
            probxml_model::interrupt::checkpoint();
            let checksum = block_checksum(self.checksums.len() / 8, block);
            self.checksums.extend(checksum.to_le_bytes());
        }
        let skipped = self.skip.min(bytes.len());
        self.skip -= skipped;
        self.out.write_all(&bytes[skipped..]).inspect_err(|_| self.failed = true)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("parts", &self.directory.len()).finish_non_exhaustive()
    }
}
