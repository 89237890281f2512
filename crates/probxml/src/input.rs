//! One document that was named or found, and how to open it.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use probxml_store::Store;

use crate::collection::{Entry, Held};
use crate::files::{Archive, Loaded, Record, Version, XmlFile, listing};
use crate::reading::Reader;
use crate::{Document, Error, Result};

#[derive(Clone)]
pub(crate) enum Input {
    Path(PathBuf),
    Bytes(String, Arc<Vec<u8>>),
    Document(Document),
    /// An archive, its path if it has one, and the number of a member.
    Member(Arc<(Archive, Option<PathBuf>)>, usize),
    Entry(Entry),
    /// A part of a folder, an archive or a collection that could not be listed.
    Unreadable(Box<Error>),
}

/// An input that is ready to be queried.
pub(crate) enum Opened<'a> {
    /// Not yet parsed, so that a query can keep only what it needs. It must be read with this
    /// reader, which for a collection's document is the collection's own.
    Xml(XmlFile<'a>, &'a Reader),
    Document(Document),
}

impl Input {
    pub(crate) fn name(&self) -> String {
        match self {
            Input::Path(path) => path.to_string_lossy().into_owned(),
            Input::Bytes(name, _) => name.clone(),
            Input::Document(document) => document.name().to_owned(),
            Input::Member(archive, member) => archive.0.name_of(*member),
            Input::Entry(entry) => {
                entry.info().map_or(entry.collection.name(), |i| &i.file).to_owned()
            }
            Input::Unreadable(error) => error.file().unwrap_or_default().to_owned(),
        }
    }

    /// Its path, if it is a file or folder by itself.
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Input::Path(path) = self { Some(path) } else { None }
    }

    /// The file that is opened for it, and its name in there if that holds many documents.
    pub(crate) fn outer_file(&self) -> (Option<&Path>, Option<&str>) {
        match self {
            Input::Path(path) => (Some(path), None),
            Input::Member(archive, n) => (archive.1.as_deref(), Some(&archive.0.members[*n].name)),
            Input::Entry(entry) => (entry.collection.file(), entry.info().ok().map(|i| &*i.file)),
            Input::Bytes(..) | Input::Document(_) | Input::Unreadable(_) => (None, None),
        }
    }

    /// The bytes that reading it takes, as far as that is known.
    pub(crate) fn size(&self) -> u64 {
        match self {
            Input::Path(path) => fs::metadata(path).map_or(0, |about| about.len()),
            Input::Bytes(_, bytes) => bytes.len() as u64,
            Input::Member(archive, member) => archive.0.members[*member].bytes,
            Input::Entry(entry) => entry.stored_bytes(),
            Input::Document(_) | Input::Unreadable(_) => 0,
        }
    }

    /// Opens an index, but leaves XML as bytes.
    pub(crate) fn open<'a>(&'a self, reader: &'a Reader) -> Result<Opened<'a>> {
        let loaded = match self {
            Input::Path(path) => Loaded::from_path(path)?,
            Input::Bytes(name, bytes) => Loaded::from_memory(name, bytes)?,
            Input::Document(document) => return Ok(Opened::Document(document.clone())),
            Input::Member(archive, member) => {
                let bytes = Arc::new(archive.0.read(*member)?);
                Loaded::Xml(XmlFile::Memory(bytes, Some(member_record(archive, *member).into())))
            }
            Input::Entry(entry) => return open_entry(entry, reader),
            Input::Unreadable(error) => return Err((**error).clone()),
        };
        match loaded {
            Loaded::Xml(file) => Ok(Opened::Xml(file, reader)),
            Loaded::Stored(store) => {
                Document::from_index(self.name(), self.path(), store, reader).map(Opened::Document)
            }
        }
    }

    /// Opens an index, or reads XML whole.
    pub(crate) fn document(&self, reader: &Reader) -> Result<Document> {
        self.open(reader)?.document(self.name())
    }

    /// The stored file that it is, if it is one. A pipe is not looked into.
    pub(crate) fn store(&self) -> Option<Result<Store>> {
        match self {
            Input::Path(path) if path.is_file() && listing::is_stored(path) => {
                Some(Store::open(path).map_err(Error::from))
            }
            Input::Bytes(name, bytes) => match Loaded::from_memory(name, bytes) {
                Ok(Loaded::Xml(_)) => None,
                Ok(Loaded::Stored(store)) => Some(Ok(store)),
                Err(error) => Some(Err(error)),
            },
            _ => None,
        }
    }
}

/// The record of a member, but for its version.
fn member_record((archive, path): &(Archive, Option<PathBuf>), member: usize) -> Record {
    let (file, version) = (archive.file(), Version::default());
    let whole = match path.as_deref().zip(file.metadata()) {
        Some((path, about)) => Record::of_file(path, about, version),
        None => Record::of_bytes(file.len() as u64, version),
    };
    whole.of_member(Some(archive.members[member].clone()))
}

/// Options for reading that are given with a query apply to the XML that a collection keeps.
/// Without any, the collection's own do.
fn open_entry<'a>(entry: &'a Entry, reader: &'a Reader) -> Result<Opened<'a>> {
    let (info, own) = (entry.info()?, entry.collection.reader());
    let reader = if reader.settings.digest().is_none() { own } else { reader };
    match entry.content()? {
        Held::Xml(bytes) => {
            let record = Some(info.source.record.clone().into());
            Ok(Opened::Xml(XmlFile::Memory(Arc::new(bytes), record), reader))
        }
        Held::Indexed(_) if reader.settings != own.settings => {
            Err(Error::options_for_index(&info.file))
        }
        Held::Indexed(part) => {
            let stored = (entry.collection.store().clone(), *part);
            Ok(Opened::Document(Document::from_part(
                info.file.clone(),
                info.source.clone(),
                stored,
            )))
        }
    }
}

impl Opened<'_> {
    /// The whole document. XML is parsed now, and called `name`.
    pub(crate) fn document(&self, name: String) -> Result<Document> {
        match self {
            Opened::Xml(file, reader) => Document::from_xml(name, file, reader),
            Opened::Document(document) => Ok(document.clone()),
        }
    }

    /// The record of its XML, which is hashed and not parsed.
    pub(crate) fn record(&self) -> Result<Record> {
        match self {
            Opened::Xml(file, reader) => Ok(file.record(file.version(reader)?)),
            Opened::Document(document) => Ok(document.source_info().record.clone()),
        }
    }

    /// The index that it is in, if it is not XML.
    pub(crate) fn store(&self) -> Option<&Store> {
        match self {
            Opened::Xml(..) => None,
            Opened::Document(document) => document.store(),
        }
    }
}
