//! Exact signed fractions, for exponents and for the matrix of the system.

use std::fmt;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use num_traits::{One, Zero};

/// An exact signed fraction of any size. It can be the scalar of an `nalgebra` matrix.
///
/// Division by zero panics, as it does for integers.
///
/// ```
/// use probxml_rewrite::Rational;
///
/// let half = Rational::from(1) / Rational::from(-2);
/// assert_eq!((half.to_string().as_str(), half.to_parts()), ("-1/2", Some((-1, 2))));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Value);

/// Nearly every coefficient is a small integer, so those have a form of their own. A number that
/// fits it always takes it, which makes equal numbers look the same.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    Integer(i64),
    Other(Box<RBig>),
}

impl Rational {
    /// The fraction, or `None` if the denominator is 0.
    pub fn new(numerator: i64, denominator: u32) -> Option<Self> {
        (denominator > 0).then(|| Self::from(numerator) / Self::from(i64::from(denominator)))
    }

    /// The numerator and the positive denominator in lowest terms, if they fit.
    pub fn to_parts(&self) -> Option<(i64, u32)> {
        match &self.0 {
            Value::Integer(integer) => Some((*integer, 1)),
            Value::Other(big) => {
                Some((big.numerator().try_into().ok()?, big.denominator().try_into().ok()?))
            }
        }
    }

    /// The length in bits of the numerator or of the denominator, whichever is longer.
    pub(crate) fn bits(&self) -> usize {
        match &self.0 {
            Value::Integer(integer) => 64 - integer.unsigned_abs().leading_zeros() as usize,
            Value::Other(big) => big.numerator().bit_len().max(big.denominator().bit_len()),
        }
    }

    fn into_big(self) -> RBig {
        match self.0 {
            Value::Integer(integer) => integer.into(),
            Value::Other(big) => *big,
        }
    }

    fn from_big(big: RBig) -> Self {
        match i64::try_from(big.numerator()) {
            Ok(integer) if big.is_int() => integer.into(),
            _ => Rational(Value::Other(Box::new(big))),
        }
    }
}

impl From<i64> for Rational {
    fn from(integer: i64) -> Self {
        Rational(Value::Integer(integer))
    }
}

fn exact_quotient(a: i64, b: i64) -> Option<i64> {
    a.checked_div(b).filter(|quotient| quotient * b == a)
}

/// An operator that tries machine integers first.
macro_rules! operator {
    ($Trait:ident $method:ident, $Assign:ident $assign:ident, $on_integers:expr) => {
        impl $Trait for Rational {
            type Output = Rational;

            fn $method(self, other: Rational) -> Rational {
                if let (Value::Integer(a), Value::Integer(b)) = (&self.0, &other.0)
                    && let Some(integer) = $on_integers(*a, *b)
                {
                    return integer.into();
                }
                Rational::from_big(self.into_big().$method(other.into_big()))
            }
        }

        impl $Assign for Rational {
            fn $assign(&mut self, other: Rational) {
                *self = std::mem::replace(self, Rational::zero()).$method(other);
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, i64::checked_add);
operator!(Sub sub, SubAssign sub_assign, i64::checked_sub);
operator!(Mul mul, MulAssign mul_assign, i64::checked_mul);
operator!(Div div, DivAssign div_assign, exact_quotient);

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational::zero() - self
    }
}

impl Zero for Rational {
    fn zero() -> Self {
        0.into()
    }

    fn is_zero(&self) -> bool {
        matches!(self.0, Value::Integer(0))
    }
}

impl One for Rational {
    fn one() -> Self {
        1.into()
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Value::Integer(integer) => integer.fmt(f),
            Value::Other(big) => f.pad(&big.to_string()),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_the_same_however_it_was_reached() {
        let numbers = [i64::MIN, -6, -1, 1, 3, i64::MAX].map(Rational::from);
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            assert_eq!(a.clone() * b.clone() / b.clone(), *a);
            assert_eq!(a.clone() / b.clone() * b.clone(), *a);
            assert_eq!(a.clone() + b.clone() + -b.clone(), *a);
        }
        assert_eq!(Rational::new(-6, 4).unwrap().to_parts(), Some((-3, 2)));
        assert_eq!((-Rational::from(i64::MIN)).to_parts(), None);
        assert_eq!(Rational::new(1, 0), None);
    }
}
