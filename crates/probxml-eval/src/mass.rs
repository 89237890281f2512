//! Sparse sums of weights.

use std::hash::Hash;
use std::ops::Deref;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::error::{Bounded, Exceeded};
use crate::{Options, Semiring};

/// Up to this many keys are found by a scan.
const SCANNED: usize = 12;

/// A positive weight for each of a few keys.
///
/// Keys stay in the order they first came. Their values may depend on which thread interned them,
/// so no other order would round the same way on every run.
#[derive(Clone)]
pub(crate) struct Mass<K, W> {
    entries: SmallVec<[(K, W); 2]>,
    /// Boxed, because most masses are small and are moved often.
    index: Option<Box<FxHashMap<K, usize>>>,
}

impl<K: Clone + Eq + Hash, W: Semiring> Mass<K, W> {
    #[inline]
    pub(crate) fn new() -> Self {
        Mass { entries: SmallVec::new(), index: None }
    }

    #[inline]
    pub(crate) fn single(key: K, weight: W) -> Self {
        let mut mass = Self::new();
        mass.add(key, weight);
        mass
    }

    #[inline]
    pub(crate) fn add(&mut self, key: K, weight: W) {
        if weight.is_zero() {
            return;
        }
        if self.entries.len() >= SCANNED {
            return self.add_indexed(key, weight);
        }
        match self.entries.iter_mut().find(|entry| entry.0 == key) {
            Some(entry) => entry.1 = entry.1.plus(&weight),
            None => self.entries.push((key, weight)),
        }
    }

    #[inline(never)]
    fn add_indexed(&mut self, key: K, weight: W) {
        let entries = &mut self.entries;
        let index = (self.index).get_or_insert_with(|| {
            Box::new(entries.iter().map(|entry| entry.0.clone()).zip(0..).collect())
        });
        let at = *index.entry(key.clone()).or_insert(entries.len());
        match entries.get_mut(at) {
            Some(entry) => entry.1 = entry.1.plus(&weight),
            None => entries.push((key, weight)),
        }
    }

    #[inline]
    pub(crate) fn add_scaled(&mut self, other: &[(K, W)], factor: &W) {
        other.iter().for_each(|(key, weight)| self.add(key.clone(), weight.times(factor)));
    }

    #[inline]
    pub(crate) fn scaled(&self, factor: &W) -> Self {
        let mut scaled = Self::new();
        scaled.add_scaled(self, factor);
        scaled
    }

    #[inline]
    pub(crate) fn check(&self, options: &Options) -> Bounded<()> {
        if self.len() > options.state_budget {
            Err(Exceeded::States)
        } else if self.iter().any(|entry| entry.1.bits() > options.fraction_bits) {
            Err(Exceeded::Bits)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(crate) fn position(&self, key: &K) -> Option<usize> {
        match &self.index {
            Some(index) => index.get(key).copied(),
            None => self.entries.iter().position(|entry| entry.0 == *key),
        }
    }

    pub(crate) fn get(&self, key: &K) -> Option<&W> {
        self.position(key).map(|at| &self.entries[at].1)
    }

    pub(crate) fn weights_mut(&mut self) -> impl Iterator<Item = (&K, &mut W)> {
        self.entries.iter_mut().map(|(key, weight)| (&*key, weight))
    }

    pub(crate) fn into_entries(self) -> impl Iterator<Item = (K, W)> {
        self.entries.into_iter()
    }

    pub(crate) fn into_boxed(self) -> Box<[(K, W)]> {
        self.entries.into_boxed_slice()
    }
}

impl<K, W> Deref for Mass<K, W> {
    type Target = [(K, W)];

    #[inline]
    fn deref(&self) -> &[(K, W)] {
        &self.entries
    }
}
