//! The semirings that queries run over.

use probxml_model::{Float, Fraction, Probability};

use crate::semiring::{Semiring, Viterbi};

/// A semiring of non-negative numbers, which can be compared to pick a run.
pub(crate) trait Weight: Semiring + Send + Sync {
    fn to_float(&self) -> Float;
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
