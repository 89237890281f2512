//! Replacing a file all at once or not at all.
//!
//! The new bytes go to a hidden temporary file beside the target, which is synced and renamed.
//! A writer holds a lock on its temporary file, so one that can be locked is a killed writer's.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

const TEMPORARY_PREFIX: &str = ".probxml-";
const TEMPORARY_SUFFIX: &str = ".tmp";
/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that changes only at [`commit`](Self::commit), and then all at once. Dropping it, a kill
/// or a full disk leaves the old file whole. Writes are buffered.
#[derive(Debug)]
pub struct AtomicFile {
    out: BufWriter<File>,
    temporary: TempPath,
    target: PathBuf,
}

impl AtomicFile {
    /// Starts a file that will replace whatever regular file is at `path`, and take over its
    /// permissions. A symbolic link is followed.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut target = path.as_ref().to_owned();
        for _ in 0..MAX_LINKS {
            let Ok(next) = fs::read_link(&target) else { return Self::replacing(target) };
            target = folder_of(&target).join(next);
        }
        Err(io::Error::new(io::ErrorKind::InvalidInput, "its symbolic links lead in a circle"))
    }

    /// As [`create`](Self::create), but a symbolic link is itself replaced.
    pub(crate) fn replacing(target: PathBuf) -> io::Result<Self> {
        let (file, temporary) = temporary_for(&target)?;
        Ok(AtomicFile { out: BufWriter::with_capacity(1 << 18, file), temporary, target })
    }

    /// Puts the file in place durably. Returns its size in bytes.
    pub fn commit(mut self) -> io::Result<u64> {
        let size = self.sync()?;
        self.rename().map(|()| size)
    }

    /// The first half of a commit: all the bytes reach the disk. Returns their number.
    pub(crate) fn sync(&mut self) -> io::Result<u64> {
        self.out.flush()?;
        self.out.get_ref().sync_all()?;
        Ok(self.out.get_ref().metadata()?.len())
    }

    /// The second half. The file stays open, and so locked, until it has its final name.
    pub(crate) fn rename(self) -> io::Result<()> {
        self.temporary.persist(&self.target)?;
        sync_folder(folder_of(&self.target))
    }

    /// Where the bytes are until the commit.
    pub(crate) fn temporary_path(&self) -> &Path {
        &self.temporary
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_for(target: &Path) -> io::Result<(File, TempPath)> {
    let old = fs::metadata(target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
    }
    remove_leftovers(folder_of(target));
    loop {
        let (file, path) = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .suffix(TEMPORARY_SUFFIX)
            .make_in(folder_of(target), |path| File::create_new(path))?
            .into_parts();
        // Where locks are not supported, nothing is ever taken for a leftover.
        let _ = file.lock();
        // Just before the lock, another writer may have taken it for one.
        if path.try_exists()? {
            if let Some(old) = &old {
                // Some file systems have no permissions to set.
                let _ = file.set_permissions(old.permissions());
            }
            return Ok((file, path));
        }
    }
}

/// Removes the temporary files of killed writers, as far as it can.
pub(crate) fn remove_leftovers(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_temporary = entry.file_name().to_str().is_some_and(|name| {
            name.starts_with(TEMPORARY_PREFIX) && name.ends_with(TEMPORARY_SUFFIX)
        });
        if is_temporary
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Makes a rename or a removal durable, where the system has a way to.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}
