//! The system S(q, V), over exact rationals.
//!
//! In logarithms each view is a sum of factors. The query has a formula if its own sum is a
//! combination of those, and the coefficients are the exponents.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{DMatrix, DVector};
use num_bigint::BigInt;
use num_rational::{BigRational, Ratio};
use num_traits::{CheckedDiv, CheckedMul, CheckedSub, One, Zero};
use probxml_pattern::{Budget, PatternError};
use rustc_hash::FxHashMap;

pub(crate) type Exponent = Ratio<i64>;

/// The name of an equation, and the factors of its product.
pub(crate) type Equation<'a> = (usize, &'a [usize]);

/// Coefficients by factor, none of them zero.
type Row = BTreeMap<usize, Exponent>;

/// Multiples of earlier pivots, by their index.
type Multiples = Vec<(usize, Exponent)>;

/// An equation less the multiples of earlier pivots that clear their leading factors.
struct Pivot<'a> {
    equation: Equation<'a>,
    row: Row,
    subtracted: Multiples,
}

/// Gaussian elimination on sparse rows. A row is led by its highest factor, so one that no earlier
/// equation mentions makes a pivot at once.
#[derive(Default)]
struct Echelon<'a> {
    pivots: Vec<Pivot<'a>>,
    by_leader: FxHashMap<usize, usize>,
}

fn row(factors: &[usize]) -> Row {
    let mut row = Row::new();
    factors.iter().for_each(|&factor| *row.entry(factor).or_default() += 1);
    row
}

/// `row[index] -= amount * coefficient`. Numbers past 64 bits use up the budget.
fn subtract(
    row: &mut Row,
    (index, coefficient): (usize, Exponent),
    amount: Exponent,
    budget: &mut Budget,
) -> Result<(), PatternError> {
    let old = row.remove(&index).unwrap_or_default();
    let new = amount.checked_mul(&coefficient).and_then(|product| old.checked_sub(&product));
    let new = new.filter(|new| *new.numer() != i64::MIN).ok_or_else(|| budget.exhaust())?;
    row.extend((!new.is_zero()).then_some((index, new)));
    budget.spend(1)
}

impl Echelon<'_> {
    /// Subtracts pivots from `row` until none leads where it does.
    fn reduce(
        &self,
        row: &mut Row,
        subtracted: &mut Multiples,
        budget: &mut Budget,
    ) -> Result<(), PatternError> {
        while let Some((leader, lead)) = row.last_key_value()
            && let Some(&index) = self.by_leader.get(leader)
        {
            let pivot = &self.pivots[index].row;
            let amount = lead.checked_div(&pivot[leader]).ok_or_else(|| budget.exhaust())?;
            for (&factor, &coefficient) in pivot {
                subtract(row, (factor, coefficient), amount, budget)?;
            }
            subtracted.push((index, amount));
        }
        Ok(())
    }

    /// Turns multiples of pivots into multiples of the equations that they came from.
    fn substitute_back(
        &self,
        multiples: Multiples,
        budget: &mut Budget,
    ) -> Result<Vec<(Equation<'_>, Exponent)>, PatternError> {
        let (mut pending, mut solution) = (Row::from_iter(multiples), Vec::new());
        while let Some((index, amount)) = pending.pop_last() {
            solution.push((self.pivots[index].equation, amount));
            for &earlier in &self.pivots[index].subtracted {
                subtract(&mut pending, earlier, amount, budget)?;
            }
        }
        solution.reverse();
        Ok(solution)
    }
}

/// The exponents, none of them zero, with which equations multiply to `target`. It takes equations
/// in order and stops when it has enough, so the cheap ones should come first.
pub(crate) fn solve<'a>(
    equations: impl IntoIterator<Item = Equation<'a>>,
    target: &[usize],
    budget: &mut Budget,
) -> Result<Option<Vec<(usize, Exponent)>>, PatternError> {
    let (mut echelon, mut rest, mut multiples) = (Echelon::default(), row(target), Vec::new());
    for equation in equations {
        let (mut row, mut subtracted) = (row(equation.1), Vec::new());
        echelon.reduce(&mut row, &mut subtracted, budget)?;
        let Some((&leader, _)) = row.last_key_value() else { continue };
        echelon.by_leader.insert(leader, echelon.pivots.len());
        echelon.pivots.push(Pivot { equation, row, subtracted });
        echelon.reduce(&mut rest, &mut multiples, budget)?;
        if rest.is_empty() {
            let solution = echelon.substitute_back(multiples, budget)?;
            budget.spend(solution.len() * solution.len())?;
            let named = solution.iter().map(|&((name, _), exponent)| (name, exponent));
            return Ok(multiplies_to(&solution, target).then(|| named.collect()));
        }
    }
    Ok(None)
}

/// Checks a solution by a matrix product that shares nothing with the elimination.
fn multiplies_to(solution: &[(Equation, Exponent)], target: &[usize]) -> bool {
    let used = solution.iter().flat_map(|((_, factors), _)| *factors).chain(target);
    let factors = Vec::from_iter(used.copied().collect::<BTreeSet<_>>());
    let count = |product: &[usize], index: usize| -> BigRational {
        product.iter().filter(|&&own| own == factors[index]).map(|_| BigRational::one()).sum()
    };
    let matrix = DMatrix::from_fn(factors.len(), solution.len(), |factor, equation| {
        count(solution[equation].0.1, factor)
    });
    let exponents = DVector::from_fn(solution.len(), |equation, _| {
        let exponent = solution[equation].1;
        BigRational::new(BigInt::from(*exponent.numer()), BigInt::from(*exponent.denom()))
    });
    matrix * exponents == DVector::from_fn(factors.len(), |factor, _| count(target, factor))
}
