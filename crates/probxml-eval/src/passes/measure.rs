//! Moving a measure from a node to its children.

use probxml_model::{Kind, NodeId};
use smallvec::SmallVec;

use super::{Factor, Mass, Run, Slots};
use crate::automaton::{CAPACITY, Residual, State, Worker};
use crate::error::Bounded;
use crate::weight::Weight;

/// Pairs too many for a worker's cache each take about this many times as long.
const UNCACHED_COST: usize = 64;

/// For each residual, the weight of the ways in which the outside of a subtree leaves it that one.
pub(crate) type Measure<W> = Mass<Residual, W>;

pub(crate) type Factors<'a> = SmallVec<[Factor<'a>; 8]>;

/// One thread's view of a run whose up pass is done.
pub(crate) struct Scope<'a, W> {
    pub(crate) run: &'a Run<'a, W>,
    pub(crate) slots: Slots<'a, W>,
    pub(crate) worker: Worker<'a>,
}

#[inline]
fn reads_predicates<W>(measure: &Measure<W>) -> bool {
    measure.iter().any(|(residual, _)| residual.reads_predicates())
}

#[inline]
fn add_if_alive<W: Weight>(measure: &mut Measure<W>, residual: Residual, weight: W) {
    if residual != Residual::FALSE {
        measure.add(residual, weight);
    }
}

impl<'a, W: Weight> Scope<'a, W> {
    /// The measure of the root.
    pub(crate) fn start(&self) -> Bounded<Measure<W>> {
        Ok(Measure::single(self.worker.start()?.1, W::one()))
    }

    /// The measure of the children of an ordinary node, taken together.
    #[inline]
    pub(crate) fn enter(
        &mut self,
        outer: &Measure<W>,
        node: NodeId,
        is_answer: bool,
    ) -> Bounded<Measure<W>> {
        let (transition, mut inner) = (self.slots.get(node).transition, Measure::new());
        for (residual, weight) in outer.iter() {
            let residual = self.worker.descend(transition, is_answer, *residual)?;
            add_if_alive(&mut inner, residual, weight.clone());
        }
        Ok(inner)
    }

