//! Reading and adding probabilities within the limits.

use probxml_model::Fraction;

use crate::error::{Fault, Result, shown};
use crate::limits::{self, Budget};

/// A probability written as `0`, `1`, or one of them with up to nine decimals. Nearly all are, and
/// they are checked and added as whole numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Billionths(pub(crate) u32);

impl Billionths {
    pub(crate) const ONE: u32 = 1_000_000_000;

    #[inline(always)]
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        let (whole, decimals) = match text {
            [whole @ (b'0' | b'1')] => (whole, &[][..]),
            [whole @ (b'0' | b'1'), b'.', decimals @ ..] if decimals.len() <= 9 => {
                (whole, decimals)
            }
            _ => return None,
        };
        const UNITS: [u32; 9] =
            [100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 1];
        let mut value = u32::from(whole - b'0') * Self::ONE;
        for (digit, unit) in decimals.iter().zip(UNITS) {
            value += u32::from(digit.is_ascii_digit().then(|| digit - b'0')?) * unit;
        }
        (value <= Self::ONE).then_some(Billionths(value))
    }

    /// The fraction for a count of billionths, over the smallest power of ten.
    #[inline]
    pub(crate) fn fraction(count: u64) -> Fraction {
        let (mut numerator, mut denominator) = (count, u64::from(Self::ONE));
        for power in [1_000_000, 100, 10] {
            if numerator % power == 0 {
                (numerator, denominator) = (numerator / power, denominator / power);
            }
        }
        Fraction::new(numerator, denominator).unwrap_or(Fraction::ZERO)
    }
}

/// Exact arithmetic whose total cost stays in proportion to the input.
#[derive(Debug)]
pub(crate) struct Arithmetic(Budget);

impl Arithmetic {
    pub(crate) fn new(input_size: usize) -> Self {
        Arithmetic(Budget::arithmetic(input_size))
    }

    /// The inner error says why the text is no number, and the outer that a limit was reached.
    pub(crate) fn parse(
        &mut self,
        text: &str,
        at: usize,
    ) -> Result<Result<Fraction, probxml_model::ParseFractionError>> {
        // Most scores are like 0.96, which is too short to be costly.
        if text.len() <= 5 && text.starts_with("0.") {
            return Ok(text.parse());
        }
        if text.len() > limits::NUMBER_LENGTH {
            let most = limits::NUMBER_LENGTH;
            let message = format!(
                "limit on the length of a probability reached: \"{}\" has more than {most} characters",
                shown(text)
            );
            return Err(Fault::limit(at, message));
        }
        let parsed = short_ratio(text).map_or_else(|| text.parse::<Fraction>(), Ok);
        if let Ok(number) = &parsed {
            self.charge(number.bits().max(3 * text.len() as u64), at)?;
        }
        Ok(parsed)
    }

    pub(crate) fn add(&mut self, sum: &mut Fraction, term: &Fraction, at: usize) -> Result<()> {
        *sum = &*sum + term;
        if sum.bits() > limits::SUM_BITS {
            let most = limits::SUM_BITS;
            let message = format!(
                "limit on the size of an exact sum reached: these exclusive probabilities add up \
                 to a fraction of more than {most} bits"
            );
            return Err(Fault::limit(at, message));
        }
        self.charge(sum.bits(), at)
    }

    /// Pays for one operation, whose cost is quadratic in the length of its numbers.
    pub(crate) fn charge(&mut self, bits: u64, at: usize) -> Result<()> {
        if bits <= 2048 { Ok(()) } else { self.0.spend((bits as usize / 64).pow(2), at) }
    }
}

/// A fraction like `1/3`, without the general parser's allocations.
fn short_ratio(text: &str) -> Option<Fraction> {
    let (top, bottom) = text.split_at(text.bytes().position(|byte| !byte.is_ascii_digit())?);
    let bottom = bottom.strip_prefix('/').filter(|digits| !digits.starts_with('+'))?;
    Fraction::new(top.parse().ok()?, bottom.parse().ok()?)
}

/// A sum above 1 for a message, with enough decimals to show that it is.
pub(crate) fn shown_sum(sum: &Fraction) -> String {
    let text = format!("{:.10}", sum.to_float().to_f64());
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
