//! What a search looks for, and which hits it returns.

use probxml_model::Fraction;

/// Options for a [`Search`](crate::Search). By default the terms are words that stand side by side,
/// and every hit is returned with its probability as a float.
#[derive(Clone, Debug, Default)]
pub struct SearchOptions {
    pub(super) regex: bool,
    pub(super) gap: usize,
    pub(super) exact: bool,
    pub(super) min_probability: Option<Fraction>,
    pub(super) top: Option<usize>,
}

impl SearchOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads each term, as white space separates them, as a pattern for a whole word.
    #[must_use]
    pub fn regex(mut self, regex: bool) -> Self {
        self.regex = regex;
        self
    }

    /// Allows this many other words between two terms, at most 1,000.
    #[must_use]
    pub fn gap(mut self, words: usize) -> Self {
        self.gap = words;
        self
    }

    /// Computes with exact fractions.
    #[must_use]
    pub fn exact(mut self, exact: bool) -> Self {
        self.exact = exact;
        self
    }

    /// Returns only the hits that reach this probability.
    #[must_use]
    pub fn min_probability(mut self, least: Fraction) -> Self {
        self.min_probability = Some(least);
        self
    }

    /// Returns only this many hits, the most probable, over all the queries.
    #[must_use]
    pub fn top(mut self, count: usize) -> Self {
        self.top = Some(count);
        self
    }

    /// The number of words that [`gap`](Self::gap) set, or 0.
    #[doc(hidden)]
    pub fn given_gap(&self) -> usize {
        self.gap
    }

    /// The count that [`top`](Self::top) set.
    #[doc(hidden)]
    pub fn given_top(&self) -> Option<usize> {
        self.top
    }

    /// The probability that [`min_probability`](Self::min_probability) set.
    #[doc(hidden)]
    pub fn given_min_probability(&self) -> Option<&Fraction> {
        self.min_probability.as_ref()
    }

    /// Whether it computes with exact fractions.
    pub fn is_exact(&self) -> bool {
        self.exact
    }
}
