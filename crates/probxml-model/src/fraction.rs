//! Exact non-negative numbers.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU64;
use std::ops::{Add, Mul};
use std::str::FromStr;
use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem, Gcd};

use crate::Float;

/// The largest decimal exponent accepted, so that a few bytes cannot ask for a huge number.
const MAX_EXPONENT: usize = 9999;

/// An exact non-negative rational number.
///
/// Numbers that fit two machine words need no allocation, and are reduced only when they must be.
#[derive(Clone)]
pub struct Fraction(Repr);

#[derive(Clone)]
enum Repr {
    Small(u64, NonZeroU64),
    /// Numerator and denominator in lowest terms, too large for `Small`.
    Big(Arc<(UBig, UBig)>),
}

/// Why a text is not a [`Fraction`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseFractionError {
    /// Neither a decimal nor a fraction.
    #[error("expected a decimal such as 0.5 or a fraction such as 1/3")]
    Syntax,
    /// Below zero.
    #[error("it is negative")]
    Negative,
    /// `n/0`.
    #[error("its denominator is 0")]
    ZeroDenominator,
    /// The exponent is out of range.
    #[error("its exponent is beyond ±{MAX_EXPONENT}")]
    Exponent,
}

impl Fraction {
    /// 0.
    pub const ZERO: Fraction = Fraction(Repr::Small(0, NonZeroU64::MIN));
    /// 1.
    pub const ONE: Fraction = Fraction(Repr::Small(1, NonZeroU64::MIN));

    /// `numerator / denominator`, or `None` if the denominator is 0.
    #[inline]
    pub fn new(numerator: u64, denominator: u64) -> Option<Self> {
        Some(Fraction(Repr::Small(numerator, NonZeroU64::new(denominator)?)))
    }

    /// Numerator and denominator, if they fit 64 bits. They need not be in lowest terms.
    #[inline]
    pub fn to_parts(&self) -> Option<(u64, u64)> {
        match self.0 {
            Repr::Small(numerator, denominator) => Some((numerator, denominator.get())),
            Repr::Big(_) => None,
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(numerator, denominator) if numerator == denominator.get())
    }

