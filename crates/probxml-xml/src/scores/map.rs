//! A monotone map from scores to probabilities.

use std::sync::Arc;

use probxml_model::Fraction;

use crate::ParseOptionError;

/// A mapped score is rounded to this many parts, and is exact from then on.
const PARTS: u64 = 1_000_000_000;

/// Turns scores into probabilities, never putting a lower score above a higher one.
///
/// It runs in straight lines between its points, and level beyond the first and the last. A score
/// is first brought to the scale from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct ScoreMap(Arc<[(f64, f64)]>);

// No point is NaN.
impl Eq for ScoreMap {}

impl ScoreMap {
    /// From pairs of a score and its probability. The scores must rise, the probabilities must not
    /// fall, and all must be from 0 to 1.
    pub fn new(points: &[(f64, f64)]) -> Result<Self, ParseOptionError> {
        let is_in_range =
            points.iter().flat_map(|&(a, b)| [a, b]).all(|n| (0.0..=1.0).contains(&n));
        if points.is_empty() || !is_in_range || !points.is_sorted_by(|a, b| a.0 < b.0 && a.1 <= b.1)
        {
            let why = "a map needs points from 0 to 1, whose scores rise and whose probabilities do not fall";
            return Err(ParseOptionError(why.to_owned()));
        }
        Ok(ScoreMap(points.into()))
    }

    /// The pairs of a score and its probability.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// The probability for a score.
    pub fn at(&self, score: f64) -> f64 {
        let next = self.0.partition_point(|point| point.0 <= score);
        let (low, high) = (self.0[next.saturating_sub(1)], self.0[next.min(self.0.len() - 1)]);
        let way = if low.0 < high.0 { (score - low.0) / (high.0 - low.0) } else { 0.0 };
        (low.1 + way * (high.1 - low.1)).min(high.1)
    }

    pub(super) fn apply(&self, score: &Fraction) -> Fraction {
        let parts = (self.at(score.to_float().to_f64()) * PARTS as f64).round() as u64;
        Fraction::new(parts.min(PARTS), PARTS).expect("the denominator is not 0")
    }
}
