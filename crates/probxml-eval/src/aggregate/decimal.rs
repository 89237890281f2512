//! The numbers that documents hold.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Neg;

use probxml_model::Fraction;

/// The most significant digits.
const MAX_DIGITS: usize = 38;
const MAX_EXPONENT: i64 = 9000;

/// An exact decimal number of up to 38 significant digits. So `0.1 + 0.2` is the same value as `0.3`.
///
/// It prints as a JSON number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// It does not end in 0, unless it is 0.
    digits: i128,
    exponent: i32,
}

impl Decimal {
    pub(super) const ZERO: Decimal = Decimal { digits: 0, exponent: 0 };
    pub(super) const ONE: Decimal = Decimal { digits: 1, exponent: 0 };

    /// `digits × 10^exponent`.
    pub(super) fn new(mut digits: i128, mut exponent: i32) -> Self {
        if digits == 0 {
            return Decimal { digits, exponent: 0 };
        }
        while digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Decimal { digits, exponent }
    }

    /// Reads `12`, `-0.5` or `+1e-3`, with any white space around it. `None` for other text, and
    /// past 38 significant digits or an exponent of ±9000.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim_ascii();
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, power) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, power)) => (mantissa, i64::from(power.parse::<i32>().ok()?)),
            None => (unsigned, 0),
        };
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        // Zeros are held back until another digit follows them.
        let (mut digits, mut length, mut zeros) = (0i128, 0, 0);
        for byte in whole.bytes().chain(decimals.bytes()) {
            match byte {
                b'0' => zeros += usize::from(digits != 0),
                b'1'..=b'9' if length + zeros < MAX_DIGITS => {
                    digits = digits * 10i128.pow(zeros as u32 + 1) + i128::from(byte - b'0');
                    (length, zeros) = (length + zeros + 1, 0);
                }
                _ => return None,
            }
        }
        let exponent = if digits == 0 { 0 } else { power + zeros as i64 - decimals.len() as i64 };
        let digits = if text.starts_with('-') { -digits } else { digits };
        (whole.len() + decimals.len() > 0 && exponent.abs() <= MAX_EXPONENT)
            .then_some(Decimal { digits, exponent: exponent as i32 })
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().expect("this is a number")
    }

    /// The number, if it is whole and fits.
    pub fn to_integer(self) -> Option<i128> {
        self.in_units(0)
    }

    /// Whether it is below 0.
    pub(super) fn is_negative(self) -> bool {
        self.digits < 0
    }

    /// The largest power of ten that it is a multiple of. 0 has none.
    pub(super) fn unit(self) -> Option<i32> {
        (self.digits != 0).then_some(self.exponent)
    }

    /// How many times `10^unit` it is, if that is whole and fits.
    #[inline]
    pub(super) fn in_units(self, unit: i32) -> Option<i128> {
        if self.digits == 0 || self.exponent == unit {
            return Some(self.digits);
        }
        self.digits.checked_mul(10i128.checked_pow((self.exponent - unit).try_into().ok()?)?)
    }

    /// Whether it is below a million, with at most six significant digits.
    #[inline]
    pub(super) fn is_short(self) -> bool {
        self.in_units(self.exponent.min(0)).is_some_and(|units| units.abs() < 1_000_000)
    }

    /// The sum, unless it has too many digits.
    #[inline]
    pub(super) fn checked_add(self, other: Decimal) -> Option<Decimal> {
        if self.digits == 0 || other.digits == 0 {
            return Some(if self.digits == 0 { other } else { self });
        }
        let unit = self.exponent.min(other.exponent);
        let sum = self.in_units(unit)?.checked_add(other.in_units(unit)?)?;
        (sum != i128::MIN).then(|| Decimal::new(sum, unit))
    }

    /// The absolute value.
    #[inline]
    pub(super) fn size(self) -> Fraction {
        let (digits, places) = (self.digits.unsigned_abs(), self.exponent.unsigned_abs());
        let short = || {
            let (digits, power) = (u64::try_from(digits).ok()?, 10u64.checked_pow(places)?);
            match self.exponent < 0 {
                true => Fraction::new(digits, power),
                false => Fraction::new(digits.checked_mul(power)?, 1),
            }
        };
        short().unwrap_or_else(|| {
            format!("{digits}e{}", self.exponent).parse().expect("the exponent is in range")
        })
    }
}

impl From<u64> for Decimal {
    fn from(number: u64) -> Self {
        Decimal::new(number.into(), 0)
    }
}

impl Neg for Decimal {
    type Output = Decimal;

    fn neg(self) -> Decimal {
        Decimal { digits: -self.digits, ..self }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let unit = self.exponent.min(other.exponent);
        // One of them is in that unit already. If the other does not fit, it is the larger in size.
        match (self.in_units(unit), other.in_units(unit)) {
            (Some(left), Some(right)) => left.cmp(&right),
            (None, _) => self.digits.cmp(&0),
            (_, None) => 0.cmp(&other.digits),
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.digits.unsigned_abs().to_string();
        let (length, sign) = (digits.len() as i32, if self.is_negative() { "-" } else { "" });
        let zeros = |count: i32| "0".repeat(count as usize);
        match length + self.exponent {
            ..=21 if self.exponent >= 0 => write!(f, "{sign}{digits}{}", zeros(self.exponent)),
            point @ 1..=21 => {
                let (whole, decimals) = digits.split_at(point as usize);
                write!(f, "{sign}{whole}.{decimals}")
            }
            point @ -5..=0 => write!(f, "{sign}0.{}{digits}", zeros(-point)),
            point if length == 1 => write!(f, "{sign}{digits}e{}", point - 1),
            point => write!(f, "{sign}{}.{}e{}", &digits[..1], &digits[1..], point - 1),
        }
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