    /// The size of the larger of numerator and denominator, rounded up to 64 for small numbers.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(..) => 64,
            Repr::Big(ratio) => ratio.0.bit_len().max(ratio.1.bit_len()) as u64,
        }
    }

    /// `1 − self`, or 0 if `self` is above 1.
    #[inline]
    pub fn complement(&self) -> Self {
        match &self.0 {
            Repr::Small(numerator, denominator) => {
                Fraction(Repr::Small(denominator.get().saturating_sub(*numerator), *denominator))
            }
            Repr::Big(ratio) if ratio.0 >= ratio.1 => Fraction::ZERO,
            Repr::Big(ratio) => Self::reduced(&ratio.1 - &ratio.0, ratio.1.clone()),
        }
    }

    /// `self / divisor`, or `None` if the divisor is 0.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        let inverse = match &divisor.0 {
            Repr::Small(numerator, denominator) => Fraction::new(denominator.get(), *numerator)?,
            Repr::Big(ratio) => Fraction(Repr::Big(Arc::new((ratio.1.clone(), ratio.0.clone())))),
        };
        Some(self * &inverse)
    }

    /// `self` to the power `exponent`.
    pub fn pow(&self, exponent: u32) -> Self {
        if exponent == 1 {
            return self.clone();
        }
        let (numerator, denominator) = self.lowest_terms();
        Self::reduced(numerator.pow(exponent as usize), denominator.pow(exponent as usize))
    }

    /// The `degree`-th root, if it is rational.
    pub fn root(&self, degree: u32) -> Option<Self> {
        if degree <= 1 {
            return (degree == 1).then(|| self.clone());
        }
        let degree = degree as usize;
        let exact =
            |power: UBig| Some(power.nth_root(degree)).filter(|root| root.pow(degree) == power);
        let (numerator, denominator) = self.lowest_terms();
        Some(Self::reduced(exact(numerator)?, exact(denominator)?))
    }

    /// The nearest float.
    #[inline]
    pub fn to_float(&self) -> Float {
        match self.to_parts() {
            Some((numerator, denominator)) if (numerator | denominator) >> 53 == 0 => {
                Float::from_normal(numerator as i64 as f64 / denominator as i64 as f64)
            }
            _ => self.long_to_float(),
        }
    }

    /// Divides to at least 64 bits and keeps a sticky bit, so that the one rounding is correct.
    #[cold]
    fn long_to_float(&self) -> Float {
        let (numerator, denominator) = match &self.0 {
            Repr::Small(0, _) => return Float::ZERO,
            Repr::Small(numerator, denominator) => {
                let shift = u128::from(*numerator).leading_zeros();
                let (quotient, rest) =
                    (u128::from(*numerator) << shift).div_rem(u128::from(denominator.get()));
                return Float::scaled((quotient | u128::from(rest != 0)) as f64, -i64::from(shift));
            }
            Repr::Big(ratio) => (&ratio.0, &ratio.1),
        };
        let shift = 66 + denominator.bit_len() as i64 - numerator.bit_len() as i64;
        let (quotient, rest) =
            (numerator << shift.max(0) as usize).div_rem(denominator << (-shift).max(0) as usize);
        let quotient = u128::try_from(quotient).unwrap_or(u128::MAX) | u128::from(!rest.is_zero());
        Float::scaled(quotient as f64, -shift)
    }

    /// The number as a decimal, if it has a finite one, else as `n/d`. It parses back unchanged.
    pub fn to_decimal(&self) -> String {
        let (numerator, denominator) = self.lowest_terms();
        let twos = denominator.trailing_zeros().unwrap_or(0);
        let mut rest = &denominator >> twos;
        let fives = rest.remove(&UBig::from(5u8)).unwrap_or(0);
        let places = twos.max(fives);
        if !rest.is_one() || places == 0 || places > MAX_EXPONENT {
            return self.to_string();
        }
        let digits = numerator * UBig::from(10u8).pow(places) / denominator;
        let mut text = format!("{digits:0>width$}", width = places + 1);
        text.insert(text.len() - places, '.');
        text
    }

    fn lowest_terms(&self) -> (UBig, UBig) {
        match &self.0 {
            Repr::Small(numerator, denominator) => {
                let common = numerator.gcd(denominator.get());
                ((numerator / common).into(), (denominator.get() / common).into())
            }
            Repr::Big(ratio) => (**ratio).clone(),
        }
    }

    /// From parts that are in lowest terms.
    fn reduced(numerator: UBig, denominator: UBig) -> Self {
        match (
            u64::try_from(&numerator).ok(),
            u64::try_from(&denominator).ok().and_then(NonZeroU64::new),
        ) {
            (Some(0), _) => Fraction::ZERO,
            (Some(numerator), Some(denominator)) => Fraction(Repr::Small(numerator, denominator)),
            _ => Fraction(Repr::Big(Arc::new((numerator, denominator)))),
        }
    }

    fn reduce(numerator: UBig, denominator: UBig) -> Self {
        let common = (&numerator).gcd(&denominator);
        Self::reduced(numerator / &common, denominator / &common)
    }

    #[inline]
    fn from_wide(numerator: u128, denominator: u128) -> Self {
        let small = |n: u128, d: u128| Fraction::new(n.try_into().ok()?, d.try_into().ok()?);
        small(numerator, denominator).unwrap_or_else(|| {
            let common = numerator.gcd(denominator);
            let (n, d) = (numerator / common, denominator / common);
            small(n, d).unwrap_or_else(|| Self::reduced(n.into(), d.into()))
        })
    }

    #[cold]
    fn long_add(&self, other: &Self) -> Self {
        let ((a, b), (c, d)) = (self.lowest_terms(), other.lowest_terms());
        let common = (&b).gcd(&d);
        let (b, scale) = (b / &common, &d / &common);
        let sum = a * scale + c * &b;
        let cancel = gcd_with_denominator(&sum, &common);
        Self::reduced(sum / &cancel, b * (d / cancel))
    }

    #[cold]
    fn long_mul(&self, other: &Self) -> Self {
        let ((a, b), (c, d)) = (self.lowest_terms(), other.lowest_terms());
        let (first, second) = (gcd_with_denominator(&a, &d), gcd_with_denominator(&c, &b));
        Self::reduced((a / &first) * (c / &second), (b / second) * (d / first))
    }
}

/// Long denominators mostly come from decimals. Counting their twos and fives is far quicker than
/// a general gcd, whose time is quadratic.
fn gcd_with_denominator(number: &UBig, denominator: &UBig) -> UBig {
    let (five, twos) = (UBig::from(5u8), denominator.trailing_zeros().unwrap_or(0));
    let fives = ((denominator.bit_len() - twos) as f64 / 5f64.log2()) as usize;
    if number.bit_len().min(denominator.bit_len()) < 512 || five.pow(fives) << twos != *denominator
    {
        return number.gcd(denominator);
    }
    let own_fives = number.clone().remove(&five).unwrap_or(0);
    five.pow(fives.min(own_fives)) << twos.min(number.trailing_zeros().unwrap_or(0))
}

