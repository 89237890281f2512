//! The part of a circuit that some formulas depend on.

use rustc_hash::FxHashSet;

use crate::{Circuit, Formula, Gate};

/// A cone below one part in this many of the circuit is found without a sweep.
const SPARSE: usize = 64;

/// A circuit with just the gates below some formulas, so that work on it is in proportion to them.
pub(crate) struct Cone {
    pub(crate) circuit: Circuit,
    /// The formulas, in the new circuit.
    pub(crate) roots: Vec<Formula>,
    /// For each variable, its number in the original.
    pub(crate) originals: Vec<usize>,
}

impl Circuit {
    /// The numbers of the variables that occur in these formulas, ascending.
    pub fn support(&self, formulas: &[Formula]) -> Vec<usize> {
        self.cone(formulas).originals
    }

    pub(crate) fn cone(&self, roots: &[Formula]) -> Cone {
        self.small_cone(roots, self.size() / SPARSE).unwrap_or_else(|| self.large_cone(roots))
    }

    /// It sweeps over the whole circuit, and needs no hashing.
    fn large_cone(&self, roots: &[Formula]) -> Cone {
        probxml_model::interrupt::checkpoint();
        let mut places = vec![0u32; self.gate_count()];
        roots.iter().for_each(|root| places[root.index()] = 1);
        for gate in (0..places.len()).rev() {
            let is_needed = places[gate];
            self.inputs(gate).iter().for_each(|input| places[input.index()] |= is_needed);
        }
        let gates: Vec<usize> = (0..places.len()).filter(|&gate| places[gate] == 1).collect();
        (0..).zip(&gates).for_each(|(place, &gate)| places[gate] = place);
        self.copy(&gates, roots, |gate| places[gate] as usize)
    }

    /// `None` if its gates have more than `most` inputs in all.
    pub(crate) fn small_cone(&self, roots: &[Formula], most: usize) -> Option<Cone> {
        let mut seen = FxHashSet::with_capacity_and_hasher(32, Default::default());
        let mut gates = Vec::with_capacity(32);
        gates.extend(roots.iter().map(|root| root.index()).filter(|&gate| seen.insert(gate)));
        let (mut next, mut size) = (0, 0);
        while let Some(&gate) = gates.get(next) {
            let inputs = self.inputs(gate);
            (next, size) = (next + 1, size + inputs.len());
            if size > most {
                return None;
            }
            gates
                .extend(inputs.iter().map(|input| input.index()).filter(|&gate| seen.insert(gate)));
        }
        gates.sort_unstable();
        Some(self.copy(&gates, roots, |wanted| gates.partition_point(|&gate| gate < wanted)))
    }

    /// `gates` ascend, and `place` finds one among them.
    fn copy(&self, gates: &[usize], roots: &[Formula], place: impl Fn(usize) -> usize) -> Cone {
        let (mut circuit, mut originals) = (Circuit::new(), Vec::new());
        let mut copies: Vec<Formula> = Vec::with_capacity(gates.len());
        let copy = |copies: &[Formula], formula: &Formula| {
            copies[place(formula.index())].negated_if(formula.is_negated())
        };
        for &gate in gates {
            probxml_model::interrupt::checkpoint();
            copies.push(match self.gate_at(gate) {
                Gate::And(inputs) => circuit.and(inputs.iter().map(|input| copy(&copies, input))),
                Gate::Variable(number) => {
                    originals.push(number);
                    circuit.variable(self.variables()[number].clone())
                }
            });
        }
        let roots = roots.iter().map(|root| copy(&copies, root)).collect();
        Cone { circuit, roots, originals }
    }
}
