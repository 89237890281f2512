//! The numbers that counts are made of.

use probxml_model::{Float, Fraction, Semiring, Viterbi};

/// A non-negative number. There is no subtraction, so small probabilities keep their digits.
pub(crate) trait Weight: Semiring + Send + Sync {
    /// 0 if the divisor is.
    fn over(&self, divisor: &Self) -> Self;
}

impl Weight for Float {
    #[inline]
    fn over(&self, divisor: &Self) -> Self {
        if Float::is_zero(*divisor) { Float::ZERO } else { *self / *divisor }
    }
}

impl Weight for Fraction {
    fn over(&self, divisor: &Self) -> Self {
        self.checked_div(divisor).unwrap_or(Fraction::ZERO)
    }
}

impl Weight for Viterbi {
    fn over(&self, divisor: &Self) -> Self {
        self.probability().over(&divisor.probability()).into()
    }
}

/// The weights with which something is false and true. Keeping both saves taking `1 − p`.
#[derive(Clone)]
pub(crate) struct Odds<W>(pub(crate) [W; 2]);

impl<W: Weight> Odds<W> {
    pub(crate) fn certain(value: bool) -> Self {
        Odds([W::zero(), W::one()]).negated_if(!value)
    }

    pub(crate) fn of(probability: &Fraction) -> Self {
        Odds([W::of(&probability.complement()), W::of(probability)])
    }

    pub(crate) fn negated_if(mut self, negated: bool) -> Self {
        self.0.swap(0, usize::from(negated));
        self
    }

    /// The conjunction with something independent.
    pub(crate) fn and(&self, other: &Self) -> Self {
        let [no, yes] = &self.0;
        Odds([no.plus(&yes.times(&other.0[0])), yes.times(&other.0[1])])
    }

    /// The odds that are `cases[0]` where this is false, and `cases[1]` where it is true.
    pub(crate) fn mix(&self, cases: [Self; 2]) -> Self {
        let term = |case: usize, value: usize| self.0[case].times(&cases[case].0[value]);
        let mixed = Odds([0, 1].map(|value| term(0, value).plus(&term(1, value))));
        // What is certain is freed of the rounding that adding up its weight has left.
        mixed.0.iter().position(W::is_zero).map_or(mixed, |never| Self::certain(never == 0))
    }

    pub(crate) fn bits(&self) -> u64 {
        self.0[0].bits().max(self.0[1].bits())
    }
}
