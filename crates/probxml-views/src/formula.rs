//! Products of probabilities with rational exponents.

use num_integer::Integer;
use probxml_eval::EvalError;
use probxml_model::{Float, Fraction, Probability};

use crate::ViewError;

/// The most bits in the power whose root is an exact answer.
const MAX_BITS: u64 = 1 << 24;

/// How far above 1 rounding may carry one float. Anything larger is no probability.
const ROUNDING: f64 = 1e-9;

pub(crate) const NO_PROBABILITY: ViewError =
    ViewError::Inconsistent("its formula does not give a probability");

/// A float as a probability, if it is one but for the rounding of this many values.
pub(crate) fn probability(float: Float, values: f64) -> Result<Probability, ViewError> {
    if float.to_f64() <= 1.0 + ROUNDING * values { Ok(float.into()) } else { Err(NO_PROBABILITY) }
}

/// `∏ value^exponent`, as the root of a product of whole powers.
pub(crate) struct Product {
    powers: Vec<i64>,
    root: u32,
}

impl Product {
    pub(crate) fn new(exponents: &[(i64, u32)]) -> Result<Self, ViewError> {
        let over_common_root = || {
            let root = exponents.iter().try_fold(1u32, |root, &(_, denominator)| {
                root.checked_mul(denominator / root.gcd(&denominator))
            })?;
            let powers = exponents.iter().map(|&(numerator, denominator)| {
                numerator.checked_mul(root.checked_div(denominator)?.into())
            });
            Some(Product { powers: powers.collect::<Option<_>>()?, root })
        };
        over_common_root().ok_or(ViewError::Inconsistent("its exponents are out of range"))
    }

    /// The `values` are positive, one for each exponent. The result is exact if they all are.
    pub(crate) fn of(&self, values: &[&Probability]) -> Result<Probability, ViewError> {
        if values.iter().all(|value| value.exact().is_some()) {
            return self.exactly(values.iter().filter_map(|value| value.exact())).map(Into::into);
        }
        let mut product = Float::ONE;
        for (value, &power) in values.iter().zip(&self.powers) {
            let factor = value.float().pow(power.unsigned_abs());
            product = if power < 0 { product / factor } else { product * factor };
        }
        let degree: f64 = self.powers.iter().map(|power| power.unsigned_abs() as f64).sum();
        probability(product.root(self.root), (degree / f64::from(self.root)).max(1.0))
    }

    fn exactly<'a>(
        &self,
        values: impl Iterator<Item = &'a Fraction>,
    ) -> Result<Fraction, ViewError> {
        let (mut above, mut below) = (Fraction::ONE, Fraction::ONE);
        for (value, &power) in values.zip(&self.powers) {
            if value.bits().saturating_mul(power.unsigned_abs()) > MAX_BITS {
                return Err(EvalError::FractionSize(MAX_BITS).into());
            }
            let side = if power < 0 { &mut below } else { &mut above };
            *side = &*side * &value.pow(power.unsigned_abs() as u32);
        }
        let result = above.checked_div(&below).and_then(|power| power.root(self.root));
        (result.filter(|result| *result <= Fraction::ONE)).ok_or(NO_PROBABILITY)
    }
}
