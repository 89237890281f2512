//! Writing a store to a file.

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use crate::atomic::AtomicFile;
use crate::{EncodedPart, Error, Part, Role, Store, Writer, append};

/// A smaller file is always written anew, which is as quick and leaves no dead bytes.
const APPEND_LIMIT: u64 = 1 << 20;

/// Sees the digest of the finished store just before it takes effect, and may refuse it. The lock
/// that it returns is held until the file is in place.
pub(crate) type LastCheck =
    Box<dyn FnOnce(u64) -> Result<File, Error> + Send + Sync + UnwindSafe + RefUnwindSafe>;

/// Writes a store to a file, which changes only at [`commit`](Self::commit), and then all at once.
/// Dropping the writer, a kill or a full disk leaves the old file whole.
pub struct FileWriter {
    writer: Writer<AtomicFile>,
    path: PathBuf,
    last_check: Option<LastCheck>,
}

impl FileWriter {
    /// Starts a file that will replace whatever regular file is at `path`, and take over its
    /// permissions. A symbolic link is followed.
    pub fn create(path: impl AsRef<Path>, role: Role) -> Result<Self, Error> {
        let path = path.as_ref().to_owned();
        let file = AtomicFile::create(&path).map_err(Error::io("write", &path))?;
        Ok(FileWriter { writer: Writer::new(file, role), path, last_check: None })
    }

    pub(crate) fn checked(path: PathBuf, role: Role, check: LastCheck) -> Result<Self, Error> {
        let file = AtomicFile::replacing(path.clone()).map_err(Error::io("write", &path))?;
        Ok(FileWriter { writer: Writer::new(file, role), path, last_check: Some(check) })
    }

    /// Says, before any part is added, that `old` is the file being replaced, and that parts of it
    /// with `kept_bytes` in all will be [kept](Self::keep).
    ///
    /// If those are most of a large file, they stay where they are and only the rest is written,
    /// after them. That is as safe as replacing the file. Returns whether it will be so; the commit
    /// then fails with [`Error::Conflict`] if another writer has changed the file meanwhile.
    #[doc(hidden)]
    pub fn update(&mut self, old: &Store, kept_bytes: u64) -> Result<bool, Error> {
        let is_mostly_kept = old.byte_len() > APPEND_LIMIT && kept_bytes > old.byte_len() / 4 * 3;
        Ok(is_mostly_kept && append::is_possible(&self.path) && self.writer.resume(old)?)
    }

    /// Appends a part.
    pub fn add(&mut self, part: &EncodedPart) -> Result<(), Error> {
        self.writer.add(part).map_err(Error::io("write", &self.path))
    }

    /// Appends a part of another store of this format version, as it is.
    #[doc(hidden)]
    pub fn keep(&mut self, part: &Part) -> Result<(), Error> {
        if self.writer.refer_to(part) { Ok(()) } else { self.add(&part.encoded()?) }
    }

    /// Ends the store with its metadata, and puts it in place durably. Returns its size in bytes.
    pub fn commit(self, metadata: &[u8]) -> Result<u64, Error> {
        let FileWriter { writer, path, last_check } = self;
        let _span = tracing::info_span!("commit", file = %path.display()).entered();
        let (failed, resumed) = (|| Error::io("write", &path), writer.resumed());
        let (mut file, digest) = writer.finish_with_digest(metadata).map_err(failed())?;
        if let Some(old) = resumed {
            file.flush().map_err(failed())?;
            let _lock = last_check.map(|check| check(digest)).transpose()?;
            return append::append(&path, file.temporary_path(), old, digest);
        }
        let size = file.sync().map_err(failed())?;
        let _lock = last_check.map(|check| check(digest)).transpose()?;
        file.rename().map_err(failed())?;
        Ok(size)
    }
}

impl fmt::Debug for FileWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
