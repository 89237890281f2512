//! An index of many documents.
//!
//! A collection keeps each small document as its own XML, compressed, and a large one as an index
//! does. A dictionary says which documents hold which names, values and words. A query looks up
//! the documents that can match, and reads those just as it would read the files, so its results
//! are the same.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use probxml_store::dictionary::{Bound, Dictionary, Numbering, Postings};
use probxml_store::{Part, Store};
use serde::{Deserialize, Serialize};

use crate::files::{Move, StoredPath, Watch, absolute};
use crate::metadata::{self, PartInfo};
use crate::reading::{Reader, Settings};
use crate::{Error, ErrorKind, Result};

/// The metadata of the whole file. Fields may be added, with defaults; none may change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Catalogue {
    pub(crate) read: Settings,
    /// The folder that it was written in.
    pub(crate) home: Option<StoredPath>,
    /// The folders that it was made from.
    pub(crate) folders: Vec<StoredPath>,
    pub(crate) watch: Watch,
    pub(crate) documents: usize,
    /// Which parts are the segments of the dictionary, ascending. The last part is the numbering,
    /// and all others are documents.
    pub(crate) segments: Vec<usize>,
    /// How many files could not be read, and what was wrong with the first.
    pub(crate) failures: Option<(usize, String)>,
}

/// An open collection. Clones share it.
#[derive(Clone)]
pub(crate) struct Collection(Arc<Inner>);

struct Inner {
    store: Store,
    file: Option<PathBuf>,
    catalogue: Catalogue,
    moved: Move,
    reader: Reader,
}

impl Collection {
    pub(crate) fn open(store: Store, file: Option<&Path>) -> Result<Self> {
        let catalogue: Catalogue = metadata::decode(&store, store.metadata())?;
        let folders = catalogue.folders.iter().map(|folder| &**folder);
        let moved = Move::new(catalogue.home.as_deref(), file)
            .with_folders(folders, || PartInfo::some_paths(&store));
        let (reader, file) = (Reader::new(&catalogue.read)?, file.map(absolute));
        Ok(Collection(Arc::new(Inner { store, file, catalogue, moved, reader })))
    }

    pub(crate) fn name(&self) -> &str {
        self.0.store.name()
    }

    pub(crate) fn store(&self) -> &Store {
        &self.0.store
    }

    /// The absolute path of its file, if it has one.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    pub(crate) fn catalogue(&self) -> &Catalogue {
        &self.0.catalogue
    }

    pub(crate) fn moved(&self) -> &Move {
        &self.0.moved
    }

    /// What its XML is read with.
    pub(crate) fn reader(&self) -> &Reader {
        &self.0.reader
    }

    pub(crate) fn dictionary(&self) -> Result<Dictionary> {
        Ok(Dictionary::open(self.store(), self.catalogue().segments.iter().copied())?)
    }

    /// For each serial number of the dictionary, the part that holds its document.
    pub(crate) fn numbering(&self) -> Result<Numbering> {
        let last = self.store().part_count()?.saturating_sub(1);
        Ok(Numbering::open(&self.store().part(last)?)?)
    }

    /// The parts that hold documents, in order.
    pub(crate) fn document_parts(&self) -> Result<impl Iterator<Item = usize>> {
        let all = 0..self.store().part_count()?.saturating_sub(1);
        Ok(all.filter(|part| self.catalogue().segments.binary_search(part).is_err()))
    }

    /// These of its documents, in order, or else all.
    pub(crate) fn entries(&self, only: Option<Postings>) -> Result<Vec<Entry>> {
        let entry =
            |part, bound| Entry { collection: self.clone(), part, bound, info: OnceLock::new() };
        let Some(postings) = only else {
            return Ok(self.document_parts()?.map(|part| entry(part, None)).collect());
        };
        let (numbering, mut entries) =
            (self.numbering()?, Vec::with_capacity(postings.iter().len()));
        for (serial, bound) in postings.iter() {
            entries.extend(numbering.place(serial)?.map(|part| entry(part, Some(bound))));
        }
        entries.sort_unstable_by_key(|entry| entry.part);
        Ok(entries)
    }

    /// Checks every byte, and that each document can be unpacked.
    pub(crate) fn verify(&self) -> Result<()> {
        self.store().verify()?;
        self.dictionary()?.verify()?;
        self.numbering()?;
        self.entries(None)?.iter().try_for_each(|entry| entry.content().map(drop))
    }
}

/// One document of a collection. Nothing of it is read until it is asked for.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) collection: Collection,
    part: usize,
    /// The most that the probability of an answer can be, if the dictionary was asked.
    pub(crate) bound: Option<Bound>,
    info: OnceLock<Arc<Result<PartInfo>>>,
}

/// How a collection holds a document.
pub(crate) enum Held {
    Xml(Vec<u8>),
    Indexed(Box<Part>),
}

impl Entry {
    /// What it was made from, with the paths at which those files should be now.
    pub(crate) fn info(&self) -> Result<&PartInfo> {
        let decode = || PartInfo::of(self.collection.store(), self.part, self.collection.moved());
        self.info.get_or_init(|| Arc::new(decode())).as_ref().as_ref().map_err(Error::clone)
    }

    /// The bytes that it takes in the collection.
    pub(crate) fn stored_bytes(&self) -> u64 {
        self.collection.store().part(self.part).map_or(0, |part| part.byte_len())
    }

    pub(crate) fn content(&self) -> Result<Held> {
        let (part, len) =
            (self.collection.store().part(self.part)?, self.info()?.source.record.xml_bytes());
        let Some(packed) = part.raw()? else { return Ok(Held::Indexed(part.into())) };
        unpack(packed, len).map(Held::Xml).map_err(|error| {
            let message =
                format!("{} is damaged in part {}: {error}", self.collection.name(), self.part);
            Error::new(ErrorKind::Storage, message)
        })
    }
}

/// XML up to this size is kept as it is: parsing it takes about as long as opening an index.
pub(crate) const MAX_PACKED: u64 = 1 << 20;

#[cfg(feature = "collections")]
pub(crate) fn pack(xml: &[u8]) -> Result<Vec<u8>> {
    zstd::bulk::compress(xml, zstd::DEFAULT_COMPRESSION_LEVEL)
        .map_err(|e| Error::new(ErrorKind::Io, e))
}

#[cfg(feature = "collections")]
fn unpack(packed: &[u8], len: u64) -> Result<Vec<u8>> {
    use std::cell::RefCell;
    // Setting one up takes as long as unpacking a page.
    thread_local!(static UNPACKER: RefCell<zstd::bulk::Decompressor<'static>> = RefCell::default());
    let capacity = len.min(MAX_PACKED) as usize;
    let xml = UNPACKER.with_borrow_mut(|unpacker| unpacker.decompress(packed, capacity));
    xml.map_err(|error| Error::new(ErrorKind::Storage, error))
}

#[cfg(not(feature = "collections"))]
pub(crate) fn pack(_: &[u8]) -> Result<Vec<u8>> {
    Err(Error::not_built("collections"))
}

#[cfg(not(feature = "collections"))]
fn unpack(_: &[u8], _: u64) -> Result<Vec<u8>> {
    Err(Error::not_built("collections"))
}
