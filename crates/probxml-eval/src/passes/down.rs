//! The down pass: the probability of every answer.

use std::collections::BTreeMap;

use probxml_model::{Kind, NodeId};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::factors::is_transparent;
use super::{Factor, Measure, Run, Scope};
use crate::EvalError;
use crate::automaton::{Residual, State};
use crate::error::{Bounded, Exceeded};
use crate::weight::Weight;

/// A node that leads to a candidate, with its measure.
type Visit<W> = (NodeId, Measure<W>);

/// This many small subtrees are gathered before they are done in parallel.
const BATCH: usize = 1 << 14;

impl<W: Weight> Run<'_, W> {
    /// The nodes with a positive weight as the answer, in document order.
    pub(crate) fn answers(&self) -> Result<Vec<(NodeId, W)>, EvalError> {
        self.within(|scope| {
            let (document, grain) = (self.document, self.options.grain);
            let acceptance = scope.worker.start()?.1;
            let (mut answers, mut small) = (Vec::new(), Vec::new());
            let mut pending = vec![(NodeId::ROOT, Measure::new())];
            while let Some(visit) = pending.pop() {
                if document.node_count() <= grain || document.subtree(visit.0).len() > grain {
                    scope.visit(visit, acceptance, &mut pending, &mut answers)?;
                } else {
                    small.push(visit);
                }
                if small.len() == BATCH || (pending.is_empty() && !small.is_empty()) {
                    self.finish(&small, acceptance, &mut answers)?;
                    small.clear();
                }
            }
            if !answers.is_sorted_by_key(|answer| answer.0) {
                answers.sort_by_key(|answer| answer.0);
            }
            Ok(answers)
        })
    }

    fn finish(
        &self,
        subtrees: &[Visit<W>],
        acceptance: Residual,
        answers: &mut Vec<(NodeId, W)>,
    ) -> Bounded<()> {
        let share = subtrees.len().div_ceil(8 * rayon::current_num_threads());
        let found = subtrees.par_chunks(share).map(|subtrees| {
            let (mut scope, mut pending, mut answers) = (self.scope(), Vec::new(), Vec::new());
            for subtree in subtrees {
                pending.push(subtree.clone());
                while let Some(visit) = pending.pop() {
                    scope.visit(visit, acceptance, &mut pending, &mut answers)?;
                }
            }
            Ok(answers)
        });
        answers.extend(found.collect::<Bounded<Vec<_>>>()?.into_iter().flatten());
        Ok(())
    }
}

