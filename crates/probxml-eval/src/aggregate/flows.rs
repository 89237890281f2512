//! The probability of the worlds that pass through each slot, for groups.
//!
//! It is the product of an inside and an outside weight, as in [`Fold::marginals`](crate::Fold).
//! Only worlds that agree with the evidence count.

use probxml_model::{Fraction, Kind, NodeId};
use rustc_hash::FxHashMap;

use super::circuit::{Gate, NONE, Tap};
use super::contexts::Term;
use super::run::Run;
use super::shapes::Operation;
use crate::choices::weight_without_child;
use crate::{EvalError, Semiring};

pub(super) struct Flows<W> {
    /// By gate, where its slots begin.
    starts: Vec<usize>,
    inside: Vec<W>,
    outside: Vec<W>,
}

impl<W: Semiring> Flows<W> {
    pub(super) fn new(run: &Run<'_>) -> Result<Self, EvalError> {
        let (gates, most_bits) = (&run.circuit.gates, run.options.fraction_bits);
        let mut starts = vec![0];
        for gate in 0..gates.len() {
            starts.push(starts[gate] + run.plan.kernel(gate).map_or(0, |kernel| kernel.slots));
        }
        let zeros = vec![W::zero(); starts[gates.len()]];
        let mut flows = Flows { starts, inside: zeros.clone(), outside: zeros };
        let add = |to: &mut W, more: W| {
            *to = to.plus(&more);
            if to.bits() > most_bits { Err(EvalError::FractionSize(most_bits)) } else { Ok(()) }
        };
        let used = (0..gates.len()).filter_map(|gate| Some((gate, run.plan.kernel(gate)?)));
        for (index, kernel) in used.clone() {
            probxml_model::interrupt::checkpoint();
            for term in &kernel.terms {
                let [left, right] = flows.factors(run, &gates[index], kernel.operation, term);
                add(
                    &mut flows.inside[flows.starts[index] + term.slot as usize],
                    left.times(&right),
                )?;
            }
        }
        for (slot, _) in run.plan.agrees.iter().enumerate().filter(|slot| *slot.1) {
            flows.outside[flows.starts[run.circuit.root as usize] + slot] = W::one();
        }
        for (index, kernel) in used.rev() {
            probxml_model::interrupt::checkpoint();
            for term in &kernel.terms {
                let factors = flows.factors(run, &gates[index], kernel.operation, term);
                for side in [0, 1] {
                    if let Some(slot) = flows.input(&gates[index], term, side) {
                        let weight = flows.outside(index, term.slot).times(&factors[1 - side]);
                        add(&mut flows.outside[slot], weight)?;
                    }
                }
            }
        }
        Ok(flows)
    }

    fn input(&self, gate: &Gate, term: &Term, side: usize) -> Option<usize> {
        let slot = Some(term.inputs[side]).filter(|&slot| slot != NONE)?;
        Some(self.starts[gate.inputs[side] as usize] + slot as usize)
    }

    /// The two factors of a term. In a mix, the share of one side stands in for the other side.
    fn factors(&self, run: &Run<'_>, gate: &Gate, operation: Operation, term: &Term) -> [W; 2] {
        [0, 1].map(|side| match self.input(gate, term, side) {
            Some(slot) => self.inside[slot].clone(),
            None if operation == Operation::Mix => {
                W::of(&run.circuit.shares[gate.detail as usize][1 - side])
            }
            None => W::one(),
        })
    }

    pub(super) fn outside(&self, gate: usize, slot: u32) -> &W {
        &self.outside[self.starts[gate] + slot as usize]
    }

    /// The weight of the worlds that pass a node's gate, and in which the node is no group.
    pub(super) fn not_a_group(&self, run: &Run<'_>, index: usize) -> W {
        let terms = run.plan.kernel(index).into_iter().flat_map(|kernel| &kernel.terms);
        terms.filter(|term| !term.is_group).fold(W::zero(), |sum, term| {
            let [inside, _] = self.factors(run, &run.circuit.gates[index], Operation::Node, term);
            sum.plus(&inside.times(self.outside(index, term.slot)))
        })
    }

    /// For each group, the weight of the worlds that lack its node. It is added up from the choices
    /// above the node, since a subtraction would give rounding noise in place of 0.
    pub(super) fn without(&self, run: &Run<'_>, groups: &[NodeId]) -> Vec<W> {
        let mut tapped = FxHashMap::<Tap, W>::default();
        for &(gate, tap) in &run.circuit.taps {
            let sum = tapped.entry(tap).or_insert_with(W::zero);
            *sum = sum.plus(&self.not_a_group(run, gate as usize));
        }
        let (document, of) =
            (run.document, |tap| tapped.get(&tap).cloned().unwrap_or_else(W::zero));
        let mut absent = vec![W::zero(); document.node_count()];
        for node in document.nodes() {
            probxml_model::interrupt::checkpoint();
            if let Some(parent) = document.parent(node) {
                let own = absent[node.index()].plus(&of(Tap::Dropped(node)));
                absent[node.index()] = own.plus(&absent[parent.index()]);
            }
            if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
                let outcomes = document.outcomes(node);
                let kept =
                    Vec::from_iter(outcomes.iter().map(|o| (Fraction::ONE, o.kept().to_vec())));
                let flows = Vec::from_iter((0..kept.len()).map(|at| of(Tap::Outcome(node, at))));
                for (child, weight) in weight_without_child(&kept, &flows) {
                    absent[child.index()] = weight;
                }
            }
        }
        groups.iter().map(|group| absent[group.index()].clone()).collect()
    }
}
