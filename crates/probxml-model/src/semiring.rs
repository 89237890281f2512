//! The numbers that folds, counts of formulas and searches compute with.

use crate::{Float, Fraction};

/// A commutative semiring: weights that can be added and multiplied.
///
/// A run of a document weighs the product of the outcomes it takes, and a set of runs weighs the sum
/// of its members. With probabilities that is the probability of the set. With `bool` it says
/// whether the set has a run, and with `max` for `plus` it finds the best one.
/// The example `semiring` of `probxml-eval` counts runs.
///
/// Both operations must be associative and commutative, and `times` must distribute over `plus`.
/// There is no subtraction: the complement of a probability is taken exactly, before
/// [`of`](Self::of) sees it.
pub trait Semiring: Clone {
    /// Whether the weights of the outcomes of every choice add up to [`one`](Self::one). A choice
    /// that makes no difference is then skipped. `false` is always correct.
    const SUMS_TO_ONE: bool = false;

    /// The weight of no run.
    fn zero() -> Self;

    /// The weight of a run that makes no choice.
    fn one() -> Self;

    /// The weight of an outcome with this probability. 0 must give `zero`, and 1 must give `one`.
    fn of(probability: &Fraction) -> Self;

    /// The weight of either of two sets of runs that share none.
    fn plus(&self, other: &Self) -> Self;

    /// The weight of two independent things together.
    fn times(&self, other: &Self) -> Self;

    /// Whether this is [`zero`](Self::zero).
    fn is_zero(&self) -> bool;

    /// The size of a weight that can grow, so that a budget can limit it.
    #[inline]
    fn bits(&self) -> u64 {
        0
    }
}

/// Probabilities in floats.
impl Semiring for Float {
    const SUMS_TO_ONE: bool = true;

    #[inline]
    fn zero() -> Self {
        Float::ZERO
    }
    #[inline]
    fn one() -> Self {
        Float::ONE
    }
    #[inline]
    fn of(probability: &Fraction) -> Self {
        probability.to_float()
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
    fn is_zero(&self) -> bool {
        Float::is_zero(*self)
    }
}

/// Exact probabilities.
impl Semiring for Fraction {
    const SUMS_TO_ONE: bool = true;

    #[inline]
    fn zero() -> Self {
        Fraction::ZERO
    }
    #[inline]
    fn one() -> Self {
        Fraction::ONE
    }
    #[inline]
    fn of(probability: &Fraction) -> Self {
        probability.clone()
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    #[inline]
    fn is_zero(&self) -> bool {
        Fraction::is_zero(self)
    }
    #[inline]
    fn bits(&self) -> u64 {
        Fraction::bits(self)
    }
}

/// Whether something is possible.
impl Semiring for bool {
    const SUMS_TO_ONE: bool = true;

    #[inline]
    fn zero() -> Self {
        false
    }
    #[inline]
    fn one() -> Self {
        true
    }
    #[inline]
    fn of(probability: &Fraction) -> Self {
        !probability.is_zero()
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        *self || *other
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        *self && *other
    }
    #[inline]
    fn is_zero(&self) -> bool {
        !*self
    }
}

/// The probability of the best single run, as in Viterbi's algorithm: sums are replaced by maxima.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Viterbi(Float);

impl Viterbi {
    /// The probability of the run.
    #[inline]
    pub fn probability(self) -> Float {
        self.0
    }
}

impl From<Float> for Viterbi {
    #[inline]
    fn from(probability: Float) -> Self {
        Viterbi(probability)
    }
}

impl Semiring for Viterbi {
    #[inline]
    fn zero() -> Self {
        Viterbi(Float::ZERO)
    }
    #[inline]
    fn one() -> Self {
        Viterbi(Float::ONE)
    }
    #[inline]
    fn of(probability: &Fraction) -> Self {
        Viterbi(probability.to_float())
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Viterbi(self.0.max(other.0))
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        Viterbi(self.0 * other.0)
    }
    #[inline]
    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}
