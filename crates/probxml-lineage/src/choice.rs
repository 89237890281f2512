//! A choice among several outcomes, in Boolean variables.

use probxml_model::Fraction;

use crate::{Circuit, Formula};

impl Circuit {
    /// Formulas of which exactly one holds, with probabilities in proportion to `weights`.
    ///
    /// The outcomes are halved again and again, and a new variable picks a half. So each formula
    /// has only a logarithm of their number of variables.
    pub fn choice(&mut self, weights: &[Fraction]) -> Vec<Formula> {
        let mut outcomes = Vec::with_capacity(weights.len());
        self.halve(weights, Formula::TRUE, &mut outcomes);
        outcomes
    }

    fn halve(&mut self, weights: &[Fraction], reached: Formula, outcomes: &mut Vec<Formula>) {
        if weights.len() < 2 {
            return outcomes.extend(weights.iter().map(|_| reached));
        }
        let (left, right) = weights.split_at(weights.len() / 2);
        let share = left.iter().sum::<Fraction>().checked_div(&weights.iter().sum());
        let goes_left = self.variable(share.unwrap_or(Fraction::ZERO));
        for (half, way) in [(left, goes_left), (right, !goes_left)] {
            let reached = self.and([reached, way]);
            self.halve(half, reached, outcomes);
        }
    }
}
