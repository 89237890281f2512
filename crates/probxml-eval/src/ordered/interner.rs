//! Small numbers for equal values, and the allowance that limits how many are made.

use std::hash::Hash;
use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::error::{Bounded, Exceeded};

/// Numbers values from 0, in the order they first come.
#[derive(Debug)]
pub(crate) struct Interner<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub(crate) fn intern(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }

    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}

/// How much more may be computed for the first time, in units of about one word stored.
pub(crate) struct Allowance(pub(crate) usize);

impl Allowance {
    /// Pays for one new table entry of this size.
    pub(crate) fn spend(&mut self, size: usize) -> Bounded<()> {
        const OVERHEAD: usize = 16;
        self.0 = self.0.saturating_sub(size.saturating_add(OVERHEAD));
        if self.0 == 0 { Err(Exceeded::States) } else { Ok(()) }
    }
}
