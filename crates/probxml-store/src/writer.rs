//! Writing a file, one part at a time.

use std::fmt;
use std::io::{self, Write};

use probxml_model::{Document, Float, Fraction};

use crate::blocks::{BLOCK_LEN, block_checksum};
use crate::{Error, Role, encode, frame, results, table};

/// A part's sections: metadata, results, exact results, schema, data.
pub(crate) const SECTIONS: usize = 5;

/// A part, ready to be written. Parts can be encoded in parallel, and then added in order.
#[derive(Clone)]
pub struct EncodedPart {
    sections: [Vec<u8>; SECTIONS],
}

impl EncodedPart {
    /// Encodes a document, which may be an excerpt, with its metadata and results.
    ///
    /// The results' origins must ascend. `exact` gives a fraction for each result.
    pub fn new(
        metadata: &[u8],
        document: &Document,
        results: &[(u32, Float)],
        exact: Option<&[Fraction]>,
    ) -> Result<Self, Error> {
        let _span = tracing::debug_span!("encode", nodes = document.node_count()).entered();
        let floats = results::encode_floats(results)?;
        let exact = results::encode_exact(exact, results.len())?;
        let (schema, data) = encode::encode(document)?;
        Ok(EncodedPart { sections: [metadata.to_vec(), floats, exact, schema, data] })
    }

    /// Its size in bytes. The file adds 0.2% for checksums.
    pub fn byte_len(&self) -> u64 {
        self.sections.iter().map(|section| section.len() as u64).sum()
    }
}

impl fmt::Debug for EncodedPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EncodedPart").field("byte_len", &self.byte_len()).finish()
    }
}

/// Writes a store to any output, such as a `Vec<u8>`. For a file, use
/// [`FileWriter`](crate::FileWriter). The same calls always give the same bytes.
pub struct Writer<W> {
    out: W,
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
        Writer { out, failed: false, block, checksums: Vec::new(), directory: Vec::new() }
    }

    /// Appends a part. After an error, every later call fails too.
    pub fn add(&mut self, part: &EncodedPart) -> io::Result<()> {
        let [a, b, c, d, e] = part.sections.each_ref().map(|section| section.len() as u64);
        self.directory.push([self.offset(), a, b, c, d, e]);
        part.sections.iter().try_for_each(|section| self.append(section))
    }

    /// Ends the store with its metadata, and returns the output.
    pub fn finish(mut self, metadata: &[u8]) -> io::Result<W> {
        let start = self.offset();
        self.append(&table::write_section(self.directory.iter().copied()))?;
        let directory = start..self.offset();
        let last = std::mem::take(&mut self.block);
        self.write_blocks(&last)?;
        self.out.write_all(&self.checksums)?;
        self.out.write_all(&frame::tail(directory, &self.checksums, metadata))?;
        self.out.flush()?;
        Ok(self.out)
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
            let checksum = block_checksum(self.checksums.len() / 8, block);
            self.checksums.extend(checksum.to_le_bytes());
        }
        self.out.write_all(bytes).inspect_err(|_| self.failed = true)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("parts", &self.directory.len()).finish_non_exhaustive()
    }
}
