//! Learning a monotone map from score to probability, by isotonic regression.
//!
//! The answers are sorted by score, and neighbouring groups are pooled until a higher score is right
//! more often. The map runs in straight lines through each pool's mean score and share right, so it
//! keeps the order of the scores between the first pool and the last.

use probxml_xml::ScoreMap;
use serde::{Deserialize, Serialize};

use super::measure::{Bin, Outcome, calibration_error, reliability};
use crate::error::TextError;

const FEWEST_ANSWERS: usize = 30;
const ENOUGH_ANSWERS: usize = 300;
const FOLDS: usize = 5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Origins {
    answers: usize,
    /// The formats or rules by which the scores were read. Empty if that is not known.
    read_as: Vec<String>,
}

/// A map from the scores that some program writes to probabilities that come true.
#[derive(Clone, Debug, PartialEq)]
pub struct ScoreModel {
    pub(super) origins: Origins,
    pub(super) map: ScoreMap,
}

/// How well a [`ScoreModel`] does. Each answer was judged by a map that was learnt without it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScoreReport {
    /// How many answers were marked.
    pub answers: usize,
    /// How many of them as right.
    pub right: usize,
    /// The mean gap between score and share right, in ten bins.
    pub calibration_error_of_scores: f64,
    /// The same for the map's probabilities.
    pub calibration_error: f64,
    /// The points of the map's reliability plot.
    pub reliability: Vec<Bin>,
    /// Why the map or these figures may mislead.
    pub warnings: Vec<String>,
}

impl ScoreModel {
    /// Learns from scores between 0 and 1, each with whether its answer was right. `read_as` names
    /// the formats or rules by which they were read, for [`read_as`](Self::read_as).
    pub fn learn(
        answers: &[(f64, bool)],
        read_as: &[String],
    ) -> Result<(ScoreModel, ScoreReport), TextError> {
        let _span = tracing::debug_span!("learn_scores", answers = answers.len()).entered();
        let (count, right) = (answers.len(), answers.iter().filter(|answer| answer.1).count());
        if let Some((bad, _)) = answers.iter().find(|answer| !(0.0..=1.0).contains(&answer.0)) {
            return Err(TextError::Truth(format!("the score {bad} is not between 0 and 1")));
        }
        if count < FEWEST_ANSWERS || right == 0 || right == count {
            return Err(TextError::Truth(format!(
                "there is too little truth: {right} answers are marked right and {} wrong, and a map \
                 needs some of each and {FEWEST_ANSWERS} in all",
                count - right
            )));
        }
        // A fixed shuffle, since a table may be sorted by its marks.
        let fold_of = |index: usize| {
            ((index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize % FOLDS
        };
        let mut held_out = Vec::new();
        for fold in 0..FOLDS {
            let part = |is_own| {
                answers
                    .iter()
                    .enumerate()
                    .filter(move |(i, _)| (fold_of(*i) == fold) == is_own)
                    .map(|own| *own.1)
            };
            let map = fit(part(false).collect());
            held_out.extend(part(true).map(|(score, is_right)| (map.at(score), is_right)));
        }
        let (map, bins) = (fit(answers.to_vec()), reliability(held_out));
        let mut warnings = Vec::new();
        if count < ENOUGH_ANSWERS {
            warnings.push(format!(
                "there is too little truth for a steady map: {count} answers, where {ENOUGH_ANSWERS} or more are advisable"
            ));
        }
        let scores = || answers.iter().map(|answer| answer.0);
        let (lowest, highest) = (scores().fold(1.0, f64::min), scores().fold(0.0, f64::max));
        if lowest > 0.2 || highest < 0.8 {
            warnings.push(format!(
                "the marked answers have scores from {lowest} to {highest} only, so beyond those the map is a guess"
            ));
        }
        if map.at(lowest) >= map.at(highest) && lowest < highest {
            warnings.push("a higher score is not right more often, so these scores say nothing, or the marks are reversed".into());
        }
        let report = ScoreReport {
            answers: count,
            right,
            calibration_error_of_scores: calibration_error(&reliability(answers.iter().copied())),
            calibration_error: calibration_error(&bins),
            reliability: bins,
            warnings,
        };
        Ok((
            ScoreModel { origins: Origins { answers: count, read_as: read_as.to_vec() }, map },
            report,
        ))
    }

    /// A model of a map that was made in some other way.
    pub fn from_map(map: ScoreMap) -> Self {
        ScoreModel { origins: Origins { answers: 0, read_as: Vec::new() }, map }
    }

    /// The map, to give to [`ReadOptions::score_map`](probxml_xml::ReadOptions::score_map).
    pub fn map(&self) -> &ScoreMap {
        &self.map
    }

    /// The formats or rules by which the scores were read, if that is known. The map says nothing
    /// about other scores.
    pub fn read_as(&self) -> &[String] {
        &self.origins.read_as
    }
}

#[derive(Clone, Copy, Debug)]
struct Pool {
    count: f64,
    scores: f64,
    right: f64,
}

/// Pools adjacent violators. The scores ascend, and each has a share right and a weight.
fn pools(groups: impl Iterator<Item = Pool>) -> Vec<Pool> {
    let mut pools: Vec<Pool> = Vec::new();
    for mut pool in groups {
        while let Some(last) =
            pools.pop_if(|last| last.right * pool.count >= pool.right * last.count)
        {
            pool = Pool {
                count: last.count + pool.count,
                scores: last.scores + pool.scores,
                right: last.right + pool.right,
            };
        }
        pools.push(pool);
    }
    pools
}

fn fit(mut answers: Vec<Outcome>) -> ScoreMap {
    answers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let group = |equal: &[Outcome]| {
        let (count, right) = (equal.len() as f64, equal.iter().filter(|own| own.1).count() as f64);
        Pool { count, scores: count * equal[0].0, right }
    };
    // Half a right and half a wrong answer in each pool keep it from 0 and 1, which no sample shows.
    let softened = pools(answers.chunk_by(|a, b| a.0 == b.0).map(group))
        .into_iter()
        .map(|pool| Pool { right: pool.count * (pool.right + 0.5) / (pool.count + 1.0), ..pool });
    let rounded = |number: f64| (number * 1e6).round() / 1e6;
    let point = |pool: Pool| {
        (rounded(pool.scores / pool.count), rounded(pool.right / pool.count).clamp(1e-6, 0.999_999))
    };
    let mut points: Vec<_> = pools(softened).into_iter().map(point).collect();
    points.dedup_by(|later, kept| later.0 <= kept.0);
    ScoreMap::new(&points).expect("pools ascend in score and in share right")
}

#[cfg(test)]
mod tests {
    use super::{Pool, pools};

    /// The isotonic fit at `i` is the highest, over starts up to `i`, of the lowest mean to any end.
    #[test]
    fn pooling_gives_the_isotonic_regression() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let right: Vec<f64> =
                (0..random.usize(1..12)).map(|_| random.u8(0..2).into()).collect();
            let pooled = pools(right.iter().map(|&right| Pool { count: 1.0, scores: 0.0, right }));
            let fitted =
                pooled.iter().flat_map(|pool| vec![pool.right / pool.count; pool.count as usize]);
            let mean = |from: usize, to: usize| {
                right[from..=to].iter().sum::<f64>() / (to - from + 1) as f64
            };
            for (i, own) in fitted.enumerate() {
                let lowest = |from| (i..right.len()).map(|to| mean(from, to)).fold(1.0, f64::min);
                assert!(
                    (own - (0..=i).map(lowest).fold(0.0, f64::max)).abs() < 1e-12,
                    "seed {seed}"
                );
            }
        }
    }
}
