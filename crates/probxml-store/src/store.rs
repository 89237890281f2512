//! An open file.

use std::fmt;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::blocks::{BLOCK_LEN, Blocks};
use crate::error::{Decoded, require};
use crate::frame::{Frame, HEADER_LEN};
use crate::sections::SECTIONS;
use crate::table::{self, Table};
use crate::{Error, FileBytes, Part, Role};

/// A file up to this size is checked whole when a part is first used, which takes too little time
/// to notice and finds damage early.
const EAGER_LIMIT: usize = 2 << 20;

/// An update moves the end of a file, perhaps just as a reader looks there. The reader then starts
/// again, up to this many times in all.
const MAX_ATTEMPTS: usize = 10;

struct Inner {
    name: String,
    bytes: FileBytes,
    frame: Frame,
    passed: OnceLock<Box<[AtomicBool]>>,
    directory: OnceLock<Table<{ SECTIONS + 1 }>>,
}

/// An open index or view. Clones share it, and it holds no file descriptor.
///
/// Opening checks the header, the trailer and the metadata, and reads nothing else. Every other
/// block is checked before its first use.
#[derive(Clone)]
pub struct Store(Arc<Inner>);

impl Store {
    /// Opens a file. It may be replaced or removed while it is open. If another program may
    /// overwrite it in place, call [`ensure_unchanged`](Self::ensure_unchanged) after reading.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = FileBytes::load(path).map_err(Error::io("read", path))?;
        Self::from_file_bytes(bytes, path.display().to_string())
    }

    /// Opens a store held in memory. Errors call it `name`.
    pub fn from_bytes(bytes: Vec<u8>, name: impl Into<String>) -> Result<Self, Error> {
        Self::from_file_bytes(bytes.into(), name)
    }

    /// Opens a file that has been loaded already. Errors call it `name`.
    pub fn from_file_bytes(bytes: FileBytes, name: impl Into<String>) -> Result<Self, Error> {
        let (name, mut bytes, mut attempts) = (name.into(), bytes, 1..MAX_ATTEMPTS);
        let frame = loop {
            let frame = Frame::read(&bytes, &name);
            let was_updated = (frame.is_err() || bytes.was_cut()) && !bytes.is_unchanged();
            match bytes.mapped_path().filter(|_| was_updated && attempts.next().is_some()) {
                Some(path) => bytes = FileBytes::load(path).map_err(Error::io("read", path))?,
                None => break frame?,
            }
        };
        let (passed, directory) = (OnceLock::new(), OnceLock::new());
        Ok(Store(Arc::new(Inner { name, bytes, frame, passed, directory })))
    }

    /// What errors call it: its path, or the name it was given.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The version of the format that it was written in. Version 1 did not keep the white space
    /// between elements.
    pub fn format_version(&self) -> u16 {
        self.0.frame.version
    }

    /// What it is for.
    pub fn role(&self) -> Role {
        self.0.frame.role
    }

    /// The metadata that it was finished with.
    pub fn metadata(&self) -> &[u8] {
        &self.0.bytes[self.0.frame.metadata.clone()]
    }

    /// Its size in bytes.
    pub fn byte_len(&self) -> u64 {
        self.0.frame.len() as u64
    }

    /// A hash of all its bytes, recorded when it was written.
    pub fn digest(&self) -> u64 {
        self.0.frame.digest
    }

    /// The number of parts.
    pub fn part_count(&self) -> Result<usize, Error> {
        self.named(self.directory().map(Table::len))
    }

    /// The part that was added at this place, counted from 0.
    pub fn part(&self, index: usize) -> Result<Part, Error> {
        if index >= self.part_count()? {
            return Err(Error::InvalidArgument("the store has no such part"));
        }
        self.named(self.read_part(index))
    }

    /// Fails if the file has been overwritten in place since it was opened. A block is checked
    /// only once, so what was read since then may be wrong.
    pub fn ensure_unchanged(&self) -> Result<(), Error> {
        let Inner { bytes, frame, .. } = &*self.0;
        // An update makes the file longer, but leaves what was there.
        let is_intact = bytes.is_unchanged() || (frame.is_still_in(bytes) && !bytes.was_cut());
        if is_intact { Ok(()) } else { Err(self.changed()) }
    }

    /// Whether every block passes its checksum. This reads the file at the speed of memory, and
    /// decodes nothing.
    #[doc(hidden)]
    pub fn has_sound_checksums(&self) -> bool {
        self.verify_checksums().is_ok()
    }

    /// Checks every checksum, and that every part decodes and is consistent.
    pub fn verify(&self) -> Result<(), Error> {
        let _span = tracing::info_span!("verify", file = self.name()).entered();
        self.named(self.verify_checksums())?;
        (0..self.part_count()?).try_for_each(|index| self.part(index)?.verify())?;
        self.ensure_unchanged()
    }

    /// What a writer needs to go on after the store: the checksums of its whole blocks, and all its
    /// bytes after those blocks.
    pub(crate) fn ending(&self) -> Result<(&[u8], &[u8]), Error> {
        let Inner { bytes, frame, .. } = &*self.0;
        let (end, whole) = (frame.directory.end, frame.directory.end / BLOCK_LEN);
        self.named(frame.verify_checksums(bytes))?;
        self.named(self.blocks().get(whole * BLOCK_LEN..end))?;
        Ok((&bytes[end..end + 8 * whole], &bytes[whole * BLOCK_LEN..frame.len()]))
    }

    pub(crate) fn blocks(&self) -> Blocks<'_> {
        let end = self.0.frame.directory.end;
        let unchecked = || (0..end.div_ceil(BLOCK_LEN)).map(|_| AtomicBool::new(false)).collect();
        Blocks::new(&self.0.bytes, end, self.0.passed.get_or_init(unchecked))
    }

    pub(crate) fn named<T>(&self, decoded: Decoded<T>) -> Result<T, Error> {
        if self.0.bytes.was_cut() || decoded.is_err() {
            self.ensure_unchanged()?;
        }
        decoded.map_err(|damage| damage.in_file(self.name()))
    }

    fn changed(&self) -> Error {
        Error::Overwritten { file: self.name().to_owned() }
    }

    fn verify_checksums(&self) -> Decoded<()> {
        self.0.frame.verify_checksums(&self.0.bytes)?;
        let (blocks, end) = (self.blocks(), self.0.frame.directory.end);
        if end <= EAGER_LIMIT {
            return blocks.get(0..end).map(drop);
        }
        let starts = (0..end).into_par_iter().step_by(EAGER_LIMIT);
        let damage =
            starts.filter_map(|start| blocks.get(start..end.min(start + EAGER_LIMIT)).err());
        damage.find_first(|_| true).map_or(Ok(()), Err)
    }

    fn directory(&self) -> Decoded<&Table<{ SECTIONS + 1 }>> {
        if let Some(directory) = self.0.directory.get() {
            return Ok(directory);
        }
        let mut section = self.0.frame.directory.clone();
        if section.end <= EAGER_LIMIT {
            self.verify_checksums()?;
        }
        let directory = Table::read_section(self.blocks(), &mut section)?;
        require(section.is_empty(), section.start, "bytes follow the directory")?;
        Ok(self.0.directory.get_or_init(|| directory))
    }

    fn read_part(&self, index: usize) -> Decoded<Part> {
        let entry = self.directory()?.row(self.blocks(), index)?;
        let mut rest = 0..self.0.frame.directory.start;
        let before = table::take(&mut rest, entry.get(0))?;
        require(before.len() >= HEADER_LEN, entry.offset(), "a part starts in the header")?;
        let mut next = |section: usize| table::take(&mut rest, entry.get(section));
        Part::new(self.clone(), [next(1)?, next(2)?, next(3)?, next(4)?, next(5)?])
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Store").field("name", &self.name()).field("role", &self.role()))
            .finish_non_exhaustive()
    }
}
