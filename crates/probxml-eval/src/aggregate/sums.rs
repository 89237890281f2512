//! The distribution of a count or a sum.
//!
//! Values are whole multiples of one power of ten, so equal sums are equal exactly. Independent
//! parts are convolved term by term. A Fourier transform would be faster, but its rounding errors
//! are relative to the largest probability, and would drown the small ones.
//!
//! What makes this fast is that a sum of *n* terms has nearly all its weight on about √n values. In
//! `f64`s, negligible probabilities are dropped. The two halves of a list then take time
//! linear in its length to convolve, and the whole list *n* log *n*.

use std::marker::PhantomData;

use probxml_model::Probability;
use smallvec::{SmallVec, smallvec};

use super::algebra::{Algebra, KEPT_ENTRY, NOT_EXACT, Share, merged};
use super::chance::Chance;
use super::{Decimal, Statistics};
use crate::weight::Number;
use crate::{EvalError, Options};

/// The cost of making one entry, in products of two `f64`s.
const ENTRY: usize = 16;

type Entries<T> = SmallVec<[(i128, T); 2]>;

#[derive(Clone)]
pub(super) struct Histogram<T> {
    /// Values in units, ascending, each with a positive probability. There is at least one.
    entries: Entries<T>,
    /// Whether some values were dropped as negligible.
    pub(super) is_trimmed: bool,
}

/// Its law is `None` where the distribution is too large.
pub(super) struct Sums<T> {
    /// Values are multiples of ten to this power.
    unit: i32,
    most_values: usize,
    /// The work that may still be done.
    budget: usize,
    chance: PhantomData<T>,
}

impl<T: Chance> Sums<T> {
    pub(super) fn new(unit: i32, budget: usize, options: &Options) -> Self {
        let most_values = options.state_budget.saturating_mul(4);
        Sums { unit, most_values, budget, chance: PhantomData }
    }

    pub(super) fn values(&self, histogram: &Histogram<T>) -> Vec<(Option<Decimal>, Probability)> {
        let entry = |(units, chance): &(i128, T)| {
            (Some(Decimal::new(*units, self.unit)), chance.to_probability())
        };
        histogram.entries.iter().map(entry).collect()
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(work)?;
        Some(())
    }

    /// Drops what is negligible, and checks the size of the rest.
    #[inline]
    fn finish(&self, mut entries: Entries<T>, was_trimmed: bool) -> Option<Histogram<T>> {
        let length = entries.len();
        if entries.iter().any(|entry| entry.1.is_negligible()) {
            entries.retain(|entry| !entry.1.is_negligible());
        }
        let is_trimmed = was_trimmed || entries.len() < length;
        (entries.len() <= self.most_values).then_some(Histogram { entries, is_trimmed })
    }

    fn convolve(&mut self, short: &[(i128, T)], long: &[(i128, T)]) -> Option<Entries<T>> {
        let (short_end, long_end) = (short[short.len() - 1].0, long[long.len() - 1].0);
        let first = short[0].0.checked_add(long[0].0).filter(|&first| first > i128::MIN)?;
        let span = short_end.checked_add(long_end)?.checked_sub(first)?;
        if let [(shift, _)] = short {
            self.spend(ENTRY * long.len())?;
            return Some(
                long.iter().map(|(units, chance)| (units + shift, chance.clone())).collect(),
            );
        }
        let (pairs, cost) = (short.len() * long.len(), cost_of(short).max(cost_of(long)));
        let most_cells = pairs.min(self.most_values).saturating_mul(16);
        let Some(cells) = usize::try_from(span).ok().filter(|&span| span < most_cells) else {
            return self.convolve_sparse(short, long, cost);
        };
        let is_dense = cells < 2 * (short.len() + long.len());
        self.spend(pairs.saturating_mul(cost + 3 * usize::from(!is_dense)) + ENTRY * cells)?;
        let mut sums: SmallVec<[T; 32]> = smallvec![T::ZERO; cells + 1];
        if !(is_dense && T::convolve_dense(short, long, &mut sums)) {
            for (units, chance) in short {
                probxml_model::interrupt::checkpoint();
                let sums = &mut sums[(units - short[0].0) as usize..];
                for (other, factor) in long {
                    sums[(other - long[0].0) as usize].add_product(chance, factor);
                }
            }
        }
        let mut entries = Entries::with_capacity(sums.len().min(pairs));
        let numbered = sums.into_iter().enumerate().filter(|(_, sum)| !sum.is_zero());
        entries.extend(numbered.map(|(offset, sum)| (first + offset as i128, sum)));
        Some(entries)
    }

