//! Reading a file that another program may be writing.

use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use probxml_store::{FileBytes, Store, has_signature};
use serde::Deserialize;
use xxhash_rust::xxh3::Xxh3;

use super::record::ContentHash;
use super::{Record, Version};
use crate::interrupt::hash;
use crate::reading::Reader;
use crate::{Error, ErrorKind, Result};

/// A write sets the file's time as it begins, and some file systems round that to two seconds. So
/// a file this new may change without its time showing it, and is hashed before and after.
const UNSETTLED: Duration = Duration::from_secs(5);

/// What a file turned out to hold.
pub(crate) enum Loaded<'a> {
    Xml(XmlFile<'a>),
    Stored(Store),
}

impl<'a> Loaded<'a> {
    pub(crate) fn from_path(path: &'a Path) -> Result<Self> {
        let bytes = FileBytes::load(path).map_err(|error| Error::io("read", path, error))?;
        Ok(match has_signature(&bytes) {
            true => Loaded::Stored(Store::from_file_bytes(bytes, path.to_string_lossy())?),
            false => Loaded::Xml(XmlFile::File(path, Box::new(bytes))),
        })
    }

    pub(crate) fn from_memory(name: &str, bytes: &Arc<Vec<u8>>) -> Result<Self> {
        Ok(match has_signature(bytes) {
            true => Loaded::Stored(Store::from_bytes(bytes.to_vec(), name)?),
            false => Loaded::Xml(XmlFile::Memory(bytes.clone(), None)),
        })
    }
}

/// The bytes of an XML document, gzipped or not. They can be had only through
/// [`read`](Self::read), so that no result rests on bytes that changed meanwhile.
pub(crate) enum XmlFile<'a> {
    File(&'a Path, Box<FileBytes>),
    /// With the record of the archive or file that they came out of, if any.
    Memory(Arc<Vec<u8>>, Option<Box<Record>>),
}

impl XmlFile<'_> {
    /// Runs `work` on the bytes, and fails instead if the file changed before it was done.
    pub(crate) fn read<T>(&self, work: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        let (path, file) = match self {
            XmlFile::Memory(bytes, _) => return work(bytes),
            XmlFile::File(_, file) if !file.is_mapped() => return work(file),
            XmlFile::File(path, file) => (path, file),
        };
        let age = file.metadata().and_then(|about| about.modified().ok()?.elapsed().ok());
        let before = age.is_some_and(|age| age < UNSETTLED).then(|| hash(file, 0));
        // Bytes that change after they were checked can break what the reader relies on.
        let outcome = catch_unwind(AssertUnwindSafe(|| work(file)));
        if before.is_some_and(|before| before != hash(file, 0)) || !file.is_unchanged() {
            return Err(Error::io("read", path, "it changed while it was read"));
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Hashes it.
    pub(crate) fn version(&self, reader: &Reader) -> Result<Version> {
        self.read(|bytes| Version::of(bytes, reader))
    }

    /// What to record of it, once it has been read as this version.
    pub(crate) fn record(&self, version: Version) -> Record {
        match self {
            XmlFile::File(path, file) => match file.metadata().filter(|about| about.is_file()) {
                Some(about) => Record::of_file(path, about, version),
                None => Record::of_bytes(file.len() as u64, version),
            },
            XmlFile::Memory(_, Some(record)) => Record { version, ..(**record).clone() },
            XmlFile::Memory(bytes, None) => Record::of_bytes(bytes.len() as u64, version),
        }
    }
}

impl Version {
    /// The version of a file with these bytes. Its content is hashed without its gzip.
    pub(crate) fn of(bytes: &[u8], reader: &Reader) -> Result<Self> {
        let hash =
            if probxml_xml::is_packed(bytes) { hash_unpacked(bytes)? } else { hash(bytes, 0) };
        Ok(Version { fingerprint: reader.fingerprint(bytes), content: Some(ContentHash(hash)) })
    }
}

/// The version of the XML at `path` now, or of the XML that the index there was made from.
pub(crate) fn current_version(path: &Path, reader: &Reader) -> Result<Version> {
    match Loaded::from_path(path)? {
        Loaded::Xml(file) => file.version(reader),
        Loaded::Stored(store) => {
            let mut json = serde_json::Deserializer::from_slice(store.metadata());
            Version::deserialize(&mut json).map_err(|error| Error::new(ErrorKind::Storage, error))
        }
    }
}

/// Hashes a piece at a time, since a large file may not fit in memory once it is unpacked.
fn hash_unpacked(bytes: &[u8]) -> Result<u128> {
    let (mut source, mut hasher, mut piece) =
        (probxml_xml::unpacked(bytes), Xxh3::new(), [0; 1 << 15]);
    loop {
        probxml_model::interrupt::checkpoint();
        match source.read(&mut piece).map_err(|error| error.downcast::<probxml_xml::ReadError>()) {
            Ok(0) => return Ok(hasher.digest128()),
            Ok(length) => hasher.update(&piece[..length]),
            Err(Ok(bad_input)) => return Err(bad_input.into()),
            Err(Err(other)) => return Err(Error::new(ErrorKind::Io, other)),
        }
    }
}
