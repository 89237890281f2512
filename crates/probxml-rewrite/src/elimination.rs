//! Exact Gauss-Jordan elimination on sparse rows.

use std::collections::BTreeMap;

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedDiv, CheckedMul, CheckedSub, One, Zero};
use probxml_pattern::{Budget, PatternError};
use rustc_hash::FxHashSet;

/// The integers of the elimination: machine words first, and big ones if those overflow.
pub(crate) trait Whole: Clone + Integer + CheckedMul + CheckedSub {
    /// The steps that one operation on this number takes, or `None` if it is near overflow.
    fn weight(&self) -> Option<usize>;
}

impl Whole for i64 {
    fn weight(&self) -> Option<usize> {
        (self.unsigned_abs() < 1 << 30).then_some(1)
    }
}

impl Whole for num_bigint::BigInt {
    fn weight(&self) -> Option<usize> {
        Some(2 + self.bits() as usize / 4)
    }
}

pub(crate) enum Failure {
    Overflow,
    Limit(PatternError),
}

impl From<PatternError> for Failure {
    fn from(error: PatternError) -> Self {
        Failure::Limit(error)
    }
}

/// Coefficients by index, none of them zero.
pub(crate) type Sum<T> = BTreeMap<usize, Ratio<T>>;

fn sum<T: Whole>(indices: &[usize]) -> Sum<T> {
    let mut sum = Sum::new();
    for &index in indices {
        let old = sum.remove(&index).unwrap_or_else(Ratio::zero);
        sum.insert(index, old + Ratio::one());
    }
    sum
}

/// `sum -= amount * other`
fn subtract<T: Whole>(
    sum: &mut Sum<T>,
    amount: &Ratio<T>,
    other: &Sum<T>,
    budget: &mut Budget,
) -> Result<(), Failure> {
    for (&index, coefficient) in other {
        let old = sum.remove(&index).unwrap_or_else(Ratio::zero);
        let new = amount.checked_mul(coefficient).and_then(|product| old.checked_sub(&product));
        let new = new.ok_or(Failure::Overflow)?;
        let (above, below) =
            new.numer().weight().zip(new.denom().weight()).ok_or(Failure::Overflow)?;
        budget.spend(above.max(below))?;
        sum.extend((!new.is_zero()).then_some((index, new)));
    }
    Ok(())
}

/// A sum of factors, and the sum of equations that went into it.
pub(crate) struct Row<T> {
    pub(crate) factors: Sum<T>,
    pub(crate) equations: Sum<T>,
}

impl<T: Whole> Row<T> {
    pub(crate) fn new(factors: &[usize], equations: &[usize]) -> Self {
        Row { factors: sum(factors), equations: sum(equations) }
    }

    /// The multiple of this row that clears `pivot` in `factors`, if that has it.
    fn amount(&self, pivot: usize, factors: &Sum<T>) -> Result<Option<Ratio<T>>, Failure> {
        let divide =
            |own: &Ratio<T>| own.checked_div(&self.factors[&pivot]).ok_or(Failure::Overflow);
        factors.get(&pivot).map(divide).transpose()
    }

    fn clear(&mut self, pivot: usize, other: &Self, budget: &mut Budget) -> Result<(), Failure> {
        let Some(amount) = other.amount(pivot, &self.factors)? else { return Ok(()) };
        subtract(&mut self.factors, &amount, &other.factors, budget)?;
        subtract(&mut self.equations, &amount, &other.equations, budget)
    }
}

/// Rows by their pivot, a factor that no other row mentions. So a product is reduced in one step
/// for each of its factors.
pub(crate) struct Basis<T> {
    rows: BTreeMap<usize, Row<T>>,
    mentioned: FxHashSet<usize>,
}

impl<T: Whole> Basis<T> {
    pub(crate) fn new() -> Self {
        Basis { rows: BTreeMap::new(), mentioned: FxHashSet::default() }
    }

    /// Adds the product as the next equation and clears its pivot in `goal`, unless the rows imply
    /// it. Says whether it was added.
    pub(crate) fn add(
        &mut self,
        product: &[usize],
        goal: &mut Row<T>,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        let pivots = || product.iter().filter_map(|factor| self.rows.get_key_value(factor));
        // Most products are implied, so the first pass keeps no record of the equations.
        let mut rest = sum(product);
        for (&pivot, row) in pivots() {
            if let Some(amount) = row.amount(pivot, &rest)? {
                subtract(&mut rest, &amount, &row.factors, budget)?;
            }
        }
        // A factor that no earlier equation mentions is a pivot at no cost.
        let fresh = rest.keys().rfind(|factor| !self.mentioned.contains(factor));
        let Some(&pivot) = fresh.or(rest.keys().next_back()) else { return Ok(false) };
        let mut row = Row::new(product, &[self.rows.len()]);
        pivots().try_for_each(|(&pivot, other)| row.clear(pivot, other, budget))?;
        if fresh.is_none() {
            budget.spend(self.rows.len())?;
            self.rows.values_mut().try_for_each(|other| other.clear(pivot, &row, budget))?;
        }
        goal.clear(pivot, &row, budget)?;
        self.mentioned.extend(product);
        self.rows.insert(pivot, row);
        Ok(true)
    }
}
