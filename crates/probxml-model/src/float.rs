//! Floats that do not underflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul};

/// One unit of `scale` is this many binary places.
const STEP: i64 = 512;
const UP: f64 = f64::from_bits(((1023 + STEP) as u64) << 52);
const DOWN: f64 = f64::from_bits(((1023 - STEP) as u64) << 52);
const HIGH: f64 = f64::from_bits(((1023 + STEP / 2) as u64) << 52);
const LOW: f64 = f64::from_bits(((1023 - STEP / 2) as u64) << 52);

/// A non-negative number with the precision of an `f64` and an exponent that does not run out,
/// so that 400 nested choices of 0.1 give `1e-400` and not 0.
#[derive(Clone, Copy, PartialEq)]
pub struct Float {
    /// 0, or in `LOW..HIGH`.
    mantissa: f64,
    /// 0 when the mantissa is.
    scale: i64,
}

impl Float {
    /// 0.
    pub const ZERO: Float = Float { mantissa: 0.0, scale: 0 };
    /// 1.
    pub const ONE: Float = Float { mantissa: 1.0, scale: 0 };

    /// The same number as `value`, or `None` if that is negative or not finite.
    pub fn new(value: f64) -> Option<Self> {
        Self::from_parts(value, 0)
    }

    /// `mantissa × 2^exponent`, or `None` if the mantissa is negative or not finite.
    #[inline]
    pub fn from_parts(mantissa: f64, exponent: i64) -> Option<Self> {
        if exponent == 0 && (LOW..HIGH).contains(&mantissa) {
            return Some(Self::from_normal(mantissa));
        }
        let valid = mantissa >= 0.0 && mantissa.is_finite() && exponent.unsigned_abs() < 1 << 56;
        valid.then(|| Self::scaled(mantissa, exponent))
    }

    /// The mantissa and binary exponent. The exponent is 0 for all but extreme numbers.
    pub fn to_parts(self) -> (f64, i64) {
        (self.mantissa, self.scale.saturating_mul(STEP))
    }

    /// The nearest `f64`, which is 0 for a number below about `5e-324`.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let factor = if self.scale < 0 { DOWN } else { UP };
        (0..self.scale.unsigned_abs().min(4)).fold(self.mantissa, |value, _| value * factor)
    }

    /// The decimal logarithm.
    pub fn log10(self) -> f64 {
        self.mantissa.log10() + self.scale as f64 * STEP as f64 * std::f64::consts::LOG10_2
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// `self` to the power `exponent`.
    #[inline]
    pub fn pow(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Float::ONE, |power, bit| {
            if exponent >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }

    /// The `degree`-th root. The exponent is divided apart from the mantissa, as in logarithms.
    pub fn root(self, degree: u32) -> Self {
        if degree <= 1 {
            return self;
        }
        let (mantissa, exponent) = self.to_parts();
        let (whole, rest) = (exponent / i64::from(degree), exponent % i64::from(degree));
        let degree = f64::from(degree);
        Self::scaled(mantissa.powf(degree.recip()) * (rest as f64 / degree).exp2(), whole)
    }

    /// From 0 or a value in `LOW..HIGH`.
    #[inline]
    pub(crate) fn from_normal(mantissa: f64) -> Self {
        Float { mantissa, scale: 0 }
    }

    pub(crate) fn scaled(mantissa: f64, exponent: i64) -> Self {
        let shift = f64::from_bits(((1023 + exponent.rem_euclid(STEP)) as u64) << 52);
        let first = Self::normalised(mantissa, exponent.div_euclid(STEP));
        Self::normalised(first.mantissa * shift, first.scale)
    }

    #[inline]
    fn normalised(mantissa: f64, scale: i64) -> Self {
        if (LOW..HIGH).contains(&mantissa) {
            Float { mantissa, scale }
        } else {
            Self::rescaled(mantissa, scale)
        }
    }

    #[cold]
    fn rescaled(mantissa: f64, scale: i64) -> Self {
        if mantissa == 0.0 {
            Float::ZERO
        } else if mantissa < LOW {
            Self::normalised(mantissa * UP, scale.saturating_sub(1))
        } else {
            Self::normalised(mantissa * DOWN, scale.saturating_add(1))
        }
    }
}

impl Add for Float {
    type Output = Float;

    #[inline]
    fn add(self, other: Float) -> Float {
        if self.scale == other.scale {
            return Self::normalised(self.mantissa + other.mantissa, self.scale);
        }
        let (large, small) = if self > other { (self, other) } else { (other, self) };
        if large.scale.abs_diff(small.scale) == 1 {
            Self::normalised(large.mantissa + small.mantissa * DOWN, large.scale)
        } else {
            large
        }
    }
}

impl Mul for Float {
    type Output = Float;

    #[inline]
    fn mul(self, other: Float) -> Float {
        Self::normalised(self.mantissa * other.mantissa, self.scale.saturating_add(other.scale))
    }
}

/// # Panics
///
/// If the divisor is 0.
impl Div for Float {
    type Output = Float;

    #[inline]
    fn div(self, other: Float) -> Float {
        assert!(!other.is_zero(), "division by zero");
        Self::normalised(self.mantissa / other.mantissa, self.scale.saturating_sub(other.scale))
    }
}

impl Eq for Float {}

impl Ord for Float {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.scale == other.scale {
            return self.mantissa.to_bits().cmp(&other.mantissa.to_bits());
        }
        (!self.is_zero(), self.scale).cmp(&(!other.is_zero(), other.scale))
    }
}

impl PartialOrd for Float {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A JSON number: the shortest that reads back as the same `f64`, or 12 significant digits for a
/// number that no `f64` holds. A precision, as in `{:.4}`, counts significant digits; a number
/// below 1 is never rounded up to 1.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut value = self.to_f64();
        let decimals = f.precision().unwrap_or(12).max(1) - 1;
        if f.precision().is_some() && value.is_normal() {
            let rounded = format!("{value:.decimals$e}").parse().unwrap_or(value);
            let most = if value < 1.0 { 1.0 - 0.1f64.powi(decimals as i32 + 1) } else { rounded };
            value = format!("{:.decimals$e}", rounded.min(most)).parse().unwrap_or(value);
        }
        if self.is_zero() || (1e-5..1e16).contains(&value) {
            return write!(f, "{value}");
        }
        if value.is_normal() {
            return write!(f, "{value:e}");
        }
        let rough = self.log10().floor() as i64;
        let power = Float::from_normal(10.0).pow(rough.unsigned_abs());
        let near_one = if rough < 0 { *self * power } else { *self / power };
        let text = format!("{:.decimals$e}", near_one.to_f64());
        let (digits, rest) = text.split_once('e').unwrap_or((&text, "0"));
        let exponent = rough.saturating_add(rest.parse().unwrap_or(0));
        write!(f, "{}e{exponent}", digits.trim_end_matches(['0', '.']))
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
