//! A mean whose large values cancel exactly.
//!
//! In floats, `1e16 + 1 − 1e16` is 0, and two timestamps that are a nanosecond apart are equal. So a
//! mean is an exact decimal *base* plus a float, and a value of many digits goes into the base.
//! Short values, and so all counts, leave the base at 0.

use super::Decimal;
use super::quantity::{Quantity, Real, Signed};

#[derive(Clone)]
pub(super) struct Mean<W> {
    base: Decimal,
    rest: Signed<W>,
}

/// A [`Mean`] with a base other than 0, as a result keeps it for adding to other results.
#[derive(Clone, Debug)]
pub(super) struct Parts {
    base: Decimal,
    rest: Quantity,
}

impl<W: Real> From<Signed<W>> for Mean<W> {
    #[inline]
    fn from(rest: Signed<W>) -> Self {
        Mean { base: Decimal::ZERO, rest }
    }
}

impl<W: Real> Mean<W> {
    /// The mean of a certain value.
    #[inline]
    pub(super) fn of(value: Decimal) -> Self {
        match W::IS_EXACT || value.is_short() {
            true => Signed::of(value).into(),
            false => Mean { base: value, rest: Signed::positive(W::zero()) },
        }
    }

    /// `None` if the parts are less precise than `W`.
    pub(super) fn from_parts(parts: &Parts) -> Option<Self> {
        Some(Mean { base: parts.base, rest: parts.rest.to_signed()? })
    }

    pub(super) fn to_parts(&self) -> Option<Box<Parts>> {
        let parts = || Box::new(Parts { base: self.base, rest: Quantity::new(&self.rest) });
        (self.base != Decimal::ZERO).then(parts)
    }

    pub(super) fn to_quantity(&self) -> Quantity {
        Quantity::new(&self.above(Decimal::ZERO))
    }

    #[inline]
    pub(super) fn bits(&self) -> u64 {
        self.rest.size.bits()
    }

    #[inline]
    pub(super) fn plus(&self, other: &Self) -> Self {
        match self.base.checked_add(other.base) {
            Some(base) => Mean { base, rest: self.rest.plus(&other.rest) },
            None => self.above(Decimal::ZERO).plus(&other.above(Decimal::ZERO)).into(),
        }
    }

    #[inline]
    pub(super) fn distance(&self, other: &Self) -> W {
        self.above(other.base).minus(&other.rest).size
    }

    /// The average of two means, with shares that add up to 1. Of their bases and 0 it takes the
    /// nearest, so the float is never larger than the mean itself.
    #[inline]
    pub(super) fn mix((left, p): (&Self, &W), (right, q): (&Self, &W)) -> Self {
        let on =
            |base| Mean { base, rest: left.above(base).times(p).plus(&right.above(base).times(q)) };
        let others = [left.base, right.base].into_iter().filter(|&base| base != Decimal::ZERO);
        let nearer =
            |best: Self, next: Self| if next.rest.size < best.rest.size { next } else { best };
        others.map(on).fold(on(Decimal::ZERO), nearer)
    }

    /// The mean less `base`.
    #[inline]
    fn above(&self, base: Decimal) -> Signed<W> {
        if self.base == base {
            return self.rest.clone();
        }
        let roughly = || Signed::of(self.base).minus(&Signed::of(base));
        self.base.checked_add(-base).map_or_else(roughly, Signed::of).plus(&self.rest)
    }
}
