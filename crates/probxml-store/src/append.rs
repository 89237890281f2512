//! Adding to a large file in place, all at once or not at all.
//!
//! An update that keeps most of a file writes only its new parts, and then a new directory,
//! checksums, metadata and trailer, after the old trailer. No old byte changes, so readers that have
//! the file open are not disturbed. New readers look for the trailer at the end of the file, so the
//! end must make sense at every moment:
//!
//! 1. A *marker* is written just past where the new trailer will be. It says "the file really ends
//!    at the old length", and is small enough to appear all at once.
//! 2. The new bytes fill the gap before the marker, and are synced.
//! 3. The file is cut just before the marker, which makes the new trailer its end.
//!
//! A writer that is killed leaves the marker, and the next one cuts the file back first.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use crate::{Error, Store, frame};

/// The marker starts at a multiple of this, so that it never spans two pages.
const MARKER_ALIGNMENT: u64 = 64;

/// Whether the file at `path` may be written in place. Another name for it may be a backup, and
/// Windows cuts no file that is mapped.
pub(crate) fn is_possible(path: &Path) -> bool {
    #[cfg(unix)]
    return File::options().write(true).open(path).is_ok_and(|file| {
        use std::os::unix::fs::MetadataExt;
        file.metadata().is_ok_and(|about| about.nlink() == 1)
    });
    #[cfg(not(unix))]
    return false;
}

/// Appends the file `tail` to the store at `path`, which must still have the digest `old`. The
/// result has the digest `new`. Returns its size.
pub(crate) fn append(path: &Path, tail: &Path, old: u64, new: u64) -> Result<u64, Error> {
    let failed = || Error::io("write", path);
    let mut file = File::options().write(true).open(path).map_err(failed())?;
    file.lock().map_err(failed())?;
    let current = Store::open(path)?;
    if current.digest() == new {
        return Ok(current.byte_len());
    }
    let is_ours = crate::load::is_same_file(
        &file.metadata().map_err(failed())?,
        &path.metadata().map_err(failed())?,
    );
    if current.digest() != old || !is_ours {
        return Err(Error::Conflict { file: path.display().to_string() });
    }
    let start = current.byte_len();
    write_tail(&mut file, start, tail).map_err(|error| {
        // The marker, if it was written, hides the rest anyway.
        let _ = file.set_len(start);
        failed()(error)
    })
}

fn write_tail(file: &mut File, start: u64, tail: &Path) -> io::Result<u64> {
    let mut tail = File::open(tail)?;
    let end = start + tail.metadata()?.len();
    file.set_len(start)?;
    file.seek(SeekFrom::Start(end.next_multiple_of(MARKER_ALIGNMENT)))?;
    file.write_all(&frame::marker(start))?;
    file.sync_all()?;
    file.seek(SeekFrom::Start(start))?;
    io::copy(&mut tail, file)?;
    file.sync_all()?;
    file.set_len(end)?;
    file.sync_all().map(|()| end)
}
