//! How much counting may cost.

/// Why there is no count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CountError {
    /// The work passes [`Limits::steps`].
    #[error("counting the formula takes more steps than its limit allows")]
    Steps,
    /// A fraction passes [`Limits::fraction_bits`].
    #[error("an exact fraction grew past its limit")]
    FractionSize,
}

/// The arithmetic and the budgets of a count.
#[derive(Clone, Debug)]
pub struct Limits {
    pub(crate) exact: bool,
    pub(crate) steps: u64,
    pub(crate) fraction_bits: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { exact: false, steps: 1 << 28, fraction_bits: 1 << 16 }
    }
}

impl Limits {
    /// Floats, and the default budgets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Computes exact fractions.
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        Limits { exact, ..self }
    }

    /// The most work beyond what is linear in the circuit; 2^28 by default. A step is one look at
    /// one input of a gate.
    #[must_use]
    pub fn steps(self, steps: u64) -> Self {
        Limits { steps, ..self }
    }

    /// The most bits in a numerator or denominator; 65,536 by default.
    #[must_use]
    pub fn fraction_bits(self, fraction_bits: u64) -> Self {
        Limits { fraction_bits, ..self }
    }

    pub(crate) fn check_bits(&self, bits: u64) -> Result<(), CountError> {
        if bits <= self.fraction_bits { Ok(()) } else { Err(CountError::FractionSize) }
    }
}
