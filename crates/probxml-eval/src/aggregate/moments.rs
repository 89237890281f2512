//! The mean and the variance of a sum, in constant space.
//!
//! The variance is carried itself, and not as a mean of squares. So it is a sum of positive terms,
//! and keeps its digits where it is small beside the square of the mean.

use std::marker::PhantomData;

use super::algebra::{Algebra, NOT_EXACT, Share};
use super::mean::Mean;
use super::quantity::{Quantity, Real, Signed};
use super::{Decimal, Statistics};
use crate::{EvalError, Options};

#[derive(Clone)]
pub(super) struct Moment<W> {
    pub(super) mean: Mean<W>,
    pub(super) variance: W,
}

pub(super) struct Moments<W> {
    most_bits: u64,
    is_too_long: bool,
    weight: PhantomData<W>,
}

impl<W: Real> Moments<W> {
    pub(super) fn new(options: &Options) -> Self {
        Moments { most_bits: options.fraction_bits, is_too_long: false, weight: PhantomData }
    }

    #[inline]
    fn checked(&mut self, mean: Mean<W>, variance: W) -> Moment<W> {
        self.is_too_long |= mean.bits().max(variance.bits()) > self.most_bits;
        if self.is_too_long { self.nothing() } else { Moment { mean, variance } }
    }
}

impl<W: Real> Algebra for Moments<W> {
    type Weight = W;
    type Law = Moment<W>;

    fn nothing(&self) -> Moment<W> {
        Moment { mean: Signed::positive(W::zero()).into(), variance: W::zero() }
    }

    fn single(&mut self, value: Decimal) -> Moment<W> {
        Moment { mean: Mean::of(value), variance: W::zero() }
    }

    /// An unknown variance counts as 0 here, and the caller withholds the result's.
    fn adopt(&mut self, known: &Statistics) -> Result<Moment<W>, EvalError> {
        let mean = match &known.mean_in_parts {
            Some(parts) => Mean::from_parts(parts),
            None => known.mean().and_then(Quantity::to_signed).map(Mean::from),
        };
        let variance = known.variance().map_or(Some(W::zero()), W::of_quantity).ok_or(NOT_EXACT)?;
        Ok(Moment { mean: mean.ok_or(NOT_EXACT)?, variance })
    }

    fn both(&mut self, left: &Moment<W>, right: &Moment<W>) -> Moment<W> {
        self.checked(left.mean.plus(&right.mean), left.variance.plus(&right.variance))
    }

    /// The law of total variance: that within each side, and that between their means.
    fn either(&mut self, (left, p): Share<'_, Self>, (right, q): Share<'_, Self>) -> Moment<W> {
        let within = left.variance.times(p).plus(&right.variance.times(q));
        let distance = left.mean.distance(&right.mean);
        if distance.is_zero() {
            return self.checked(left.mean.clone(), within);
        }
        let between = distance.times(&distance).times(&p.times(q));
        self.checked(Mean::mix((&left.mean, p), (&right.mean, q)), within.plus(&between))
    }

    fn check(&self) -> Result<(), EvalError> {
        if self.is_too_long { Err(EvalError::FractionSize(self.most_bits)) } else { Ok(()) }
    }
}
