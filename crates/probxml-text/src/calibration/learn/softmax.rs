//! Fitting a softmax over alternatives (a conditional logit) by Newton's method.
//!
//! In each case, one of some alternatives was right. An alternative's probability is in proportion
//! to the exponential of the weighted sum of its features. The weights maximise the likelihood of
//! the right alternatives, under a Gaussian prior that matters only while there are few cases.

use crate::calibration::model::edits::weighted;
use crate::calibration::model::readings::normalise;

/// The precision of the prior on each weight.
pub(super) const PRECISION: f64 = 2.0;
const MOST_STEPS: usize = 30;
/// The fit ends when a step promises less gain in log likelihood than this.
const SMALL_GAIN: f64 = 0.05;
/// Less probable alternatives are left out of the curvature, which only guides the steps.
const NEGLIGIBLE: f32 = 1e-3;

#[derive(Debug)]
struct Case {
    /// The index just past its alternatives.
    end: usize,
    right: usize,
    weight: f32,
}

#[derive(Debug, Default)]
pub(super) struct Cases<const N: usize> {
    alternatives: Vec<[f32; N]>,
    cases: Vec<Case>,
}

struct Slope<const N: usize> {
    loss: f64,
    gradient: [f64; N],
    curvature: [[f64; N]; N],
}

impl<const N: usize> Slope<N> {
    /// Solves curvature × step = gradient. The matrix is positive definite, so it needs no pivoting.
    fn newton_step(&self) -> [f64; N] {
        let (mut rows, mut step) = (self.curvature, self.gradient);
        for pivot in 0..N {
            let (pivot_row, pivot_value) = (rows[pivot], step[pivot]);
            for other in (0..N).filter(|&other| other != pivot) {
                let factor = rows[other][pivot] / pivot_row[pivot];
                rows[other]
                    .iter_mut()
                    .zip(pivot_row)
                    .for_each(|(own, entry)| *own -= factor * entry);
                step[other] -= factor * pivot_value;
            }
        }
        std::array::from_fn(|i| step[i] / rows[i][i])
    }
}

impl<const N: usize> Cases<N> {
    /// Adds a case that counts `weight` times. `right` is an index into `alternatives`.
    pub(super) fn push(&mut self, alternatives: &[[f32; N]], right: usize, weight: f32) {
        self.alternatives.extend_from_slice(alternatives);
        self.cases.push(Case { end: self.alternatives.len(), right, weight });
    }

    /// The most probable weights, if each is normal around `prior` with this precision.
    pub(super) fn fit(&self, prior: [f32; N], precision: f64) -> [f32; N] {
        let (mut weights, mut slope) = (prior, self.slope(&prior, &prior, precision));
        let mut length = 1.0;
        for _ in 0..MOST_STEPS {
            let step = slope.newton_step();
            let gain: f64 = step.iter().zip(slope.gradient).map(|(step, slope)| step * slope).sum();
            if length * gain < SMALL_GAIN {
                break;
            }
            let tried = std::array::from_fn(|i| weights[i] - (length * step[i]) as f32);
            let there = self.slope(&tried, &prior, precision);
            if there.loss < slope.loss {
                (weights, slope, length) = (tried, there, (2.0 * length).min(1.0));
            } else {
                length /= 4.0;
            }
        }
        weights
    }

    /// For each alternative of each case, its probability and whether it was right.
    pub(super) fn outcomes(&self, weights: &[f32; N]) -> Vec<(f64, bool)> {
        let (mut outcomes, mut shares) = (Vec::new(), Vec::new());
        for case in &self.cases {
            probxml_model::interrupt::checkpoint();
            shares.clear();
            shares.extend(
                self.alternatives[outcomes.len()..case.end]
                    .iter()
                    .map(|own| weighted(weights, own)),
            );
            normalise(&mut shares);
            outcomes.extend(
                (0..).zip(&shares).map(|(index, &share)| (share.into(), index == case.right)),
            );
        }
        outcomes
    }

    /// The negative log posterior with its first and second derivatives.
    fn slope(&self, weights: &[f32; N], prior: &[f32; N], precision: f64) -> Slope<N> {
        let offset: [f64; N] = std::array::from_fn(|i| f64::from(weights[i] - prior[i]));
        let mut loss = precision * offset.iter().map(|own| own * own).sum::<f64>() / 2.0;
        let mut gradient = offset.map(|own| precision * own);
        let mut curvature = [[0.0f32; N]; N];
        let (mut start, mut shares) = (0, Vec::new());
        for case in &self.cases {
            probxml_model::interrupt::checkpoint();
            let alternatives =
                &self.alternatives[std::mem::replace(&mut start, case.end)..case.end];
            shares.clear();
            shares.extend(alternatives.iter().map(|features| weighted(weights, features)));
            let right_score = shares[case.right];
            let log_sum = normalise(&mut shares);
            loss += f64::from(case.weight * (log_sum - right_score));
            let mut mean = [0.0; N];
            for (features, &share) in alternatives.iter().zip(&shares) {
                add_scaled(&mut mean, features, share);
            }
            for (i, right) in alternatives[case.right].iter().enumerate() {
                gradient[i] += f64::from(case.weight * (mean[i] - right));
            }
            for (features, &share) in alternatives.iter().zip(&shares) {
                if share * case.weight > NEGLIGIBLE {
                    let centred: [f32; N] = std::array::from_fn(|i| features[i] - mean[i]);
                    for (row, &own) in curvature.iter_mut().zip(&centred) {
                        add_scaled(row, &centred, case.weight * share * own);
                    }
                }
            }
        }
        // Sums of single floats are a little off, so a larger diagonal keeps the matrix definite.
        let entry = |i: usize, j: usize| match f64::from(curvature[i][j]) {
            own if i == j => own * 1.0001 + precision,
            own => own,
        };
        Slope {
            loss,
            gradient,
            curvature: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
        }
    }
}

#[inline]
fn add_scaled<const N: usize>(sum: &mut [f32; N], values: &[f32; N], factor: f32) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
