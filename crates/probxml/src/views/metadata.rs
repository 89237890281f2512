//! What a view file says about itself, as JSON. Fields may be added, with defaults; none may change.

use probxml_rewrite::ViewKind;
use serde::{Deserialize, Serialize};

use crate::files::{Record, StoredPath, hex};
use crate::metadata::SourceInfo;
use crate::reading::Settings;
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum StoredKind {
    #[default]
    Plain,
    Copy,
    Provenance,
}

impl From<StoredKind> for ViewKind {
    fn from(kind: StoredKind) -> Self {
        match kind {
            StoredKind::Plain => ViewKind::Plain,
            StoredKind::Copy => ViewKind::Copy,
            StoredKind::Provenance => ViewKind::Provenance,
        }
    }
}

impl TryFrom<ViewKind> for StoredKind {
    type Error = Error;

    fn try_from(kind: ViewKind) -> Result<Self> {
        let all = [StoredKind::Plain, StoredKind::Copy, StoredKind::Provenance];
        let unknown =
            || Error::new(ErrorKind::Argument, format!("a {kind:?} view cannot be stored"));
        all.into_iter().find(|&stored| ViewKind::from(stored) == kind).ok_or_else(unknown)
    }
}

/// All that is needed to make the view again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub(super) xpath: String,
    pub(super) kind: StoredKind,
    /// The absolute paths of its files and folders, unless some source was not a file.
    pub(super) paths: Option<Vec<StoredPath>>,
    pub(super) read: Settings,
    /// Whether fractions must be kept, however long.
    pub(super) exact: bool,
    pub(super) state_budget: Option<usize>,
}

/// The metadata of the whole file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Summary {
    #[serde(flatten)]
    pub(super) recipe: Recipe,
    /// The folder that the view was written in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) home: Option<StoredPath>,
    /// The sum of the fingerprints of its documents, so their order does not count.
    #[serde(with = "hex")]
    pub(super) fingerprint: u128,
    /// The same sum over those whose scoring is corrected. Views can be joined if both sums agree.
    #[serde(default, with = "hex", skip_serializing_if = "is_zero")]
    pub(super) corrected: u128,
    pub(super) documents: usize,
    pub(super) results: usize,
    pub(super) nested: bool,
    /// Whether some probability has no fraction.
    pub(super) floats_only: bool,
    /// The bytes that a plain view would not need.
    pub(super) provenance_bytes: u64,
}

fn is_zero(sum: &u128) -> bool {
    *sum == 0
}

/// The metadata of one part: the document that it was made from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PartInfo {
    /// As it was given.
    pub(crate) file: String,
    #[serde(flatten)]
    pub(crate) source: SourceInfo,
    /// The index that was read in place of the XML.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) index: Option<Box<Record>>,
}

impl PartInfo {
    pub(crate) fn fingerprint(&self) -> u128 {
        self.source.record.version.fingerprint
    }

    /// The records of the XML and of any index.
    pub(crate) fn records(&self) -> impl Iterator<Item = &Record> {
        [&self.source.record].into_iter().chain(self.index.as_deref())
    }

    /// Changes the paths of the XML and of any index.
    pub(super) fn map_paths(&mut self, mut change: impl FnMut(&StoredPath) -> StoredPath) {
        for record in [&mut self.source.record].into_iter().chain(self.index.as_deref_mut()) {
            record.path = record.path.as_ref().map(&mut change);
        }
    }
}
