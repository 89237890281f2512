//! The down pass: the probability of every answer.

use std::collections::BTreeMap;

use probxml_model::{Kind, NodeId};
use rayon::prelude::*;

use super::{Factor, Measure, Run, Scope};
use crate::EvalError;
use crate::automaton::Residual;
use crate::error::Bounded;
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
        let (document, slots) = (self.run.document, self.slots);
        let (kind, transition) = (document.kind(node), slots.get(node).transition);
        let start = self.run.starts_from(node.index()).first();
        match start.filter(|start| start.0.index() < document.subtree_end(node)) {
            Some((start, weight)) if *start == node => measure.add(acceptance, weight.clone()),
            None if measure.is_empty() => return Ok(()),
            _ => {}
        }
        measure.check(self.run.options)?;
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
            pending.push((factor.node, measure.scaled(&factor.chance.map_or(W::ONE, W::of))));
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
}
