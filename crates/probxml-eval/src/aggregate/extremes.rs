//! The distribution of a maximum. A minimum is the maximum of the negated values.
//!
//! It has no more values than the document, so nothing is trimmed. The maximum of two independent
//! values is *v* if the first is *v* and the second at most *v*, or the first is below *v* and the
//! second is *v*. That is one pass over both lists, with no subtraction.

use std::marker::PhantomData;

use probxml_model::Probability;

use super::algebra::{Algebra, KEPT_ENTRY, NOT_EXACT, Share, merged};
use super::quantity::Real;
use super::{Decimal, Statistics};
use crate::error::Exceeded;
use crate::{EvalError, Options};

/// The cost of making one entry, in products of two `f64`s.
const ENTRY: usize = 40;

/// Ascending, so that the maximum of nothing comes first.
type Maxima<W> = Vec<(Option<Decimal>, W)>;

pub(super) struct Extremes<'a, W> {
    is_minimum: bool,
    budget: usize,
    options: &'a Options,
    exceeded: Option<Exceeded>,
    weight: PhantomData<W>,
}

impl<'a, W: Real> Extremes<'a, W> {
    pub(super) fn new(is_minimum: bool, budget: usize, options: &'a Options) -> Self {
        Extremes { is_minimum, budget, options, exceeded: None, weight: PhantomData }
    }

    pub(super) fn values(&self, mut law: Maxima<W>) -> Vec<(Option<Decimal>, Probability)> {
        self.turn(&mut law);
        law.into_iter().map(|(value, weight)| (value, weight.into())).collect()
    }

    /// Between true values and those whose maximum is taken, in either direction.
    fn turn(&self, law: &mut Maxima<W>) {
        if self.is_minimum {
            law.iter_mut().for_each(|entry| entry.0 = entry.0.map(|value| -value));
            let numbers = law.partition_point(|entry| entry.0.is_none());
            law[numbers..].reverse();
        }
    }

    fn checked(&mut self, law: Maxima<W>) -> Maxima<W> {
        let bits = law.iter().map(|entry| entry.1.bits()).max().unwrap_or(0);
        self.budget = self.budget.saturating_sub(law.len() * (ENTRY + 4 * bits as usize));
        if bits > self.options.fraction_bits {
            self.exceeded = Some(Exceeded::Bits);
        } else if self.budget == 0 {
            self.exceeded.get_or_insert(Exceeded::States);
        }
        if self.exceeded.is_some() { self.nothing() } else { law }
    }
}

impl<W: Real> Algebra for Extremes<'_, W> {
    type Weight = W;
    type Law = Maxima<W>;

    fn nothing(&self) -> Maxima<W> {
        vec![(None, W::one())]
    }

    fn single(&mut self, value: Decimal) -> Maxima<W> {
        vec![(Some(if self.is_minimum { -value } else { value }), W::one())]
    }

    fn adopt(&mut self, known: &Statistics) -> Result<Maxima<W>, EvalError> {
        let values = known.values.iter().flatten();
        let law = values.map(|(value, p)| Some((*value, W::from_probability(p)?)));
        let mut law: Maxima<W> = law.collect::<Option<_>>().ok_or(NOT_EXACT)?;
        self.turn(&mut law);
        Ok(law)
    }

    fn both(&mut self, left: &Maxima<W>, right: &Maxima<W>) -> Maxima<W> {
        let (mut left_below, mut right_up_to, zero) = (W::zero(), W::zero(), W::zero());
        let law = merged(left, right).filter_map(|(value, in_left, in_right)| {
            let (in_left, in_right) = (in_left.unwrap_or(&zero), in_right.unwrap_or(&zero));
            right_up_to = right_up_to.plus(in_right);
            let weight = in_left.times(&right_up_to).plus(&left_below.times(in_right));
            left_below = left_below.plus(in_left);
            (!weight.is_zero()).then_some((value, weight))
        });
        let law = law.collect();
        self.checked(law)
    }

    fn either(&mut self, (left, p): Share<'_, Self>, (right, q): Share<'_, Self>) -> Maxima<W> {
        let part = |weight: Option<&W>, share| weight.map_or_else(W::zero, |w| w.times(share));
        let law = merged(left, right).map(|(value, l, r)| (value, part(l, p).plus(&part(r, q))));
        self.checked(law.collect())
    }

    fn keep(&mut self, law: &Maxima<W>) -> Maxima<W> {
        self.budget = self.budget.saturating_sub(KEPT_ENTRY * (law.len() - 1));
        self.checked(law.clone())
    }

    fn check(&self) -> Result<(), EvalError> {
        self.exceeded.map_or(Ok(()), |exceeded| Err(self.options.describe(exceeded)))
    }
}