impl Add for &Fraction {
    type Output = Fraction;

    #[inline]
    fn add(self, other: Self) -> Fraction {
        if let (Some((a, b)), Some((c, d))) = (self.to_parts(), other.to_parts()) {
            let ((a, b), (c, d)) = if b >= d { ((a, b), (c, d)) } else { ((c, d), (a, b)) };
            let wide = |x: u64, y: u64| u128::from(x) * u128::from(y);
            if b % d == 0 {
                return Fraction::from_wide(u128::from(a) + wide(c, b / d), b.into());
            }
            if let Some(sum) = wide(a, d).checked_add(wide(c, b)) {
                return Fraction::from_wide(sum, wide(b, d));
            }
        }
        self.long_add(other)
    }
}

impl Mul for &Fraction {
    type Output = Fraction;

    #[inline]
    fn mul(self, other: Self) -> Fraction {
        match (self.to_parts(), other.to_parts()) {
            (Some((a, b)), Some((c, d))) => {
                Fraction::from_wide(u128::from(a) * u128::from(c), u128::from(b) * u128::from(d))
            }
            _ => self.long_mul(other),
        }
    }
}

impl<'a> std::iter::Sum<&'a Fraction> for Fraction {
    fn sum<I: Iterator<Item = &'a Fraction>>(terms: I) -> Self {
        terms.fold(Fraction::ZERO, |sum, term| &sum + term)
    }
}

impl Ord for Fraction {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some((a, b)), Some((c, d))) = (self.to_parts(), other.to_parts()) {
            return (u128::from(a) * u128::from(d)).cmp(&(u128::from(c) * u128::from(b)));
        }
        let ((a, b), (c, d)) = (self.lowest_terms(), other.lowest_terms());
        (a * d).cmp(&(c * b))
    }
}

impl PartialOrd for Fraction {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fraction {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fraction {}

/// In lowest terms: `27/40`, or `1` for a whole number.
impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.lowest_terms() {
            (numerator, denominator) if denominator.is_one() => write!(f, "{numerator}"),
            (numerator, denominator) => write!(f, "{numerator}/{denominator}"),
        }
    }
}

impl fmt::Debug for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Parses `0.5`, `.5`, `1.`, `5e-1` or `1/3`, with optional white space around it.
///
/// The time is quadratic in the length, so cap the length of untrusted text first.
impl FromStr for Fraction {
    type Err = ParseFractionError;

    #[inline]
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse_short_decimal(text.as_bytes()).map_or_else(|| parse_any(text.trim_ascii()), Ok)
    }
}

#[inline]
fn parse_short_decimal(text: &[u8]) -> Option<Fraction> {
    if text.len() > 19 || matches!(text, b"" | b".") {
        return None;
    }
    let (mut numerator, mut denominator) = (0u64, 0u64);
    for &byte in text {
        match byte {
            b'0'..=b'9' => {
                numerator = numerator * 10 + u64::from(byte - b'0');
                denominator *= 10;
            }
            b'.' if denominator == 0 => denominator = 1,
            _ => return None,
        }
    }
    Fraction::new(numerator, denominator.max(1))
}

fn parse_any(text: &str) -> Result<Fraction, ParseFractionError> {
    let integer = |digits: &str| {
        let plain = digits.bytes().all(|byte| byte.is_ascii_digit());
        digits.parse::<UBig>().ok().filter(|_| plain).ok_or(ParseFractionError::Syntax)
    };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (numerator, denominator) = if let Some((top, bottom)) = unsigned.split_once('/') {
        (integer(top.trim_ascii())?, integer(bottom.trim_ascii())?)
    } else {
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = integer(&[whole, decimals].concat())?;
        let size = integer(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))?;
        let size = usize::try_from(size).ok().filter(|&size| size <= MAX_EXPONENT);
        let size = size.ok_or(ParseFractionError::Exponent)?;
        let (up, down) = if exponent.starts_with('-') { (0, size) } else { (size, 0) };
        let ten = UBig::from(10u8);
        (digits * ten.pow(up), ten.pow(down + decimals.len()))
    };
    if denominator.is_zero() {
        Err(ParseFractionError::ZeroDenominator)
    } else if text.starts_with('-') && !numerator.is_zero() {
        Err(ParseFractionError::Negative)
    } else {
        Ok(Fraction::reduce(numerator, denominator))
    }
}
