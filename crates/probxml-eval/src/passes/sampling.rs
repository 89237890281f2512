//! One run of the document, picked on a walk down.
//!
//! After an up pass over the evidence, the walk picks each node's state and then a way for its
//! children to produce that state. With sums and random picks this samples from the conditional
//! distribution; with maxima and best picks it finds the most likely run.

use fastrand::Rng;
use probxml_model::{Fraction, Kind, NodeId};

use super::{Factor, Mass, Scope};
use crate::automaton::State;
use crate::error::Bounded;
use crate::trace::{Trace, pick};
use crate::weight::Weight;

/// The state that a node must end up with, or `None` if any will do.
type Goal = Option<State>;

struct Tracer<'s, 'a, W> {
    scope: &'s mut Scope<'a, W>,
    /// `None` picks the heaviest option.
    rng: Option<&'s mut Rng>,
    trace: Trace,
    pending: Vec<(NodeId, Goal)>,
}

impl<W: Weight> Scope<'_, W> {
    /// One accepted run. There must be one.
    pub(crate) fn trace(&mut self, rng: Option<&mut Rng>) -> Bounded<Trace> {
        let acceptance = self.worker.start()?.1;
        let mut accepted = Vec::new();
        for (state, weight) in self.slots.states(Factor::certain(NodeId::ROOT)).iter() {
            if self.worker.accepts(acceptance, *state)? {
                accepted.push((*state, weight.clone()));
            }
        }
        let trace = Trace::new(self.run.document);
        let mut tracer = Tracer { scope: self, rng, trace, pending: Vec::new() };
        let goal = tracer.pick(accepted);
        tracer.pending.push((NodeId::ROOT, goal));
        while let Some((node, goal)) = tracer.pending.pop() {
            probxml_model::interrupt::checkpoint();
            tracer.visit(node, goal)?;
        }
        Ok(tracer.trace)
    }
}

impl<'a, W: Weight> Tracer<'_, 'a, W> {
    fn visit(&mut self, node: NodeId, goal: Goal) -> Bounded<()> {
        let (run, slots) = (self.scope.run, self.scope.slots);
        let goal = goal.filter(|_| !W::SUMS_TO_ONE || !slots.get(node).is_certain());
        self.trace.kept[node.index()] = true;
        let kind = run.document.kind(node);
        let factors: Vec<Factor<'a>> = match kind {
            Kind::Attribute | Kind::Text => return Ok(()),
            Kind::Mux | Kind::Exp => self.pick_outcome(node, goal)?,
            _ => slots.factors(node).collect(),
        };
        let Some(mut goal) = goal else {
            factors.into_iter().for_each(|factor| self.keep_freely(factor));
            return Ok(());
        };
        let (silent, factors): (Vec<_>, Vec<_>) =
            factors.iter().partition(|&&f| slots.is_silent(f));
        silent.into_iter().for_each(|factor| self.keep_freely(factor));
        let mut products = self.products(&factors)?;
        let all = products.pop().unwrap_or_else(Mass::new);
        if kind == Kind::Element {
            let mut reaching = Vec::new();
            for (state, weight) in all.iter() {
                if self.scope.worker.ascend(slots.get(node).transition, false, *state)? == goal {
                    reaching.push((*state, weight.clone()));
                }
            }
            goal = self.pick(reaching).unwrap_or_default();
        }
        for (factor, before) in factors.into_iter().zip(products).rev() {
            goal = self.split_goal(goal, &before, factor)?;
        }
        Ok(())
    }

    /// The products of the first 0, 1, 2, … factors.
    fn products(&mut self, factors: &[Factor<'_>]) -> Bounded<Vec<Mass<State, W>>> {
        let Scope { run, slots, worker } = &mut *self.scope;
        let mut products = vec![Mass::single(State::EMPTY, W::one())];
        for &factor in factors {
            products.push(run.convolve_again(
                worker,
                &products[products.len() - 1],
                &slots.states(factor),
            )?);
        }
        Ok(products)
    }

    /// The children that a `mux` or `exp` keeps.
    fn pick_outcome(&mut self, node: NodeId, goal: Goal) -> Bounded<Vec<Factor<'a>>> {
        let mut options = Vec::new();
        for outcome in self.scope.run.document.outcomes(node) {
            let kept: Vec<_> = outcome.kept().iter().map(|&child| Factor::certain(child)).collect();
            let mut weight = W::of(outcome.probability());
            if let Some(goal) = goal {
                let states = self.products(&kept)?.pop().unwrap_or_else(Mass::new);
                let reaching = states.iter().find(|entry| entry.0 == goal);
                weight = reaching.map_or(W::zero(), |entry| weight.times(&entry.1));
            }
            options.push(((outcome.probability().clone(), kept), weight));
        }
        let (chance, kept) = self.pick(options).unwrap_or((Fraction::ONE, Vec::new()));
        self.trace.chances.push(chance);
        Ok(kept)
    }

    /// Settles `factor`, and returns the state that the factors before it must then have.
    fn split_goal(
        &mut self,
        goal: State,
        before: &[(State, W)],
        factor: Factor<'_>,
    ) -> Bounded<State> {
        let mut own = Mass::new();
        self.scope.slots.add_states(factor.node, factor.chance.map_or(W::one(), W::of), &mut own);
        let mut options = Vec::new();
        for (earlier, weight) in before {
            for (state, chance) in own.iter() {
                if self.scope.worker.union(*earlier, *state)? == goal {
                    options.push(((*earlier, Some(*state)), weight.times(chance)));
                }
            }
            if let Some(chance) = factor.chance.filter(|_| *earlier == goal) {
                options.push(((goal, None), weight.times(&W::of(&chance.complement()))));
            }
        }
        let (earlier, state) = self.pick(options).unwrap_or_default();
        self.settle(factor, state.is_some(), state);
        Ok(earlier)
    }

    fn keep_freely(&mut self, factor: Factor<'_>) {
        let keep = factor.chance.is_none_or(|chance| {
            self.pick([(true, W::of(chance)), (false, W::of(&chance.complement()))]) == Some(true)
        });
        self.settle(factor, keep, None);
    }

    fn settle(&mut self, factor: Factor<'_>, keep: bool, goal: Goal) {
        self.trace.settle(factor.chance, keep);
        if keep {
            self.pending.push((factor.node, goal));
        }
    }

    fn pick<T>(&mut self, options: impl IntoIterator<Item = (T, W)>) -> Option<T> {
        pick(&mut self.rng, options)
    }
}