    /// For values that lie far apart.
    fn convolve_sparse(
        &mut self,
        short: &[(i128, T)],
        long: &[(i128, T)],
        cost: usize,
    ) -> Option<Entries<T>> {
        self.spend((short.len() * long.len()).saturating_mul(cost + 4 * ENTRY))?;
        let mut sums = rustc_hash::FxHashMap::<i128, T>::default();
        for (units, chance) in short {
            probxml_model::interrupt::checkpoint();
            for (other, factor) in long {
                sums.entry(units + other).or_insert(T::ZERO).add_product(chance, factor);
            }
            if sums.len() > self.most_values {
                return None;
            }
        }
        let mut entries: Entries<T> = sums.into_iter().collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        Some(entries)
    }
}

#[inline]
fn cost_of<T: Chance>(entries: &[(i128, T)]) -> usize {
    entries[entries.len() / 2].1.cost()
}

impl<T: Chance> Algebra for Sums<T> {
    type Weight = T::Weight;
    type Law = Option<Histogram<T>>;

    fn nothing(&self) -> Self::Law {
        Some(Histogram { entries: smallvec![(0, T::ONE)], is_trimmed: false })
    }

    fn single(&mut self, value: Decimal) -> Self::Law {
        let units = value.in_units(self.unit)?;
        Some(Histogram { entries: smallvec![(units, T::ONE)], is_trimmed: false })
    }

    fn adopt(&mut self, known: &Statistics) -> Result<Self::Law, EvalError> {
        let Some(values) = &known.values else { return Ok(None) };
        let mut entries = Entries::with_capacity(values.len());
        for (value, probability) in values {
            let chance = T::of(&T::Weight::from_probability(probability).ok_or(NOT_EXACT)?);
            let Some(units) = value.and_then(|v| v.in_units(self.unit)) else { return Ok(None) };
            entries.push((units, chance));
        }
        Ok(self.finish(entries, known.is_trimmed))
    }

    fn both(&mut self, left: &Self::Law, right: &Self::Law) -> Self::Law {
        let (left, right) = (left.as_ref()?, right.as_ref()?);
        let entries = match left.entries.len() <= right.entries.len() {
            true => self.convolve(&left.entries, &right.entries)?,
            false => self.convolve(&right.entries, &left.entries)?,
        };
        self.finish(entries, left.is_trimmed || right.is_trimmed)
    }

    fn either(&mut self, (left, p): Share<'_, Self>, (right, q): Share<'_, Self>) -> Self::Law {
        let (left, right, p, q) = (left.as_ref()?, right.as_ref()?, T::of(p), T::of(q));
        let cost = cost_of(&left.entries).max(cost_of(&right.entries)).max(p.cost());
        self.spend((left.entries.len() + right.entries.len()) * (cost + ENTRY))?;
        let mix = |(units, in_left, in_right): (i128, Option<&T>, Option<&T>)| {
            let mut sum = T::ZERO;
            in_left.into_iter().for_each(|chance| sum.add_product(chance, &p));
            in_right.into_iter().for_each(|chance| sum.add_product(chance, &q));
            (units, sum)
        };
        let entries = merged(&left.entries, &right.entries).map(mix).collect();
        self.finish(entries, left.is_trimmed || right.is_trimmed)
    }

    fn keep(&mut self, law: &Self::Law) -> Self::Law {
        self.spend(KEPT_ENTRY * (law.as_ref()?.entries.len() - 1))?;
        law.clone()
    }

    fn check(&self) -> Result<(), EvalError> {
        Ok(())
    }
}
