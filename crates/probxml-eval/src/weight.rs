//! The semirings that queries run over.

use probxml_model::{Float, Fraction, Probability, Semiring, Viterbi};

/// A semiring of non-negative numbers, which can be compared to pick a run.
pub(crate) trait Weight: Semiring + Send + Sync {
    /// Whether it is a fraction.
    const IS_EXACT: bool = false;

    fn to_float(&self) -> Float;

    /// A probability that is exact if this type is.
    fn counted(probability: &Probability) -> Self;
}

/// A weight that is a probability.
pub(crate) trait Number: Weight + Into<Probability> {
    /// `None` if the divisor is 0.
    fn over(&self, divisor: &Self) -> Option<Self>;
    /// `None` if the probability is less precise than this type.
    fn from_probability(probability: &Probability) -> Option<Self>;
}

impl Weight for Float {
    fn to_float(&self) -> Float {
        *self
    }
    fn counted(probability: &Probability) -> Self {
        probability.float()
    }
}

impl Number for Float {
    fn over(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| *self / *divisor)
    }
    fn from_probability(probability: &Probability) -> Option<Self> {
        Some(probability.float())
    }
}

impl Weight for Fraction {
    const IS_EXACT: bool = true;

    fn counted(probability: &Probability) -> Self {
        probability.exact().expect("fractions are counted exactly").clone()
    }
    fn to_float(&self) -> Float {
        Fraction::to_float(self)
    }
}

impl Number for Fraction {
    fn over(&self, divisor: &Self) -> Option<Self> {
        self.checked_div(divisor)
    }
    fn from_probability(probability: &Probability) -> Option<Self> {
        probability.exact().cloned()
    }
}

impl Weight for Viterbi {
    fn to_float(&self) -> Float {
        self.probability()
    }
    fn counted(probability: &Probability) -> Self {
        probability.float().into()
    }
}

/// Calls a function that is generic over [`Number`] with the type that the options ask for.
macro_rules! with_number {
    ($options:expr, $receiver:ident . $method:ident ( $($argument:expr),* )) => {
        if $options.exact {
            $receiver.$method::<probxml_model::Fraction>($($argument),*)
        } else {
            $receiver.$method::<probxml_model::Float>($($argument),*)
        }
    };
}
pub(crate) use with_number;
