//! The highest score, and the lowest probability.

use std::fmt;
use std::str::FromStr;

use probxml_model::Fraction;

use crate::ParseOptionError;
use crate::error::shown;

/// The score that means certainty, such as 1 or 100. Scores run from 0 to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scale(pub(super) Fraction);

impl Scale {
    /// The highest score.
    #[doc(hidden)]
    pub fn top(&self) -> &Fraction {
        &self.0
    }
}

impl FromStr for Scale {
    type Err = ParseOptionError;

    /// Parses a positive number. `0-100` and `0..100` mean `100`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let top = text.strip_prefix("0-").or(text.strip_prefix("0..")).unwrap_or(text);
        let parsed = (top.len() <= 100).then(|| top.parse::<Fraction>().ok()).flatten();
        parsed.filter(|top| !top.is_zero() && top.bits() <= 64).map(Scale).ok_or_else(|| {
            let text = shown(text);
            ParseOptionError(format!("a scale is the highest score, such as 100, not \"{text}\""))
        })
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.to_decimal())
    }
}

/// The lowest probability that a scored element gets, from 0 to 1, whatever the scale of the scores.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Floor(Fraction);

impl Floor {
    /// The probability.
    pub fn probability(&self) -> &Fraction {
        &self.0
    }
}

impl FromStr for Floor {
    type Err = ParseOptionError;

    /// Parses a decimal or a fraction.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = (text.len() <= 100).then(|| text.parse::<Fraction>().ok()).flatten();
        let is_valid = |floor: &Fraction| *floor <= Fraction::ONE && floor.bits() <= 2048;
        parsed.filter(is_valid).map(Floor).ok_or_else(|| {
            let text = shown(text);
            ParseOptionError(format!("a floor is a probability, such as 0.01, not \"{text}\""))
        })
    }
}

impl fmt::Display for Floor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.to_decimal())
    }
}
