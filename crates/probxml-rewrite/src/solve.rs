//! Solving the system S(q, V), over exact rationals.
//!
//! In logarithms each view is a sum of factors. The query has a formula if its own sum is a
//! combination of those, and the coefficients are the exponents.

use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector};
use probxml_pattern::{Budget, PatternError};

use crate::elimination::{Basis, Row};
use crate::plan::has_small_degree;
use crate::rational::Rational;

/// A numerator and a positive denominator, in lowest terms.
pub(crate) type Exponent = (i64, u32);

/// The name of an equation, and the factors of its product.
pub(crate) type Equation<'a> = (usize, &'a [usize]);

/// The outcome of an elimination.
pub(crate) struct Solved<'a> {
    /// The equations read that say more than those before them.
    pub(crate) basis: Vec<Equation<'a>>,
    /// The powers, none of them zero, of the equations that multiply to the target.
    pub(crate) powers: Option<Vec<(Equation<'a>, Rational)>>,
}

/// Takes equations in order until the target follows from them, so cheap ones should come first.
pub(crate) fn solve<'a>(
    equations: impl Iterator<Item = Equation<'a>>,
    target: &[usize],
    budget: &mut Budget,
) -> Result<Solved<'a>, PatternError> {
    let (mut rows, mut goal, mut basis) = (Basis::new(), Row::new(target, &[]), Vec::new());
    for equation in equations {
        probxml_pattern::interrupt::checkpoint();
        if rows.add(equation.1, &mut goal, budget)? {
            basis.push(equation);
        }
        if goal.factors.is_empty() {
            // Nothing is left of the target, so it is the sum of what was subtracted from it.
            let power = |(number, amount): (usize, Rational)| (basis[number], -amount);
            let powers = Some(goal.equations.into_iter().map(power).collect());
            return Ok(Solved { basis, powers });
        }
    }
    Ok(Solved { basis, powers: None })
}

impl Solved<'_> {
    /// The exponent of each equation by name, if there is a solution that is fit to evaluate.
    pub(crate) fn exponents(&self, target: &[usize]) -> Option<Vec<(usize, Exponent)>> {
        let powers = self.powers.as_ref()?;
        let parts = |((name, _), power): &(Equation, Rational)| Some((*name, power.to_parts()?));
        let exponents: Vec<_> = powers.iter().map(parts).collect::<Option<_>>()?;
        let fit = has_small_degree(exponents.iter().map(|named| named.1));
        (fit && multiplies_to(powers, target)).then_some(exponents)
    }
}

/// Checks a solution by a matrix product that shares nothing with the elimination.
pub(crate) fn multiplies_to(powers: &[(Equation, Rational)], target: &[usize]) -> bool {
    let used = powers.iter().flat_map(|((_, factors), _)| *factors).chain(target);
    let factors = Vec::from_iter(used.copied().collect::<BTreeSet<_>>());
    let count = |product: &[usize], index: usize| {
        let times = product.iter().filter(|&&own| own == factors[index]).count();
        Rational::from(times as i64)
    };
    let matrix = DMatrix::from_fn(factors.len(), powers.len(), |factor, equation| {
        count(powers[equation].0.1, factor)
    });
    let exponents = DVector::from_fn(powers.len(), |equation, _| powers[equation].1.clone());
    matrix * exponents == DVector::from_fn(factors.len(), |factor, _| count(target, factor))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Random products of 24 of 48 factors: their solutions overflow machine words when multiplied.
    #[test]
    fn a_dense_system_is_solved_exactly_but_not_used() {
        let mut rng = fastrand::Rng::with_seed(1);
        let products: Vec<_> = (0..60).map(|_| rng.choose_multiple(0..48, 24)).collect();
        let equations = products.iter().map(Vec::as_slice).enumerate();
        let solved = solve(equations, &[0, 1], &mut Budget::default()).unwrap();
        let powers = solved.powers.as_ref().unwrap();
        assert!(powers.iter().any(|(_, power)| power.bits() > 40));
        assert!(multiplies_to(powers, &[0, 1]) && !multiplies_to(powers, &[0, 2]));
        assert_eq!(solved.exponents(&[0, 1]), None);
    }
}
