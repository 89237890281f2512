//! How well probabilities rank, and how well they come true.

use serde::Serialize;

/// A probability, and whether what it was given to turned out right.
pub(super) type Outcome = (f64, bool);

/// Less probable hits are so many that they would hide the error of the rest.
pub(super) const LEAST_BINNED: f64 = 0.05;
const BINS: usize = 10;

/// The hits whose probabilities fall in one tenth of the scale: a point of a reliability plot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bin {
    /// How many there are.
    pub hits: usize,
    /// Their mean probability.
    pub probability: f64,
    /// The share of them that were right.
    pub right: f64,
}

/// The mean, over all `relevant` items, of the precision at the rank where each is found. Equal
/// probabilities share the last of their ranks, and an item that is never found counts as 0.
pub(super) fn average_precision(outcomes: &mut [Outcome], relevant: usize) -> f64 {
    outcomes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut seen, mut right, mut sum) = (0, 0, 0.0);
    for tied in outcomes.chunk_by(|a, b| a.0 == b.0) {
        let found = tied.iter().filter(|outcome| outcome.1).count();
        (seen, right) = (seen + tied.len(), right + found);
        sum += found as f64 * right as f64 / seen as f64;
    }
    sum / relevant.max(1) as f64
}

/// The bins that have any hits.
pub(super) fn reliability(outcomes: impl IntoIterator<Item = Outcome>) -> Vec<Bin> {
    let mut bins = [Bin::default(); BINS];
    for (probability, is_right) in outcomes {
        let bin = &mut bins[((probability * BINS as f64) as usize).min(BINS - 1)];
        bin.hits += 1;
        bin.probability += probability;
        bin.right += f64::from(u8::from(is_right));
    }
    let mean = |Bin { hits, probability, right }| Bin {
        hits,
        probability: probability / hits as f64,
        right: right / hits as f64,
    };
    bins.into_iter().filter(|bin| bin.hits > 0).map(mean).collect()
}

/// [`reliability`] for the hits of a search.
pub(super) fn reliability_of_hits(outcomes: impl IntoIterator<Item = Outcome>) -> Vec<Bin> {
    reliability(outcomes.into_iter().filter(|outcome| outcome.0 >= LEAST_BINNED))
}

/// The mean gap between probability and share right, over the hits.
pub(super) fn calibration_error(bins: &[Bin]) -> f64 {
    let gaps = bins.iter().map(|bin| bin.hits as f64 * (bin.probability - bin.right).abs());
    gaps.fold(0.0, |sum, gap| sum + gap)
        / bins.iter().map(|bin| bin.hits).sum::<usize>().max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn average_precision_follows_its_definition() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let outcome = |_| (f64::from(random.u8(0..5)) / 4.0, random.bool());
            let mut all: Vec<Outcome> = (0..seed % 20).map(outcome).collect();
            let right_from = |least: f64| all.iter().filter(|o| o.0 >= least && o.1).count() as f64;
            let precision =
                |least| right_from(least) / all.iter().filter(|o| o.0 >= least).count() as f64;
            let relevant = right_from(0.0) + 2.0;
            let expected =
                all.iter().filter(|o| o.1).map(|o| precision(o.0)).sum::<f64>() / relevant;
            assert!(
                (average_precision(&mut all, relevant as usize) - expected).abs() < 1e-12,
                "seed {seed}"
            );
        }
    }

    #[test]
    fn the_error_weighs_each_bin_by_its_hits() {
        let outcomes = [(0.01, true), (0.25, false), (1.0, true), (0.9, true), (0.95, false)];
        let expected = (0.25 + 3.0 * (0.95 - 2.0 / 3.0)) / 4.0;
        assert!((calibration_error(&reliability_of_hits(outcomes)) - expected).abs() < 1e-12);
    }
}
