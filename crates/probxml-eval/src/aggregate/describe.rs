//! The choice of algebra for each function, and the way from laws to results.

use probxml_model::{Float, Fraction, Probability};
use probxml_xpath::aggregate::Function;

use super::algebra::{Algebra, NOT_EXACT, Process, Worlds};
use super::chance::Chance;
use super::extremes::Extremes;
use super::moments::{Moment, Moments};
use super::quantity::{Quantity, Real, Signed};
use super::sums::Sums;
use super::{Decimal, Statistics};
use crate::error::UNKNOWN;
use crate::{EvalError, Options};

/// With up to this many possible answers, a distribution is given whole if that is quick.
const FEW_ANSWERS: usize = 1000;
/// The work that each possible answer adds to the budget of the distributions.
const WORK_FOR_EACH_ANSWER: usize = 4000;

pub(super) fn describe(
    function: Function,
    process: &impl Process,
    options: &Options,
) -> Result<Vec<Statistics>, EvalError> {
    let (answers, unit) = process.values().fold((0usize, None), |(count, unit), value| {
        (count + 1, value.unit().into_iter().chain(unit).min())
    });
    let budget = (options.work_budget().saturating_mul(256))
        .saturating_add(answers.saturating_mul(WORK_FOR_EACH_ANSWER));
    let (unit, is_count) = (unit.unwrap_or(0), function == Function::Count);
    match function {
        Function::Count | Function::Sum if options.exact => {
            sums::<Fraction>(process, Sums::new(unit, budget, options), is_count, options)
        }
        Function::Count | Function::Sum => {
            let mut all =
                sums::<f64>(process, Sums::new(unit, budget, options), is_count, options)?;
            if answers <= FEW_ANSWERS && all.iter().any(Statistics::is_trimmed) {
                let algebra = Sums::<Float>::new(unit, budget / 64, options);
                let whole = sums(process, algebra, is_count, options)?;
                let pairs = all.iter_mut().zip(whole).filter(|(_, whole)| whole.values.is_some());
                pairs.for_each(|(trimmed, whole)| *trimmed = whole);
            }
            Ok(all)
        }
        Function::Min | Function::Max => match (function == Function::Min, options.exact) {
            (is_min, true) => extremes::<Fraction>(process, is_min, budget, options),
            (is_min, false) => extremes::<Float>(process, is_min, budget, options),
        },
        _ => Err(UNKNOWN),
    }
}

fn sums<T: Chance>(
    process: &impl Process,
    sums: Sums<T>,
    is_count: bool,
    options: &Options,
) -> Result<Vec<Statistics>, EvalError> {
    let mut algebra = (Moments::new(options), sums);
    let laws = process.laws(&mut algebra)?;
    algebra.check()?;
    let results = laws.into_iter().map(|(mut moment, histogram)| {
        let is_trimmed = histogram.as_ref().is_some_and(|histogram| histogram.is_trimmed);
        let mut values = histogram.map(|histogram| algebra.1.values(&histogram));
        // A certain value is freed of the rounding that led to it.
        if let (Some([(Some(value), probability)]), false) = (values.as_deref_mut(), is_trimmed) {
            (moment, *probability) = (algebra.0.single(*value), T::ONE.to_probability());
        }
        statistics(Some(moment), values, is_trimmed, is_count)
    });
    Ok(results.collect())
}

fn extremes<W: Real>(
    process: &impl Process,
    is_minimum: bool,
    budget: usize,
    options: &Options,
) -> Result<Vec<Statistics>, EvalError> {
    let (mut algebra, mut moments) =
        (Extremes::<W>::new(is_minimum, budget, options), Moments::<W>::new(options));
    let laws = process.laws(&mut algebra)?;
    algebra.check()?;
    let results = laws.into_iter().map(|law| {
        let (mut values, mut numbers) = (algebra.values(law), None);
        if let [(_, only)] = &mut values[..] {
            *only = W::one().into();
        }
        for (value, probability) in values.iter().filter_map(|(value, p)| Some(((*value)?, p))) {
            let weight = W::from_probability(probability).ok_or(NOT_EXACT)?;
            Worlds::add(&mut numbers, weight, moments.single(value), &mut moments);
        }
        moments.check()?;
        Ok(statistics(numbers.map(|numbers| numbers.law), Some(values), false, false))
    });
    results.collect()
}

fn statistics<W: Real>(
    moment: Option<Moment<W>>,
    values: Option<Vec<(Option<Decimal>, Probability)>>,
    is_trimmed: bool,
    is_count: bool,
) -> Statistics {
    let mean = moment.as_ref().map(|moment| moment.mean.to_quantity());
    let mean_in_parts = moment.as_ref().and_then(|moment| moment.mean.to_parts());
    let variance = moment.map(|moment| Quantity::new(&Signed::positive(moment.variance)));
    Statistics { mean, mean_in_parts, variance, values, is_trimmed, is_count }
}
