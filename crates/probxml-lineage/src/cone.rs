//! The part of a circuit that some formulas depend on.

use rustc_hash::FxHashSet;

use crate::{Circuit, Formula, Gate};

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
        self.small_cone(roots, usize::MAX).expect("no circuit is larger")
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
        let (mut circuit, mut originals) = (Circuit::new(), Vec::new());
        let mut copies: Vec<Formula> = Vec::with_capacity(gates.len());
        let copy = |copies: &[Formula], formula: &Formula| {
            let place = gates.partition_point(|&gate| gate < formula.index());
            copies[place].negated_if(formula.is_negated())
        };
        for &gate in &gates {
            copies.push(match self.gate_at(gate) {
                Gate::And(inputs) => circuit.and(inputs.iter().map(|input| copy(&copies, input))),
                Gate::Variable(number) => {
                    originals.push(number);
                    circuit.variable(self.variables()[number].clone())
                }
            });
        }
        let roots = roots.iter().map(|root| copy(&copies, root)).collect();
        Some(Cone { circuit, roots, originals })
    }
}
