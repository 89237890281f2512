//! Exact counting, by the first of three methods that fits.
//!
//! 1. A small formula in which few variables occur twice is read once for each value of those.
//! 2. The others are counted together by [elimination](crate::eliminate), which is linear in the
//!    circuit where few variables are open at any place.
//! 3. Where too many are, they are counted one by one by [search](crate::search).

use probxml_model::{Float, Fraction, Probability};
use rayon::prelude::*;

use crate::cone::Cone;
use crate::search::Search;
use crate::weight::{Odds, Weight};
use crate::{Circuit, CountError, Formula, Gate, Limits, eliminate};

/// The most inputs in a formula for the first method, and the most variables that it may repeat.
const SMALL: usize = 256;
const FEW_REPEATED: usize = 5;
/// Fewer formulas than this are not worth a thread.
const GRAIN: usize = 512;

impl Circuit {
    /// For each of `formulas`, the probability that both it and `together_with` hold.
    ///
    /// Many formulas are counted faster in one call than apart. The results are the same for any
    /// number of threads.
    pub fn probabilities(
        &self,
        formulas: &[Formula],
        together_with: Formula,
        limits: &Limits,
    ) -> Result<Vec<Probability>, CountError> {
        let _span = tracing::debug_span!("count", formulas = formulas.len()).entered();
        match limits.exact {
            true => self.count::<Fraction>(formulas, together_with, limits),
            false => self.count::<Float>(formulas, together_with, limits),
        }
    }

    fn count<W: Weight + Into<Probability>>(
        &self,
        formulas: &[Formula],
        shared: Formula,
        limits: &Limits,
    ) -> Result<Vec<Probability>, CountError> {
        let small = |&formula: &Formula| count_small(self.small_cone(&[formula, shared], SMALL)?);
        let mut counts: Vec<Option<W>> = match formulas.len() < GRAIN {
            true => formulas.iter().map(small).collect(),
            false => formulas.par_iter().with_min_len(GRAIN).map(small).collect(),
        };
        let left = formulas.iter().zip(&counts).filter(|(_, count)| count.is_none());
        let roots: Vec<Formula> = [shared].into_iter().chain(left.map(|(f, _)| *f)).collect();
        if roots.len() > 1 {
            let found = count_large(self.cone(&roots), limits)?;
            let gaps = counts.iter_mut().filter(|count| count.is_none());
            gaps.zip(found).for_each(|(gap, count)| *gap = Some(count));
        }
        let checked = |count: W| limits.check_bits(count.bits()).map(|()| count.into());
        counts.into_iter().flatten().map(checked).collect()
    }
}

/// The first root is to hold together with each of the others.
fn count_large<W: Weight>(cone: Cone, limits: &Limits) -> Result<Vec<W>, CountError> {
    let (shared, formulas) = (cone.roots[0], &cone.roots[1..]);
    match eliminate::count(&cone.circuit, formulas, shared, limits) {
        Err(CountError::Steps) => Search::new(&cone.circuit, limits).count(formulas, shared),
        result => result,
    }
}

/// The probability that all the roots hold, unless too many variables are repeated.
fn count_small<W: Weight>(Cone { mut circuit, roots, .. }: Cone) -> Option<W> {
    probxml_model::interrupt::checkpoint();
    let root = circuit.and(roots);
    let mut paths = vec![0u8; circuit.gate_count()];
    paths[root.index()] = 1;
    for gate in (0..paths.len()).rev() {
        for input in circuit.inputs(gate) {
            paths[input.index()] = paths[input.index()].saturating_add(paths[gate]);
        }
    }
    let (mut odds, mut repeated) = (Vec::with_capacity(paths.len()), Vec::new());
    for (index, gate) in circuit.gates().enumerate() {
        odds.push(match gate {
            Gate::Variable(number) => Odds::of(&circuit.variables()[number]),
            Gate::And(_) => Odds::certain(true),
        });
        repeated.extend((paths[index] > 1 && matches!(gate, Gate::Variable(_))).then_some(index));
    }
    let result =
        (repeated.len() <= FEW_REPEATED).then(|| branch(&circuit, root, &repeated, &mut odds));
    result.map(|Odds([_, yes])| yes)
}

/// Once the repeated variables are fixed, the inputs of every gate are independent.
fn branch<W: Weight>(
    circuit: &Circuit,
    root: Formula,
    repeated: &[usize],
    odds: &mut [Odds<W>],
) -> Odds<W> {
    if let Some((&variable, rest)) = repeated.split_first() {
        let own = odds[variable].clone();
        let cases = [false, true].map(|value| {
            odds[variable] = Odds::certain(value);
            branch(circuit, root, rest, odds)
        });
        odds[variable] = own;
        return odds[variable].mix(cases);
    }
    let of = |odds: &[Odds<W>], f: &Formula| odds[f.index()].clone().negated_if(f.is_negated());
    for gate in 0..odds.len() {
        let inputs = circuit.inputs(gate).iter().map(|input| of(odds, input));
        if let Some(all) = inputs.reduce(|all, next| all.and(&next)) {
            odds[gate] = all;
        }
    }
    of(odds, &root)
}
