//! Writing a store to a file.

use std::fmt;
use std::fs::File;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use crate::atomic::AtomicFile;
use crate::{EncodedPart, Error, Role, Writer};

/// Sees the finished file just before it takes its name, and may refuse it. The lock that it
/// returns is held until the file is in place.
pub(crate) type LastCheck =
    Box<dyn FnOnce(&Path) -> Result<File, Error> + Send + Sync + UnwindSafe + RefUnwindSafe>;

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

    /// Appends a part.
    pub fn add(&mut self, part: &EncodedPart) -> Result<(), Error> {
        self.writer.add(part).map_err(Error::io("write", &self.path))
    }

    /// Ends the store with its metadata, and puts it in place durably. Returns its size in bytes.
    pub fn commit(self, metadata: &[u8]) -> Result<u64, Error> {
        let FileWriter { writer, path, last_check } = self;
        let _span = tracing::info_span!("commit", file = %path.display()).entered();
        let failed = || Error::io("write", &path);
        let mut file = writer.finish(metadata).map_err(failed())?;
        let size = file.sync().map_err(failed())?;
        let _lock = last_check.map(|check| check(file.temporary_path())).transpose()?;
        file.rename().map_err(failed())?;
        Ok(size)
    }
}

impl fmt::Debug for FileWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
