//! Numbers with a sign, for means and variances.

use std::fmt;

use probxml_model::{Float, Fraction};

use super::Decimal;
use crate::weight::Number;

/// Floats that are closer than this, relative to their size, differ by rounding alone.
const ROUNDING: f64 = 1e-15;

/// A mean or a variance: a float that does not underflow, and the fraction if that was asked for.
///
/// It prints as a JSON number. A precision, as in `{:.4}`, counts significant digits.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    is_negative: bool,
    size: Float,
    exact: Option<Fraction>,
}

impl Quantity {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        if self.is_negative { -self.size.to_f64() } else { self.size.to_f64() }
    }

    /// Whether it is below 0.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    /// The exact absolute value, if the computation was exact.
    pub fn exact_size(&self) -> Option<&Fraction> {
        self.exact.as_ref()
    }

    /// The exact value in lowest terms, as in `-27/40`, if the computation was exact.
    pub fn exact_text(&self) -> Option<String> {
        Some(format!("{}{}", self.sign(), self.exact.as_ref()?))
    }

    fn sign(&self) -> &'static str {
        if self.is_negative { "-" } else { "" }
    }

    /// A float that is a short decimal but for rounding becomes that decimal, as probabilities do.
    pub(super) fn new<W: Real>(Signed { is_negative, size }: &Signed<W>) -> Self {
        let (mut float, exact) = (size.to_float(), size.to_exact());
        let value = float.to_f64();
        if exact.is_none() && value.is_normal() && value.fract() != 0.0 {
            let short = format!("{value:.11e}").parse().ok();
            let near = short.filter(|short: &f64| (short - value).abs() <= 2.0 * ROUNDING * value);
            float = near.and_then(Float::new).unwrap_or(float);
        }
        Quantity { is_negative: *is_negative && !float.is_zero(), size: float, exact }
    }

    /// `None` if it is less precise than `W`.
    pub(super) fn to_signed<W: Real>(&self) -> Option<Signed<W>> {
        Some(Signed { is_negative: self.is_negative, size: W::of_quantity(self)? })
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.sign())?;
        self.size.fmt(f)
    }
}

/// A number that can be subtracted too.
pub(super) trait Real: Number + Ord {
    /// `self − smaller`.
    fn less(&self, smaller: &Self) -> Self;
    fn to_exact(&self) -> Option<Fraction>;
    fn of_quantity(quantity: &Quantity) -> Option<Self>;

    /// The quotient by a divisor that is above 0.
    #[inline]
    fn share_of(&self, total: &Self) -> Self {
        self.over(total).expect("the total is above 0")
    }
}

impl Real for Float {
    #[inline]
    fn less(&self, smaller: &Float) -> Float {
        let ((large, exponent), (small, other)) = (self.to_parts(), smaller.to_parts());
        let small = if exponent == other { small } else { large * (*smaller / *self).to_f64() };
        let difference = Some(large - small).filter(|&difference| difference > ROUNDING * large);
        difference.and_then(|d| Float::from_parts(d, exponent)).unwrap_or(Float::ZERO)
    }

    fn to_exact(&self) -> Option<Fraction> {
        None
    }

    fn of_quantity(quantity: &Quantity) -> Option<Float> {
        Some(quantity.size)
    }
}

impl Real for Fraction {
    fn less(&self, smaller: &Fraction) -> Fraction {
        smaller.checked_div(self).map_or(Fraction::ZERO, |share| self * &share.complement())
    }

    fn to_exact(&self) -> Option<Fraction> {
        Some(self.clone())
    }

    fn of_quantity(quantity: &Quantity) -> Option<Fraction> {
        quantity.exact.clone()
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Signed<W> {
    is_negative: bool,
    pub(super) size: W,
}

impl<W: Real> Signed<W> {
    #[inline]
    pub(super) fn positive(size: W) -> Self {
        Signed { is_negative: false, size }
    }

    #[inline]
    pub(super) fn of(value: Decimal) -> Self {
        Signed { is_negative: value.is_negative(), size: W::of(&value.size()) }
    }

    #[inline]
    pub(super) fn plus(&self, other: &Self) -> Self {
        if self.is_negative == other.is_negative {
            return Signed { size: self.size.plus(&other.size), ..*self };
        }
        let (large, small) = if self.size >= other.size { (self, other) } else { (other, self) };
        Signed { size: large.size.less(&small.size), ..*large }
    }

    #[inline]
    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&Signed { is_negative: !other.is_negative, size: other.size.clone() })
    }

    #[inline]
    pub(super) fn times(&self, factor: &W) -> Self {
        Signed { size: self.size.times(factor), ..*self }
    }
}
