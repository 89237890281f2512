//! Replacing a file all at once or not at all.
//!
//! The new bytes go to a hidden temporary file beside the target, which is synced and renamed.
//! A writer holds a lock on its temporary file, so one that can be locked is a killed writer's.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::folder::Claim;
use crate::{EncodedPart, Error, Role, Writer};

const TEMPORARY_PREFIX: &str = ".probxml-";
const TEMPORARY_SUFFIX: &str = ".tmp";

/// Writes a store to a file, which changes only at [`commit`](Self::commit), and then all at once.
/// Dropping the writer, a kill or a full disk leaves the old file whole.
#[derive(Debug)]
pub struct FileWriter {
    writer: Writer<BufWriter<File>>,
    temporary: TempPath,
    target: PathBuf,
    claim: Option<Claim>,
}

impl FileWriter {
    /// Starts a file that will replace whatever regular file is at `path`, and take over its
    /// permissions. A symbolic link is followed.
    pub fn create(path: impl AsRef<Path>, role: Role) -> Result<Self, Error> {
        let path = path.as_ref();
        let resolved = if path.is_symlink() { fs::canonicalize(path).ok() } else { None };
        Self::start(resolved.unwrap_or_else(|| path.to_owned()), role, None)
    }

    pub(crate) fn start(target: PathBuf, role: Role, claim: Option<Claim>) -> Result<Self, Error> {
        let (file, temporary) = temporary_for(&target).map_err(Error::io("write", &target))?;
        let writer = Writer::new(BufWriter::with_capacity(1 << 18, file), role);
        Ok(FileWriter { writer, temporary, target, claim })
    }

    /// Appends a part.
    pub fn add(&mut self, part: &EncodedPart) -> Result<(), Error> {
        self.writer.add(part).map_err(Error::io("write", &self.target))
    }

    /// Ends the store with its metadata, and puts it in place durably. Returns its size in bytes.
    pub fn commit(self, metadata: &[u8]) -> Result<u64, Error> {
        let FileWriter { writer, temporary, target, claim } = self;
        let failed = || Error::io("write", &target);
        // The file stays open, and so locked, until it has its final name.
        let out = writer.finish(metadata).map_err(failed())?;
        out.get_ref().sync_all().map_err(failed())?;
        let size = out.get_ref().metadata().map_err(failed())?.len();
        let _folder_lock = claim.map(|claim| claim.confirm(&temporary)).transpose()?;
        temporary.persist(&target).map_err(|refusal| failed()(refusal.error))?;
        sync_folder(folder_of(&target)).map_err(failed())?;
        Ok(size)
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
