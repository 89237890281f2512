//! Exact Gauss-Jordan elimination on sparse rows.

use std::collections::BTreeMap;

use num_traits::{One, Zero};
use probxml_pattern::{Budget, PatternError};
use rustc_hash::FxHashSet;

use crate::rational::Rational;

/// Coefficients by index, none of them zero.
pub(crate) type Sum = BTreeMap<usize, Rational>;

fn sum(indices: &[usize]) -> Sum {
    let mut sum = Sum::new();
    for &index in indices {
        *sum.entry(index).or_insert_with(Rational::zero) += Rational::one();
    }
    sum
}

/// `sum -= amount * other`
fn subtract(
    sum: &mut Sum,
    amount: &Rational,
    other: &Sum,
    budget: &mut Budget,
) -> Result<(), PatternError> {
    probxml_pattern::interrupt::checkpoint();
    for (&index, coefficient) in other {
        let old = sum.remove(&index).unwrap_or_else(Rational::zero);
        let new = old - amount.clone() * coefficient.clone();
        // Long numbers take more steps, so that the budget bounds the time.
        budget.spend(if new.bits() <= 30 { 1 } else { 2 + new.bits() / 4 })?;
        sum.extend((!new.is_zero()).then_some((index, new)));
    }
    Ok(())
}

/// A sum of factors, and the sum of equations that went into it.
pub(crate) struct Row {
    pub(crate) factors: Sum,
    pub(crate) equations: Sum,
}

impl Row {
    pub(crate) fn new(factors: &[usize], equations: &[usize]) -> Self {
        Row { factors: sum(factors), equations: sum(equations) }
    }

    /// The multiple of this row that clears `pivot` in `factors`, if that has it.
    fn amount(&self, pivot: usize, factors: &Sum) -> Option<Rational> {
        factors.get(&pivot).map(|own| own.clone() / self.factors[&pivot].clone())
    }

    fn clear(
        &mut self,
        pivot: usize,
        other: &Self,
        budget: &mut Budget,
    ) -> Result<(), PatternError> {
        let Some(amount) = other.amount(pivot, &self.factors) else { return Ok(()) };
        subtract(&mut self.factors, &amount, &other.factors, budget)?;
        subtract(&mut self.equations, &amount, &other.equations, budget)
    }
}

/// Rows by their pivot, a factor that no other row mentions. So a product is reduced in one step
/// for each of its factors.
pub(crate) struct Basis {
    rows: BTreeMap<usize, Row>,
    mentioned: FxHashSet<usize>,
}

impl Basis {
    pub(crate) fn new() -> Self {
        Basis { rows: BTreeMap::new(), mentioned: FxHashSet::default() }
    }

    /// Adds the product as the next equation and clears its pivot in `goal`, unless the rows imply
    /// it. Says whether it was added.
    pub(crate) fn add(
        &mut self,
        product: &[usize],
        goal: &mut Row,
        budget: &mut Budget,
    ) -> Result<bool, PatternError> {
        let pivots = || product.iter().filter_map(|factor| self.rows.get_key_value(factor));
        // Most products are implied, so the first pass keeps no record of the equations.
        let mut rest = sum(product);
        for (&pivot, row) in pivots() {
            if let Some(amount) = row.amount(pivot, &rest) {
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
