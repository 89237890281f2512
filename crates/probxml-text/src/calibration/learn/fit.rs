//! Fitting a model: first the weights of edits, then those of the readings that these propose.

use rayon::prelude::*;

use super::fit_edits::fit_edits;
use super::folds::{Fold, folds, tables};
use super::softmax::{Cases, PRECISION};
use crate::calibration::likeness::is_familiar;
use crate::calibration::measure::{calibration_error, reliability_of_hits};
use crate::calibration::model::language::Language;
use crate::calibration::model::lattice::{EditScorer, EditWeights};
use crate::calibration::model::parameters::{Origins, Parameters, Weights};
use crate::calibration::model::readings::{READING_FEATURES, ReadingFeatures, Readings};
use crate::calibration::model::spaces::{SPACE_FEATURES, SpaceFeatures, space_features};
use crate::calibration::word::{Detail, Line};

/// The powers that are tried for [`Weights::sharpness`].
const SHARPNESSES: [f32; 7] = [1.0, 1.05, 1.1, 1.15, 1.2, 1.25, 1.3];

/// Learns from the lines of some files, with weights for each of these levels of detail.
pub(super) fn learn(files: &[Vec<&Line>], details: &[Detail], origins: Origins) -> Parameters {
    let (folds, tables) = (folds(files), tables(&files.concat()));
    let fit = |&detail: &Detail| {
        let edits = fit_edits(&folds, detail);
        let (readings, sharpness) =
            fit_readings(&folds, detail, edits, &tables.statistics.language);
        (detail, Weights { edits, readings, sharpness, spaces: fit_spaces(&folds, detail) })
    };
    let levels = details.par_iter().map(fit).collect();
    Parameters::new(Origins { familiar_share: familiar_share(&folds), ..origins }, tables, levels)
}

fn familiar_share(folds: &[Fold<'_>]) -> f32 {
    let (mut words, mut familiar, mut text) = (0, 0, String::new());
    for fold in folds {
        for example in fold.lines.iter().copied().flatten() {
            let characters = example.word.characters.iter().copied();
            familiar +=
                usize::from(is_familiar(&fold.tables.statistics.language, characters, &mut text));
            words += 1;
        }
    }
    familiar as f32 / words.max(1) as f32
}

/// The weights of readings, and their sharpness. `language` has all the true words.
///
/// The weights make the probabilities come true over all readings. But some of those are no words,
/// and nobody searches for them, so the hits of real words are right more often than their
/// probabilities say. The sharpness is the one that leaves the least of the two errors together.
fn fit_readings(
    folds: &[Fold<'_>],
    detail: Detail,
    edits: EditWeights,
    language: &Language,
) -> (ReadingFeatures, f32) {
    let (mut cases, mut readings) = (Cases::default(), Readings::default());
    // For each alternative: whether it is a real word, or `None` for "some other word".
    let mut is_real = Vec::new();
    for fold in folds {
        let scorer = EditScorer::new(&fold.tables, edits);
        for (word, example) in fold.examples(detail) {
            probxml_model::interrupt::checkpoint();
            readings.propose(&fold.tables, &scorer, &word);
            let (count, mut right) = (readings.beam.paths.len(), None);
            for reading in 0..count {
                let text = readings.folded(reading);
                right = right.or((text == example.truth).then_some(reading));
                is_real.push(Some(language.log_share(text).is_some()));
            }
            is_real.push(None);
            cases.push(&readings.features, right.unwrap_or(count), 1.0);
        }
    }
    let weights = cases.fit(READING_FEATURES.map(|feature| feature.1), PRECISION);
    let error = |sharpness: f32| {
        let outcomes = cases.outcomes(&weights.map(|weight| sharpness * weight));
        let among = |is_counted: fn(Option<bool>) -> bool| {
            let counted = outcomes.iter().zip(&is_real).filter(|(_, real)| is_counted(**real));
            calibration_error(&reliability_of_hits(counted.map(|(outcome, _)| *outcome)))
        };
        among(|real| real.is_some()).hypot(among(|real| real == Some(true)))
    };
    let tried = SHARPNESSES.map(|sharpness| (error(sharpness), sharpness));
    (weights, tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |best| best.1))
}

fn fit_spaces(folds: &[Fold<'_>], detail: Detail) -> SpaceFeatures {
    let mut cases = Cases::default();
    for fold in folds {
        for pair in fold.lines.iter().flat_map(|line| line.windows(2)) {
            probxml_model::interrupt::checkpoint();
            let [before, after] =
                [0, 1].map(|i| pair[i].word.reduced_to(detail.min(Detail::Scores)));
            if let Some(joined) = space_features(&fold.tables.statistics.language, &before, &after)
            {
                cases.push(&[SpaceFeatures::default(), joined], pair[0].is_joined.into(), 1.0);
            }
        }
    }
    cases.fit(SPACE_FEATURES.map(|feature| feature.1), PRECISION)
}
