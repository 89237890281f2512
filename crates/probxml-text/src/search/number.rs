//! The two kinds of number that a search computes with.

use probxml_model::{Float, Fraction, Probability, Semiring};

pub(super) trait Number: Semiring + Into<Probability> {
    /// The size in machine words, for numbers that grow.
    #[inline]
    fn words(&self) -> usize {
        (self.bits() / 64) as usize
    }
}

impl Number for Float {}
impl Number for Fraction {}

/// Adds to a sum that is `None` while it has no term. That is not the same as a sum of 0: a match
/// that the scores rule out is still listed.
#[inline]
pub(super) fn add<N: Number>(sum: &mut Option<N>, term: N) {
    *sum = Some(match sum {
        Some(sum) => sum.plus(&term),
        None => term,
    });
}
