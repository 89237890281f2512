//! A computed probability.

use std::cmp::Ordering;
use std::fmt;

use crate::{Float, Fraction};

/// A computed probability: a float, and the exact fraction when that was asked for.
#[derive(Clone, Debug)]
pub struct Probability {
    float: Float,
    exact: Option<Box<Fraction>>,
}

impl Probability {
    /// The probability as a float that does not underflow.
    #[inline]
    pub fn float(&self) -> Float {
        self.float
    }

    /// The nearest `f64`. It is 0 below about `5e-324`, where [`float`](Self::float) is not.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        self.float.to_f64()
    }

    /// The exact fraction, if the computation was exact.
    pub fn exact(&self) -> Option<&Fraction> {
        self.exact.as_deref()
    }

    /// Whether the probability reaches `threshold`, exactly if it is exact.
    pub fn at_least(&self, threshold: &Fraction) -> bool {
        self.exact().map_or_else(|| self.float >= threshold.to_float(), |exact| exact >= threshold)
    }

    /// Orders two probabilities, exactly if both are exact.
    #[inline]
    pub fn compare(&self, other: &Self) -> Ordering {
        self.float.cmp(&other.float).then_with(|| match (&self.exact, &other.exact) {
            (Some(left), Some(right)) => left.cmp(right),
            _ => Ordering::Equal,
        })
    }
}

/// Removes rounding noise: a result above 1 becomes 1, and one within a relative `2e-15` of a
/// decimal of at most 12 digits becomes that decimal. So `0.7 × 0.1` ties with `0.07`.
impl From<Float> for Probability {
    #[inline]
    fn from(float: Float) -> Self {
        let float = float.min(Float::ONE);
        let (value, mut scale) = (float.to_f64(), 1e12);
        // Powers of ten are exact up to 1e22.
        while value * scale < 1e11 && scale < 1e22 {
            scale *= 10.0;
        }
        let short = (value * scale + 0.5) as i64 as f64 / scale;
        let near = short > 0.0 && (short - value).abs() <= 2e-15 * value;
        Probability { float: if near { Float::from_normal(short) } else { float }, exact: None }
    }
}

impl From<Fraction> for Probability {
    fn from(exact: Fraction) -> Self {
        Probability { float: exact.to_float(), exact: Some(Box::new(exact)) }
    }
}

/// The fraction if there is one, else the float.
impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.exact {
            Some(exact) => exact.fmt(f),
            None => self.float.fmt(f),
        }
    }
}
