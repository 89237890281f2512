//! All that a model of recognised text has learnt.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::edits::weighted;
use super::lattice::{EditScorer, EditWeights, Tables};
use super::readings::{ReadingFeatures, Readings};
use super::spaces::{SpaceFeatures, space_features};
use crate::calibration::word::{Detail, Word};

/// A model from fewer words of truth comes with a warning.
pub(crate) const ENOUGH_WORDS: usize = 1500;
/// A less probable join of two words counts as none.
const LEAST_JOIN: f32 = 0.003;

/// The weights for words with one level of detail.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weights {
    pub(crate) edits: EditWeights,
    pub(crate) readings: ReadingFeatures,
    /// The power to which the probabilities of the readings are raised, before they are scaled to 1.
    pub(crate) sharpness: f32,
    pub(crate) spaces: SpaceFeatures,
}

/// The files that a model was learnt from, to tell when others are unlike them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Origins {
    pub(crate) formats: BTreeSet<String>,
    pub(crate) engines: BTreeSet<String>,
    pub(crate) lines: usize,
    pub(crate) words: usize,
    /// The share of recognised words, in lines that were not counted, that are among its true words.
    pub(crate) familiar_share: f32,
}

#[derive(Debug)]
pub(crate) struct Parameters {
    pub(crate) origins: Origins,
    pub(crate) tables: Tables,
    /// By rising detail, and never empty.
    pub(crate) levels: Vec<(Detail, Weights, EditScorer)>,
}

impl Parameters {
    pub(crate) fn new(origins: Origins, tables: Tables, levels: Vec<(Detail, Weights)>) -> Self {
        let with_scorer = |(detail, weights): (Detail, Weights)| {
            let scorer = EditScorer::new(&tables, weights.edits);
            (detail, weights, scorer)
        };
        let levels = levels.into_iter().map(with_scorer).collect();
        Parameters { origins, tables, levels }
    }

    /// The level that serves words with this much detail.
    pub(crate) fn level(&self, detail: Detail) -> &(Detail, Weights, EditScorer) {
        self.levels.iter().rfind(|level| level.0 <= detail).unwrap_or(&self.levels[0])
    }

    /// Finds the readings of a word, and their probabilities.
    pub(crate) fn read(&self, word: &Word, readings: &mut Readings) {
        let (_, weights, scorer) = self.level(word.detail());
        readings.propose(&self.tables, scorer, word);
        readings.weigh(&weights.readings, weights.sharpness);
    }

    /// The probability that two words are truly one, unless it is negligible.
    pub(crate) fn join(&self, before: &Word, after: &Word) -> Option<f32> {
        let features = space_features(&self.tables.statistics.language, before, after)?;
        let weights = &self.level(before.detail().min(after.detail())).1;
        let probability = 1.0 / (1.0 + (-weighted(&weights.spaces, &features)).exp());
        (probability >= LEAST_JOIN).then_some(probability)
    }
}
