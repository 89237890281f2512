//! What a view file says about itself, as JSON. Fields may be added, with defaults; none may change.

use std::time::UNIX_EPOCH;

use probxml_rewrite::ViewKind;
use serde::{Deserialize, Serialize};

use crate::document::hex;
use crate::input::{Input, absolute};
use crate::reading::Settings;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    #[default]
    Plain,
    Copy,
    Provenance,
}

impl From<Kind> for ViewKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Plain => ViewKind::Plain,
            Kind::Copy => ViewKind::Copy,
            Kind::Provenance => ViewKind::Provenance,
        }
    }
}

/// All that is needed to make the view again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub(super) xpath: String,
    pub(super) kind: Kind,
    /// The absolute paths of its files and folders, unless some source was not a file.
    pub(super) paths: Option<Vec<String>>,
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
    /// The sum of the fingerprints of its documents, so their order does not count.
    #[serde(with = "hex")]
    pub(super) fingerprint: u128,
    pub(super) documents: usize,
    pub(super) results: usize,
    pub(super) nested: bool,
    /// Whether some probability has no fraction.
    pub(super) floats_only: bool,
    /// The bytes that a plain view would not need.
    pub(super) provenance_bytes: u64,
}

/// The metadata of one part: the document that it was made from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// As it was given.
    pub(crate) file: String,
    pub(crate) path: Option<String>,
    #[serde(with = "hex")]
    pub(crate) fingerprint: u128,
    pub(crate) bytes: u64,
    /// Seconds and nanoseconds since 1970.
    pub(crate) modified: Option<(u64, u32)>,
}

fn stamp(path: &str) -> Option<(u64, Option<(u64, u32)>)> {
    let about = std::fs::metadata(path).ok()?;
    let since = about.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    Some((about.len(), since.map(|since| (since.as_secs(), since.subsec_nanos()))))
}

impl Origin {
    /// Taken before the file is read, so that a change during the reading shows later.
    pub(super) fn before_reading(input: &Input) -> Self {
        let path = input.path().filter(|path| path.is_file()).map(absolute);
        let (bytes, modified) = path.as_deref().and_then(stamp).unwrap_or((input.size(), None));
        Origin { file: input.name(), path, fingerprint: 0, bytes, modified }
    }

    /// Whether the file is there with another size or time. The file is not opened.
    pub(crate) fn looks_changed(&self) -> bool {
        self.path.as_deref().and_then(stamp).is_some_and(|now| now != (self.bytes, self.modified))
    }
}
