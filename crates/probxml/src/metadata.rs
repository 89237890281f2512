//! The JSON in which an index or a part of a view describes its document.
//!
//! Fields may be added, with defaults. None may change.

use std::path::{Path, PathBuf};

use probxml_rewrite::Entanglement;
use probxml_store::{Role, Store};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::files::{Move, Record, StoredPath, Version};
use crate::message::{Control, Message};
use crate::remarks::{Remarks, Scoring};
use crate::{Error, ErrorKind, Result};

/// Which XML a document was read from, and how.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SourceInfo {
    #[serde(flatten)]
    pub(crate) record: Record,
    /// A hash of the options for reading, unless they were the defaults.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) options: Option<u64>,
    #[serde(flatten)]
    pub(crate) remarks: Remarks,
}

/// The metadata of an index.
#[derive(Serialize, Deserialize)]
pub(crate) struct IndexInfo {
    #[serde(flatten)]
    pub(crate) source: SourceInfo,
    /// The folder that the index was written in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) home: Option<StoredPath>,
}

impl IndexInfo {
    pub(crate) fn of(store: &Store) -> Result<Self> {
        if store.role() == Role::Collection {
            let message = "this is an index of many documents; give it an ending that is not XML's";
            return Err(Error::new(ErrorKind::Argument, message).in_file(store.name()));
        }
        if store.role() != Role::Index {
            let message = Message::from("this is a view, not a document; pass its folder to ");
            let error = Error::new(ErrorKind::Argument, message.control(Control::Views));
            return Err(error.in_file(store.name()));
        }
        decode(store, store.metadata())
    }
}

/// The metadata of one document's part in a view or a collection.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PartInfo {
    /// As it was given.
    pub(crate) file: String,
    #[serde(flatten)]
    pub(crate) source: SourceInfo,
    /// The index or collection that was read in place of the XML.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) index: Option<Box<Record>>,
    #[serde(default, skip_serializing_if = "Tally::is_empty")]
    pub(crate) tally: Tally,
}

/// A part's share of what a view says about itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Tally {
    pub(crate) results: usize,
    pub(crate) nested: bool,
    pub(crate) floats_only: bool,
    pub(crate) provenance_bytes: u64,
    #[serde(skip_serializing_if = "Entanglement::is_empty")]
    pub(crate) entangled: Entanglement,
}

impl Tally {
    fn is_empty(&self) -> bool {
        *self == Tally::default()
    }
}

impl PartInfo {
    /// That of a stored part, with the paths at which its files should be now.
    pub(crate) fn of(store: &Store, part: usize, moved: &Move) -> Result<Self> {
        let mut info: PartInfo = decode(store, store.part(part)?.metadata()?)?;
        if moved.is_some() {
            info.map_paths(|path| StoredPath(moved.follow(path)));
        }
        Ok(info)
    }

    /// The recorded paths of some of a store's documents, from all over it.
    pub(crate) fn some_paths(store: &Store) -> Vec<PathBuf> {
        let count = store.part_count().unwrap_or(0);
        let infos =
            (0..count).step_by(count / 32 + 1).map(|n| Self::of(store, n, &Move::default()));
        infos.filter_map(|info| Some(info.ok()?.outer_record().path.clone()?.0)).collect()
    }

    pub(crate) fn fingerprint(&self) -> u128 {
        self.source.record.version.fingerprint
    }

    /// Equal for parts that were made from equal p-documents, and so can be joined.
    pub(crate) fn joining_key(&self) -> (u128, bool) {
        (self.fingerprint(), self.source.remarks.scoring == Scoring::Corrected)
    }

    /// The records of the XML and of any index.
    pub(crate) fn records(&self) -> impl Iterator<Item = &Record> {
        [&self.source.record].into_iter().chain(self.index.as_deref())
    }

    /// The record of the file that was opened.
    pub(crate) fn outer_record(&self) -> &Record {
        self.index.as_deref().unwrap_or(&self.source.record)
    }

    /// Changes the paths of the XML and of any index.
    pub(crate) fn map_paths(&mut self, mut change: impl FnMut(&StoredPath) -> StoredPath) {
        for record in [&mut self.source.record].into_iter().chain(self.index.as_deref_mut()) {
            record.path = record.path.as_ref().map(&mut change);
        }
    }

    /// The name of its XML or index, if that is still there and has changed.
    pub(crate) fn changed_file(
        &self,
        version_at: impl Fn(&Path) -> Option<Version>,
    ) -> Option<String> {
        self.records().find_map(|record| {
            let path = record.path.as_deref()?;
            let was_named = std::ptr::eq(record, self.outer_record()) && record.member.is_none();
            let name = || if was_named { self.file.clone() } else { path.display().to_string() };
            record.has_changed(path, || version_at(path)).then(name)
        })
    }
}

pub(crate) fn encode(metadata: &impl Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(metadata).map_err(|error| Error::new(ErrorKind::Storage, error))
}

pub(crate) fn decode<T: DeserializeOwned>(store: &Store, bytes: &[u8]) -> Result<T> {
    serde_json::from_slice(bytes).map_err(|error| {
        let message = format!("{} is damaged in its metadata: {error}", store.name());
        Error::new(ErrorKind::Storage, message)
    })
}
