//! Writing output without destroying a document, an index or a view.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use probxml_store::{AtomicFile, Role, Store, has_signature};

use crate::{Error, ErrorKind, Result};

/// So many leading bytes tell a document from other text.
const SNIFF_LEN: u64 = 1024;

/// What a file holds that would be a loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holds {
    /// XML or HTML, gzipped or not.
    Document,
    /// An index, or a stored file that is too damaged to tell.
    Index,
    /// A view.
    View,
    /// A zip or tar file.
    Archive,
}

/// What the regular file at `path` holds. `None` for any other content, and for no file.
pub fn holds(path: impl AsRef<Path>) -> Option<Holds> {
    let path = path.as_ref();
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(SNIFF_LEN).read_to_end(&mut start)).ok()?;
    if File::open(path).is_ok_and(crate::files::is_archive) {
        return Some(Holds::Archive);
    }
    if !has_signature(&start) {
        return probxml_xml::looks_like_document(&start).then_some(Holds::Document);
    }
    let is_view = Store::open(path).is_ok_and(|store| store.role() == Role::View);
    Some(if is_view { Holds::View } else { Holds::Index })
}

/// Fails if the file at `path` holds a document, an index or a view, unless that is `allowed`.
///
/// A shell turns `-o *.xml` into an output and an input that are both documents. This catches it.
pub fn allow_only(path: impl AsRef<Path>, allowed: Option<Holds>) -> Result<()> {
    let what = match holds(&path).filter(|&found| Some(found) != allowed) {
        None => return Ok(()),
        Some(Holds::Document) => "a document",
        Some(Holds::Index) => "an index",
        Some(Holds::View) => "a view",
        Some(Holds::Archive) => "an archive",
    };
    let message =
        format!("this is {what}, which would be lost; write to another file, or remove it first");
    Err(Error::new(ErrorKind::Argument, message).in_file(&path.as_ref().to_string_lossy()))
}

/// Whether two paths name one file that exists, through any symbolic or hard links.
pub fn is_same_file(first: impl AsRef<Path>, second: impl AsRef<Path>) -> bool {
    crate::files::identity::is_same_file(first.as_ref(), second.as_ref())
}

/// Runs `write` on the file at `path`. A regular file keeps its permissions, and is replaced only
/// once all is written and on the disk. A pipe or a device is written to as it is.
pub fn write(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if fs::metadata(&path).is_ok_and(|about| !about.is_file()) {
        let mut out = BufWriter::new(File::create(path)?);
        return write(&mut out).and_then(|()| out.flush());
    }
    let mut out = AtomicFile::create(path)?;
    write(&mut out)?;
    out.commit().map(drop)
}