    /// The weight of the worlds accepted with this ordinary node as the answer.
    #[inline]
    pub(crate) fn answer(&mut self, outer: &Measure<W>, node: NodeId) -> Bounded<W> {
        let (document, inner) = (self.run.document, self.enter(outer, node, true)?);
        if !reads_predicates(&inner) {
            return self.total(&inner, State::EMPTY);
        }
        let Some(value) = document.value(node) else {
            return self.settle(inner, &self.slots.factors(node).collect::<Factors<'_>>());
        };
        let is_attribute = document.kind(node) == Kind::Attribute;
        let state =
            self.worker.value_state(self.slots.get(node).transition, is_attribute, value)?;
        self.total(&inner, state)
    }

    /// The weight of the worlds accepted when the factors are all that the measure is waiting for.
    pub(crate) fn settle(&mut self, measure: Measure<W>, factors: &[Factor<'_>]) -> Bounded<W> {
        let settled = self.absorb(measure, factors, State::EMPTY)?;
        self.total(&settled, State::EMPTY)
    }

    #[inline]
    fn total(&mut self, measure: &Measure<W>, state: State) -> Bounded<W> {
        let mut total = W::zero();
        for (residual, weight) in measure.iter() {
            if self.worker.accepts(*residual, state)? {
                total = total.plus(weight);
            }
        }
        Ok(total)
    }

    /// Gives each wanted factor its measure, in which its fellow factors are settled. The factor's
    /// own chance is not multiplied in.
    pub(crate) fn spread(
        &mut self,
        measure: Measure<W>,
        factors: impl Iterator<Item = Factor<'a>>,
        is_wanted: impl Fn(Factor<'a>) -> bool,
        mut give: impl FnMut(Factor<'a>, &Measure<W>),
    ) -> Bounded<()> {
        if !reads_predicates(&measure) {
            factors.filter(|&factor| is_wanted(factor)).for_each(|factor| give(factor, &measure));
            return Ok(());
        }
        // Wanted factors that can satisfy a predicate are witnesses for each other.
        let (mut others, mut witnesses, mut silent) =
            (Factors::new(), Factors::new(), Factors::new());
        for factor in factors {
            probxml_model::interrupt::checkpoint();
            match (is_wanted(factor), self.slots.is_silent(factor)) {
                (false, true) => {}
                (false, false) => others.push(factor),
                (true, false) => witnesses.push(factor),
                (true, true) => silent.push(factor),
            }
        }
        let open = self.open_after(&witnesses, State::EMPTY)?;
        let mut before = self.absorb(measure, &others, open[0])?;
        // The product of the witnesses after each one, last first. Nothing is ever divided out.
        let mut after = Vec::new();
        if reads_predicates(&before) {
            after.push(Mass::single(State::EMPTY, W::one()));
            for &witness in witnesses.iter().skip(1).rev() {
                let (last, states) = (&after[after.len() - 1], self.slots.states(witness));
                after.push(self.run.convolve(&mut self.worker, last, &states)?);
            }
        }
        for (&witness, &open) in witnesses.iter().zip(&open[1..]) {
            let Some(after) = after.pop().filter(|_| reads_predicates(&before)) else {
                give(witness, &before);
                continue;
            };
            let own = self.slots.possible(&mut self.worker, witness.node, State::EMPTY)?;
            give(witness, &self.assume(&before, &after, own)?);
            before = self.assume(&before, &self.slots.states(witness), open)?;
        }
        silent.into_iter().for_each(|factor| give(factor, &before));
        Ok(())
    }

    /// The measure once the factors are settled, and only the predicates in `open` can still hold.
    fn absorb(
        &mut self,
        mut measure: Measure<W>,
        factors: &[Factor<'_>],
        open: State,
    ) -> Bounded<Measure<W>> {
        let open = self.open_after(factors, open)?;
        if factors.is_empty() {
            return self.assume(&measure, &[(State::EMPTY, W::one())], open[0]);
        }
        for (&factor, &open) in factors.iter().zip(&open[1..]) {
            if !reads_predicates(&measure) {
                break;
            }
            if !self.slots.is_silent(factor) {
                measure = self.assume(&measure, &self.slots.states(factor), open)?;
            }
        }
        Ok(measure)
    }

    /// For each count of factors from 0 to all: `last`, and the steps that the rest can make hold.
    #[inline]
    fn open_after(&mut self, factors: &[Factor<'_>], last: State) -> Bounded<SmallVec<[State; 8]>> {
        let mut open = SmallVec::from_elem(last, factors.len() + 1);
        for (index, factor) in factors.iter().enumerate().rev() {
            open[index] = self.slots.possible(&mut self.worker, factor.node, open[index + 1])?;
        }
        Ok(open)
    }

    /// The measure once an independent state with this distribution is known.
    fn assume(
        &mut self,
        measure: &Measure<W>,
        states: &[(State, W)],
        open: State,
    ) -> Bounded<Measure<W>> {
        let cost = if measure.len() * states.len() > CAPACITY { UNCACHED_COST } else { 1 };
        self.run.charge(measure.len(), states.len(), cost)?;
        let (mut result, mut left) = (Measure::new(), SmallVec::<[Residual; 8]>::new());
        for (residual, weight) in measure.iter() {
            left.clear();
            for (state, _) in states {
                left.push(self.worker.assume(*residual, *state, open)?);
            }
            // Where the state makes no difference, adding up its weights could only add rounding.
            if left.iter().all(|&other| other == left[0]) {
                add_if_alive(&mut result, left[0], weight.clone());
            } else {
                for (&residual, (_, chance)) in left.iter().zip(states) {
                    add_if_alive(&mut result, residual, weight.times(chance));
                }
            }
            if result.len() > self.run.options.state_budget {
                break;
            }
        }
        result.check(self.run.options)?;
        Ok(result)
    }
}
