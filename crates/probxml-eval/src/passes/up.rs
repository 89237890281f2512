//! The up pass: the distribution of every node's state.

use std::ops::Range;

use probxml_model::{Fraction, Kind, NodeId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::factors::is_transparent;
use super::{Distribution, Factor, Mass, Run, Slot, Slots};
use crate::automaton::{Context, State, Transition, Worker};
use crate::error::Bounded;
use crate::weight::Weight;

/// States with equal signatures are merged once a product has more than this many.
const MERGE_ABOVE: usize = 32;

/// A task has at least one part in this many of the grain.
const SMALLEST_TASK: usize = 64;

/// Consecutive sibling subtrees that one thread handles, and their context.
type Task = (Range<usize>, Context);

impl<W: Weight> Run<'_, W> {
    /// Small subtrees are done in parallel, and then the few nodes above them.
    pub(super) fn up(&self) -> Bounded<Vec<Slot<W>>> {
        let count = self.document.node_count();
        let mut slots = vec![Slot::UNSEEN; count];
        let (mut worker, mut tasks) = (Worker::new(&self.automaton), Vec::new());
        let split = (count > self.options.grain).then_some(&mut tasks);
        let upper = self.label(&mut worker, (0..count, Context::EMPTY), &mut slots, split)?;

        let (mut rest, mut taken) = (&mut slots[..], 0);
        let mut shares = Vec::with_capacity(tasks.len());
        for (range, context) in tasks {
            let (share, after) =
                std::mem::take(&mut rest)[range.start - taken..].split_at_mut(range.len());
            (rest, taken) = (after, range.end);
            shares.push(((range, context), share));
        }
        if !shares.is_empty() {
            shares.into_par_iter().try_for_each_init(
                || Worker::new(&self.automaton),
                |worker, (task, slots)| {
                    let first = task.0.start;
                    let seen = self.label(worker, task, slots, None)?;
                    self.summarise_all(worker, &seen, slots, first)
                },
            )?;
        }
        self.summarise_all(&mut worker, &upper, &mut slots, 0)?;
        Ok(slots)
    }

    /// Hands contexts down and finds the transition of each node, skipping subtrees that no step
    /// can see. Returns the nodes that need a summary. Small subtrees go to `tasks`, if given.
    fn label(
        &self,
        worker: &mut Worker<'_>,
        (range, outer): Task,
        slots: &mut [Slot<W>],
        mut tasks: Option<&mut Vec<Task>>,
    ) -> Bounded<Vec<NodeId>> {
        probxml_model::interrupt::checkpoint();
        let (document, grain) = (self.document, self.options.grain);
        let (at_root, mut starts) = (worker.start()?.0, self.starts_from(range.start));
        let (mut seen, mut open) = (Vec::new(), Vec::<(usize, Context)>::new());
        // The nodes before `kept` are too few for a task.
        let (mut next, mut kept) = (range.start, 0);
        while next < range.end {
            let (node, index) = (NodeId::from_index(next), next);
            let end = document.subtree_end(node);
            while open.pop_if(|above| above.0 <= index).is_some() {}
            let (limit, mut context) = open.last().copied().unwrap_or((range.end, outer));
            next = end;
            if let Some(tasks) = tasks.as_mut().filter(|_| end - index <= grain && index >= kept) {
                while next < limit
                    && document.subtree_end(NodeId::from_index(next)) - index <= grain
                {
                    next = document.subtree_end(NodeId::from_index(next));
                }
                if next - index >= grain / SMALLEST_TASK {
                    tasks.push((index..next, context));
                    starts = self.starts_from(next);
                    continue;
                }
                (kept, next) = (next, end);
            }
            if let Some(rest) = starts.split_first().filter(|(start, _)| start.0 == node) {
                (context, starts) = (worker.union(context, at_root)?, rest.1);
            }
            if document.kind(node).is_ordinary() {
                (slots[index - range.start].transition, context) =
                    worker.transition(context, document, node)?;
            }
            let transition = slots[index - range.start].transition;
            let has_start = starts.first().is_some_and(|start| start.0.index() < end);
            let has_inside = end > index + 1 || document.kind(node) == Kind::Exp;
            let enter = has_inside && (context != Context::EMPTY || has_start || !W::SUMS_TO_ONE);
            if enter {
                open.push((end, context));
                next = index + 1;
            }
            if (enter || transition.feeds_predicates) && !is_transparent(document, node) {
                seen.push(node);
            }
        }
        Ok(seen)
    }

    fn summarise_all(
        &self,
        worker: &mut Worker<'_>,
        nodes: &[NodeId],
        slots: &mut [Slot<W>],
        first: usize,
    ) -> Bounded<()> {
        for &node in nodes.iter().rev() {
            probxml_model::interrupt::checkpoint();
            slots[node.index() - first] =
                self.summarise(worker, Slots::new(self.document, slots, first), node)?;
        }
        Ok(())
    }

    /// The slot of a node whose children have theirs.
    fn summarise(
        &self,
        worker: &mut Worker<'_>,
        slots: Slots<'_, W>,
        node: NodeId,
    ) -> Bounded<Slot<W>> {
        let (document, kind) = (self.document, self.document.kind(node));
        let mut transition = slots.get(node).transition;
        if let Some(value) = document.value(node) {
            let inner = worker.value_state(transition, kind == Kind::Attribute, value)?;
            let state = worker.ascend(transition, self.is_answer(node), inner)?;
            return Ok(Slot { states: Distribution::Certain(state), transition });
        }
        let mut all_silent = W::SUMS_TO_ONE;
        for factor in slots.factors(node) {
            let slot = slots.get(factor.node);
            transition.has_candidates |= slot.transition.leads_to_candidate();
            all_silent &= slot.is_silent();
        }
        let states = match kind {
            Kind::Element if W::SUMS_TO_ONE && !transition.feeds_predicates => Slot::UNSEEN.states,
            Kind::Element if all_silent => Distribution::Certain(worker.ascend(
                transition,
                self.is_answer(node),
                State::EMPTY,
            )?),
            _ if all_silent => Slot::UNSEEN.states,
            Kind::Element => self.store(self.element(worker, slots, node, transition)?)?,
            Kind::Mux => self.store(self.mux(slots, node))?,
            Kind::Exp => {
                let mut states = Mass::new();
                for outcome in document.outcomes(node) {
                    let kept = outcome.kept().iter().map(|&child| Factor::certain(child));
                    states.add_scaled(
                        &self.product(worker, slots, kept)?,
                        &W::of(outcome.probability()),
                    );
                    states.check(self.options)?;
                }
                self.store(states)?
            }
            _ => self.store(self.product(worker, slots, slots.factors(node))?)?,
        };
        Ok(Slot { states, transition })
    }

    /// The chance of keeping no child that matters is found exactly, so that it is 0 when it should be.
    fn mux(&self, slots: Slots<'_, W>, node: NodeId) -> Mass<State, W> {
        let (mut states, mut total) = (Mass::new(), Fraction::ZERO);
        for child in slots.factors(node).filter(|&child| !slots.is_silent(child)) {
            let chance = child.chance.unwrap_or(&Fraction::ONE);
            slots.add_states(child.node, W::of(chance), &mut states);
            total = &total + chance;
        }
        states.add(State::EMPTY, W::of(&total.complement()));
        states
    }

    fn element(
        &self,
        worker: &mut Worker<'_>,
        slots: Slots<'_, W>,
        node: NodeId,
        transition: Transition,
    ) -> Bounded<Mass<State, W>> {
        let is_answer = self.is_answer(node);
        let mut factors = slots.factors(node).filter(|&factor| !slots.is_silent(factor));
        let mut inner =
            factors.next().map_or(Mass::single(State::EMPTY, W::one()), |f| slots.states(f));
        // What the factors still to come can add, last first; made when first needed.
        let (mut open, mut merge_above) = (Vec::new(), MERGE_ABOVE);
        while let Some(factor) = factors.next() {
            probxml_model::interrupt::checkpoint();
            inner = self.convolve(worker, &inner, &slots.states(factor))?;
            open.pop();
            if inner.len() > merge_above {
                if open.is_empty() {
                    open.push(State::EMPTY);
                    for later in factors.clone().collect::<Vec<_>>().iter().rev() {
                        open.push(slots.possible(worker, later.node, open[open.len() - 1])?);
                    }
                }
                let (mut merged, mut first_with) = (Mass::new(), FxHashMap::default());
                for (state, weight) in inner.iter() {
                    let signature =
                        worker.signature(transition, is_answer, *state, open[open.len() - 1])?;
                    merged.add(*first_with.entry(signature).or_insert(*state), weight.clone());
                }
                (merge_above, inner) = (MERGE_ABOVE.max(2 * merged.len()), merged);
            }
        }
        let mut outer = Mass::new();
        for (state, weight) in inner.iter() {
            outer.add(worker.ascend(transition, is_answer, *state)?, weight.clone());
        }
        Ok(outer)
    }

    /// The distribution of the union of the factors' states.
    fn product<'f>(
        &self,
        worker: &mut Worker<'_>,
        slots: Slots<'_, W>,
        factors: impl Iterator<Item = Factor<'f>>,
    ) -> Bounded<Mass<State, W>> {
        factors
            .filter(|&factor| !slots.is_silent(factor))
            .try_fold(Mass::single(State::EMPTY, W::one()), |product, factor| {
                self.convolve(worker, &product, &slots.states(factor))
            })
    }

    /// The distribution of the union of two independent states.
    #[inline]
    pub(super) fn convolve(
        &self,
        worker: &mut Worker<'_>,
        left: &[(State, W)],
        right: &[(State, W)],
    ) -> Bounded<Mass<State, W>> {
        self.charge(left.len(), right.len(), 1)?;
        self.convolve_again(worker, left, right)
    }

    /// The same, for a product that has been counted already. Any number of samples may repeat it.
    #[inline]
    pub(crate) fn convolve_again(
        &self,
        worker: &mut Worker<'_>,
        left: &[(State, W)],
        right: &[(State, W)],
    ) -> Bounded<Mass<State, W>> {
        self.check_work(left.len(), right.len())?;
        let mut product = Mass::new();
        for (first, first_weight) in left {
            for (second, second_weight) in right {
                product.add(worker.union(*first, *second)?, first_weight.times(second_weight));
            }
            if product.len() > self.options.state_budget {
                break;
            }
        }
        if let (true, [(state, _)]) = (W::SUMS_TO_ONE, &product[..]) {
            return Ok(Mass::single(*state, W::one()));
        }
        product.check(self.options)?;
        Ok(product)
    }
}
