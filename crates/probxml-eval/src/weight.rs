//! The number types that the passes run over.

use probxml_model::{Float, Fraction, Probability};

/// A commutative semiring of non-negative numbers.
pub(crate) trait Weight: Clone + Send + Sync {
    const ZERO: Self;
    const ONE: Self;
    /// Whether the weights of a choice's outcomes add up to `ONE`, so that a choice which changes
    /// nothing can be skipped.
    const SUMS_TO_ONE: bool = true;

    fn of(fraction: &Fraction) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn to_float(&self) -> Float;
    fn is_zero(&self) -> bool;

    /// The size of the number, for those that grow.
    fn bits(&self) -> u64 {
        0
    }
}

/// A weight that is a probability.
pub(crate) trait Number: Weight + Into<Probability> {
    /// `None` if the divisor is 0.
    fn over(&self, divisor: &Self) -> Option<Self>;
    /// `None` if the probability is less precise than this type.
    fn from_probability(probability: &Probability) -> Option<Self>;
}

impl Weight for Float {
    const ZERO: Self = Float::ZERO;
    const ONE: Self = Float::ONE;

    #[inline]
    fn of(fraction: &Fraction) -> Self {
        fraction.to_float()
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
    fn to_float(&self) -> Float {
        *self
    }
    #[inline]
    fn is_zero(&self) -> bool {
        Float::is_zero(*self)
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
    const ZERO: Self = Fraction::ZERO;
    const ONE: Self = Fraction::ONE;

    fn of(fraction: &Fraction) -> Self {
        fraction.clone()
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn to_float(&self) -> Float {
        Fraction::to_float(self)
    }
    fn is_zero(&self) -> bool {
        Fraction::is_zero(self)
    }
    fn bits(&self) -> u64 {
        Fraction::bits(self)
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

/// The probability of the best single run: sums are replaced by maxima.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Best(Float);

impl Weight for Best {
    const ZERO: Self = Best(Float::ZERO);
    const ONE: Self = Best(Float::ONE);
    const SUMS_TO_ONE: bool = false;

    fn of(fraction: &Fraction) -> Self {
        Best(fraction.to_float())
    }
    fn plus(&self, other: &Self) -> Self {
        Best(self.0.max(other.0))
    }
    fn times(&self, other: &Self) -> Self {
        Best(self.0 * other.0)
    }
    fn to_float(&self) -> Float {
        self.0
    }
    fn is_zero(&self) -> bool {
        self.0.is_zero()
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
