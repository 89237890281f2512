//! Single assignments: random ones, and the best one.

use probxml_model::{Float, Fraction, Semiring, Viterbi};

use crate::cone::Cone;
use crate::eliminate::{KEPT_ENTRIES, Leaves, Tables, plan};
use crate::{Circuit, CountError, Formula, Gate, Limits};

/// Draws assignments that satisfy a formula, each in proportion to its probability.
pub struct Sampler {
    chances: Vec<f64>,
    cone: Cone,
    /// `None` if they would be too large. Assignments are then drawn until one satisfies it.
    tables: Option<Tables<Float>>,
}

impl std::fmt::Debug for Sampler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampler").finish_non_exhaustive()
    }
}

impl Sampler {
    /// For a formula that is too hard to count, the most draws for one assignment.
    #[doc(hidden)]
    pub const MAX_DRAWS: u64 = 10_000;

    /// The value of each variable, by its number. It is `None` if the formula cannot hold, or if it
    /// is both too hard to count and so rare that 10,000 draws missed it.
    ///
    /// `random` gives independent numbers, spread evenly from 0 up to 1.
    pub fn draw(&self, mut random: impl FnMut() -> f64) -> Option<Vec<bool>> {
        let mut values: Vec<bool> = self.chances.iter().map(|&chance| random() < chance).collect();
        let Cone { circuit, roots, originals } = &self.cone;
        if let Some(tables) = &self.tables {
            self.cone.record(tables.assign(|_, yes| random() < yes.to_f64()), &mut values);
            return (!tables.total.is_zero()).then_some(values);
        }
        let mut draws = (0..Self::MAX_DRAWS)
            .map(|_| Vec::from_iter(originals.iter().map(|&v| random() < self.chances[v])));
        let found = draws.find(|draw| circuit.evaluate(draw)(roots[0]))?;
        originals.iter().zip(found).for_each(|(&variable, value)| values[variable] = value);
        Some(values)
    }
}

impl Circuit {
    /// A sampler of the assignments in which `given` holds.
    pub fn sampler(&self, given: Formula, limits: &Limits) -> Sampler {
        let cone = self.cone(&[given]);
        let planned = plan(&cone.circuit, &cone.roots, Leaves::Kept, KEPT_ENTRIES, limits);
        let tables = planned.and_then(|(mut network, order)| {
            network.require(cone.roots[0]);
            Tables::new(network, order, true, limits)
        });
        let chances = self.variables().iter().map(|p| p.to_float().to_f64()).collect();
        Sampler { chances, cone, tables: tables.ok() }
    }

    /// The heaviest assignment in which `given` holds, if there is any with a positive weight.
    ///
    /// An assignment weighs the product of the `factors` whose formulas hold in it. The variables'
    /// own probabilities do not count, so a choice can be left out where it is never made.
    pub fn heaviest(
        &self,
        given: Formula,
        factors: &[(Formula, Fraction)],
        limits: &Limits,
    ) -> Result<Option<Vec<bool>>, CountError> {
        let cone = self.cone(&Vec::from_iter(factors.iter().map(|f| f.0).chain([given])));
        let (mut network, order) =
            plan(&cone.circuit, &cone.roots, Leaves::Unweighted, KEPT_ENTRIES, limits)?;
        cone.roots
            .iter()
            .zip(factors)
            .for_each(|(&root, f)| network.scale(root, &Viterbi::of(&f.1)));
        network.require(cone.roots[factors.len()]);
        let tables = Tables::new(network, order, true, limits)?;
        let mut values = vec![false; self.variables().len()];
        cone.record(tables.assign(|no, yes| yes.probability() >= no.probability()), &mut values);
        Ok((!tables.total.is_zero()).then_some(values))
    }
}

impl Cone {
    /// Writes the values of the cone's variables under their original numbers.
    fn record(&self, holds: impl Fn(Formula) -> bool, values: &mut [bool]) {
        for (index, gate) in self.circuit.gates().enumerate() {
            if let Gate::Variable(number) = gate {
                values[self.originals[number]] = holds(Formula::of_gate(index));
            }
        }
    }
}
