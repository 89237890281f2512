//! The JSON in which an index or a part of a view describes its document.
//!
//! Fields may be added, with defaults. None may change.

use probxml_store::{Role, Store};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::files::{Record, StoredPath};
use crate::message::{Control, Message};
use crate::remarks::Remarks;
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
        if store.role() != Role::Index {
            let message = Message::from("this is a view, not a document; pass its folder to ");
            let error = Error::new(ErrorKind::Argument, message.control(Control::Views));
            return Err(error.in_file(store.name()));
        }
        decode(store, store.metadata())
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
