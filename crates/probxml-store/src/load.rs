//! A file's bytes, read or mapped, and whether they are still the ones that were opened.

use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::ops::Deref;
use std::path::{Path, PathBuf};

use crate::frame::{SIGNATURE_LEN, has_signature};
use crate::mapping::Mapping;

/// An index or view is read only in part, so mapping it pays above this size.
const STORE_READ_LIMIT: u64 = 32 << 10;
/// Any other file is read from end to end, and mapping it pays only above this size.
const READ_LIMIT: u64 = 1 << 20;

/// The bytes of a file. A large file is mapped into memory, and a small one is read.
///
/// Another program may overwrite a mapped file, or cut it short. Neither kills the process, but
/// the bytes are then wrong, so ask [`is_unchanged`](Self::is_unchanged) after using them.
pub struct FileBytes {
    bytes: Bytes,
    opened: Option<Metadata>,
}

enum Bytes {
    Mapped(Mapping, PathBuf),
    Owned(Vec<u8>),
}

impl FileBytes {
    /// Reads or maps a file. It fails if the file changes during the reading.
    pub fn load(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut file = File::open(&path)?;
        let opened = file.metadata()?;
        let mut bytes = Vec::new();
        if opened.is_file() && opened.len() > STORE_READ_LIMIT {
            (&file).take(SIGNATURE_LEN as u64).read_to_end(&mut bytes)?;
            if (opened.len() > READ_LIMIT || has_signature(&bytes))
                && let Ok(mapping) = Mapping::new(&file)
            {
                let bytes = Bytes::Mapped(mapping, std::path::absolute(path)?);
                return Ok(FileBytes { bytes, opened: Some(opened) });
            }
        }
        file.read_to_end(&mut bytes)?;
        if opened.is_file() && was_written(&opened, &file.metadata()?) {
            return Err(io::Error::other("it changed while it was read"));
        }
        Ok(FileBytes { bytes: Bytes::Owned(bytes), opened: Some(opened) })
    }

    /// What the system said of the file when it was opened. `None` for bytes from memory.
    #[doc(hidden)]
    pub fn metadata(&self) -> Option<&Metadata> {
        self.opened.as_ref()
    }

    /// Whether the file was mapped, so that its bytes can still change.
    #[doc(hidden)]
    pub fn is_mapped(&self) -> bool {
        matches!(self.bytes, Bytes::Mapped(..))
    }

    /// Whether the bytes are still those of the file as it was opened, as far as its size and time
    /// tell. Removing the file, or renaming another over it, changes nothing.
    pub fn is_unchanged(&self) -> bool {
        let (Bytes::Mapped(_, path), Some(opened)) = (&self.bytes, &self.opened) else {
            return true;
        };
        let overwritten = |now: Metadata| is_same_file(opened, &now) && was_written(opened, &now);
        !self.was_cut() && !fs::metadata(path).is_ok_and(overwritten)
    }

    /// The absolute path of the file, if it is mapped.
    pub(crate) fn mapped_path(&self) -> Option<&Path> {
        match &self.bytes {
            Bytes::Mapped(_, path) => Some(path),
            Bytes::Owned(_) => None,
        }
    }

    /// Whether some byte could not be had from the file. This needs no call to the system.
    pub(crate) fn was_cut(&self) -> bool {
        matches!(&self.bytes, Bytes::Mapped(mapping, _) if mapping.was_cut())
    }
}

fn was_written(before: &Metadata, after: &Metadata) -> bool {
    before.len() != after.len() || before.modified().ok() != after.modified().ok()
}

#[cfg(unix)]
pub(crate) fn is_same_file(first: &Metadata, second: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (first.dev(), first.ino()) == (second.dev(), second.ino())
}

/// Windows lets no file be replaced while it is mapped.
#[cfg(not(unix))]
pub(crate) fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    true
}

impl From<Vec<u8>> for FileBytes {
    fn from(bytes: Vec<u8>) -> Self {
        FileBytes { bytes: Bytes::Owned(bytes), opened: None }
    }
}

impl Deref for FileBytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Mapped(mapping, _) => mapping.bytes(),
            Bytes::Owned(bytes) => bytes,
        }
    }
}

impl fmt::Debug for FileBytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileBytes").field("len", &self.len()).finish_non_exhaustive()
    }
}