impl<W: Weight> Scope<'_, W> {
    /// Weighs the node as an answer, and puts its children on the stack, the first on top.
    fn visit(
        &mut self,
        (node, mut measure): Visit<W>,
        acceptance: Residual,
        pending: &mut Vec<Visit<W>>,
        answers: &mut Vec<(NodeId, W)>,
    ) -> Bounded<()> {
        probxml_model::interrupt::checkpoint();
        let (document, slots) = (self.run.document, self.slots);
        let (kind, transition) = (document.kind(node), slots.get(node).transition);
        let (starts, end) = (self.run.starts_from(node.index()), document.subtree_end(node));
        match starts.first().filter(|start| start.0.index() < end) {
            Some((start, weight)) if *start == node => measure.add(acceptance, weight.clone()),
            None if measure.is_empty() => return Ok(()),
            _ => {}
        }
        measure.check(self.run.options)?;
        if let [(residual, weight)] = &measure[..]
            && end - node.index() <= self.run.options.grain
            && starts.iter().take(2).all(|start| start.0 == node || start.0.index() >= end)
            && self.cross(node, *residual)?.is_some()
        {
            return self.walk_single_residual(node, (*residual, weight.clone()), pending, answers);
        }
        if transition.is_candidate {
            let weight = self.answer(&measure, node)?;
            if !weight.is_zero() {
                answers.push((node, weight));
            }
        }
        if !transition.has_candidates {
            return Ok(());
        }
        let first = pending.len();
        let is_wanted = |factor: Factor<'_>| slots.get(factor.node).transition.leads_to_candidate();
        let mut give = |factor: Factor<'_>, measure: &Measure<W>| {
            pending.push((factor.node, measure.scaled(&factor.chance.map_or(W::one(), W::of))));
        };
        match kind {
            Kind::Mux => {
                slots.factors(node).filter(|&f| is_wanted(f)).for_each(|f| give(f, &measure));
            }
            Kind::Exp => {
                let mut children = BTreeMap::new();
                for outcome in document.outcomes(node) {
                    let chance = W::of(outcome.probability());
                    let kept = outcome.kept().iter().map(|&child| Factor::certain(child));
                    self.spread(measure.clone(), kept, is_wanted, |child, share| {
                        let sum = children.entry(child.node).or_insert_with(Measure::new);
                        sum.add_scaled(share, &chance);
                    })?;
                }
                // A child that no subset keeps may still hold a start.
                for child in document.children(node).filter(|&c| is_wanted(Factor::certain(c))) {
                    pending.push((child, children.remove(&child).unwrap_or_else(Measure::new)));
                }
            }
            _ => {
                if kind == Kind::Element {
                    measure = self.enter(&measure, node, false)?;
                }
                self.spread(measure, slots.factors(node), is_wanted, give)?;
            }
        }
        pending[first..].reverse();
        Ok(())
    }

    /// Whether the node is an answer, and the residual of its children, if no predicate and no
    /// `exp` has a say in either.
    #[inline(always)]
    fn cross(&mut self, node: NodeId, residual: Residual) -> Bounded<Option<(bool, Residual)>> {
        let (kind, transition) = (self.run.document.kind(node), self.slots.get(node).transition);
        if !kind.is_ordinary() {
            return Ok(
                (kind != Kind::Exp && !residual.reads_predicates()).then_some((false, residual))
            );
        }
        let (mut as_answer, mut below) = (Residual::FALSE, Residual::FALSE);
        if transition.is_candidate {
            as_answer = self.worker.descend(transition, true, residual)?;
        }
        if transition.has_candidates {
            below = self.worker.descend(transition, false, residual)?;
        }
        if as_answer.reads_predicates() || below.reads_predicates() {
            return Ok(None);
        }
        Ok(Some((self.worker.accepts(as_answer, State::EMPTY)?, below)))
    }

    /// The same as visiting each node of a subtree, for the common stretches where there is one
    /// residual and siblings do not matter. Where that ends, the node goes on the stack.
    fn walk_single_residual(
        &mut self,
        top: NodeId,
        (residual, weight): (Residual, W),
        pending: &mut Vec<Visit<W>>,
        answers: &mut Vec<(NodeId, W)>,
    ) -> Bounded<()> {
        let (document, first) = (self.run.document, pending.len());
        let mut open = SmallVec::<[_; 16]>::new();
        open.push((document.subtree_end(top), residual, weight));
        let mut next = top.index();
        while let Some((end, residual, weight)) = open.last() {
            let node = NodeId::from_index(next);
            if next >= *end {
                open.pop();
                continue;
            }
            if !self.slots.get(node).transition.leads_to_candidate() {
                next = if is_transparent(document, node) {
                    next + 1
                } else {
                    document.subtree_end(node)
                };
                continue;
            }
            next = document.subtree_end(node);
            let chance = document.probability(node).filter(|_| node != top);
            let weight =
                chance.map_or_else(|| weight.clone(), |chance| weight.times(&W::of(chance)));
            if weight.bits() > self.run.options.fraction_bits {
                return Err(Exceeded::Bits);
            }
            match self.cross(node, *residual)? {
                _ if weight.is_zero() => {}
                None => pending.push((node, Measure::single(*residual, weight))),
                Some((is_answer, below)) => {
                    answers.extend(is_answer.then(|| (node, weight.clone())));
                    if below != Residual::FALSE {
                        open.push((next, below, weight));
                        next = node.index() + 1;
                    }
                }
            }
        }
        pending[first..].reverse();
        Ok(())
    }
}
