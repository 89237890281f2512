//! Sets of documents, each with a bound on a probability.

use probxml_model::{Float, Fraction};
use rustc_hash::FxHashMap;

/// An upper bound on a probability, in ten-thousandths. Scores seldom have more digits, so it is
/// usually the score itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound(pub(super) u16);

impl Bound {
    pub(super) const STEPS: u16 = 10_000;

    /// The bound that says nothing.
    pub const ONE: Bound = Bound(Bound::STEPS);

    /// The least bound that is not below this number, but for a float's last digit: `0.07` is not
    /// quite 7/100, and still gets 700.
    pub fn at_least(probability: f64) -> Self {
        let steps = (probability * f64::from(Bound::STEPS) * (1.0 - 1e-15)).ceil();
        Bound(steps.clamp(1.0, Bound::STEPS.into()) as u16)
    }

    /// Its value.
    pub fn to_float(self) -> Float {
        Fraction::new(self.0.into(), Bound::STEPS.into()).unwrap_or(Fraction::ONE).to_float()
    }

    /// A bound on the probability that either of two things happens.
    fn plus(self, other: Bound) -> Bound {
        Bound((self.0 + other.0).min(Bound::STEPS))
    }
}

/// Documents by serial number, ascending, each with a bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Postings(pub(super) Vec<(u32, Bound)>);

impl Postings {
    /// The documents and their bounds.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (u32, Bound)> {
        self.0.iter().copied()
    }

    /// The documents in any of these. Their bounds add up.
    pub fn any(all: impl IntoIterator<Item = Postings>) -> Postings {
        let mut entries: Vec<_> = all.into_iter().flat_map(|postings| postings.0).collect();
        // Each list ascends already, which this sort makes use of.
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            if is_same {
                kept.1 = kept.1.plus(later.1);
            }
            is_same
        });
        Postings(entries)
    }

    /// The documents in both, with the lesser bound.
    #[must_use]
    pub fn and(self, other: &Postings) -> Postings {
        self.intersect(other, Bound::min)
    }

    /// The documents in both, with the bounds that they have here.
    #[must_use]
    pub fn within(self, other: &Postings) -> Postings {
        self.intersect(other, |own, _| own)
    }

    fn intersect(mut self, other: &Postings, join: impl Fn(Bound, Bound) -> Bound) -> Postings {
        let mut rest = &other.0[..];
        self.0.retain_mut(|(serial, bound)| {
            rest = &rest[rest.iter().take_while(|entry| entry.0 < *serial).count()..];
            let found = rest.first().filter(|entry| entry.0 == *serial);
            found.map(|entry| *bound = join(*bound, entry.1)).is_some()
        });
        self
    }
}

/// The terms of one document, each with the most that its probability can be.
#[derive(Clone, Debug, Default)]
pub struct Terms(pub(super) FxHashMap<Box<[u8]>, f64>);

impl Terms {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one way for the term to occur. The term's bound is the sum of these.
    pub fn add(&mut self, term: &[u8], probability: f64) {
        self.update(term, probability, |old| old + probability);
    }

    /// Adds one place of the term. The term's bound is the greatest of these.
    pub fn raise(&mut self, term: &[u8], probability: f64) {
        self.update(term, probability, |old| old.max(probability));
    }

    fn update(&mut self, term: &[u8], first: f64, change: impl FnOnce(f64) -> f64) {
        match self.0.get_mut(term) {
            Some(old) => *old = change(*old),
            None => _ = self.0.insert(term.into(), first),
        }
    }
}
