//! What a view file says about itself, as JSON. Fields may be added, with defaults; none may change.

use probxml_rewrite::{Entanglement, ViewKind};
use serde::{Deserialize, Serialize};

use crate::files::{StoredPath, Watch, hex};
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
    /// A hash of the fingerprints in the order of the parts, or 0. Where two views agree in it,
    /// their parts of one document have one number.
    #[serde(default)]
    pub(super) order: u64,
    /// How each of the recipe's paths was named, where that was relative.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) names: Vec<Option<String>>,
    /// Only if there are too many documents to look at each one's file.
    #[serde(default, skip_serializing_if = "Watch::is_empty")]
    pub(super) watch: Watch,
    pub(super) documents: usize,
    pub(super) results: usize,
    pub(super) nested: bool,
    /// Whether some probability has no fraction.
    pub(super) floats_only: bool,
    /// The bytes that a plain view would not need.
    pub(super) provenance_bytes: u64,
    /// The events in the way of formulas, in any of its documents.
    #[serde(default, skip_serializing_if = "Entanglement::is_empty")]
    pub(super) entangled: Entanglement,
}

fn is_zero(sum: &u128) -> bool {
    *sum == 0
}
