//! What is counted while scores are read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Entry {
    pub(super) method: Method,
    pub(super) counts: Counts,
}

/// How scores were read: by a format, or by one of the user's rules.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Method {
    #[serde(skip_serializing_if = "is_default")]
    pub(super) rule: Option<String>,
    /// The format's name, so that a format of a later release can still be shown.
    pub(super) format: String,
    /// Words for a scale that is not the usual one.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) scale: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) floor: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) is_mapped: bool,
}

/// Unless they say otherwise, the fields count elements.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Counts {
    #[serde(skip_serializing_if = "is_default")]
    pub(super) files: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) files_without_scores: u64,
    /// Files with readings of the same text at several levels.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) files_with_levels: u64,
    /// All that a score was looked for on.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) elements: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) scored: u64,
    /// With the score 0.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) zero: u64,
    /// With a score below the floor.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) floored: u64,
    /// With a negative score that stands for none.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) unknown: u64,
    /// Without a score: taken as certain, given 0, or given the score of what holds them.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) certain: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) outranked: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) inherited: u64,
    /// With a score, but replaced by a correction.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) corrected: u64,
    /// Groups of alternatives with neither scores nor ranks.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) groups_in_order: u64,
    /// Groups that were raised to a member's score, and members that were lowered to a group's.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) raised: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) lowered: u64,
    /// With a score that Tesseract miswrote, and with one that it may have.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) miswritten: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) maybe_miswritten: u64,
    /// Readings that stand in the world of the reading that they compete with.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) inseparable: u64,
    /// Scores that were not used, by what they are called.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) unused: BTreeMap<String, u64>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What the unused scores that another format reads are called.
pub(super) const PEPTIDE_PROPHET: &str = "PeptideProphet's probability";
pub(super) const I_PROPHET: &str = "iProphet's probability";

impl Counts {
    pub(super) fn add_unused(&mut self, name: &str, count: u64) {
        if count > 0 {
            let sum = self.unused.entry(name.to_owned()).or_default();
            *sum = sum.saturating_add(count);
        }
    }

    pub(super) fn add(&mut self, other: &Counts) {
        macro_rules! add {
            ($($field:ident)*) => {
                // The pattern has no `..`, so that a new field cannot be forgotten.
                let Counts { $($field,)* unused } = other;
                $(self.$field = self.$field.saturating_add(*$field);)*
                unused.iter().for_each(|(name, count)| self.add_unused(name, *count));
            };
        }
        add!(files files_without_scores files_with_levels elements scored zero floored unknown
            certain outranked inherited corrected groups_in_order raised lowered miswritten
            maybe_miswritten inseparable);
    }
}
