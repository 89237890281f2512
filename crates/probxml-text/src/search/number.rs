//! The two kinds of number that a search computes with.

use probxml_model::{Float, Fraction, Probability};

pub(super) trait Number: Clone + Into<Probability> {
    const ONE: Self;

    fn of(fraction: &Fraction) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    /// The size in machine words, for numbers that grow.
    fn words(&self) -> usize;
}

impl Number for Float {
    const ONE: Self = Float::ONE;

    #[inline]
    fn of(fraction: &Fraction) -> Self {
        fraction.to_float()
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
    #[inline]
    fn words(&self) -> usize {
        0
    }
}

impl Number for Fraction {
    const ONE: Self = Fraction::ONE;

    fn of(fraction: &Fraction) -> Self {
        fraction.clone()
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn words(&self) -> usize {
        (self.bits() / 64) as usize
    }
}

/// Adds to a sum that is `None` while it has no term. That is not the same as a sum of 0: a match
/// that the scores rule out is still listed.
#[inline]
pub(super) fn add<N: Number>(sum: &mut Option<N>, term: N) {
    *sum = Some(match sum {
        Some(sum) => sum.plus(&term),
        None => term,
    });
}
