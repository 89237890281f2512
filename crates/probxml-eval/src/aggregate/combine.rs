//! Aggregates that are made without a document: from other results, from a chain of steps, or from
//! the probabilities of single answers.

use probxml_model::{Float, Fraction, Probability};
use probxml_xpath::aggregate::Function;

use super::algebra::{Algebra, NOT_EXACT, Process, Worlds};
use super::describe::describe;
use super::mean::Mean;
use super::quantity::{Real, Signed};
use super::{Decimal, Statistics};
use crate::weight::Number;
use crate::{EvalError, Options, Semiring};

/// One way to take a step of a [chain](Statistics::of_chain).
#[derive(Clone, Debug)]
pub struct Transition {
    from: usize,
    to: usize,
    count: u64,
    probability: Probability,
}

impl Transition {
    /// From one state to another, adding `count`, with this probability given the first state.
    /// States are numbered from 0 at each step.
    pub fn new(from: usize, to: usize, count: u64, probability: Probability) -> Self {
        Transition { from, to, count, probability }
    }
}

impl Statistics {
    /// The aggregate over several independent documents, from that over each. The parts must be of
    /// this function, and exact if the options ask for fractions.
    pub fn combine(
        function: Function,
        mut parts: Vec<Statistics>,
        options: &Options,
    ) -> Result<Statistics, EvalError> {
        if parts.len() == 1 {
            return Ok(parts.swap_remove(0));
        }
        let mut whole = describe(function, &Independent(&parts), options)?.swap_remove(0);
        if parts.iter().any(|part| part.mean.is_some() && part.variance.is_none()) {
            whole.variance = None;
        }
        Ok(whole)
    }

    /// The count along a Markov chain that starts in state 0. Each step lists its transitions, and
    /// those from one state must add up to 1.
    #[doc(hidden)]
    pub fn of_chain(steps: &[Vec<Transition>], options: &Options) -> Result<Statistics, EvalError> {
        Ok(describe(Function::Count, &Chain(steps), options)?.swap_remove(0))
    }

    /// The mean of a sum, from the value and the probability of each answer. It holds however the
    /// answers depend on each other, and nothing else follows from them.
    #[doc(hidden)]
    pub fn of_marginals(
        answers: &[(Decimal, Probability)],
        options: &Options,
    ) -> Result<Statistics, EvalError> {
        if answers.is_empty() {
            return Statistics::combine(Function::Sum, Vec::new(), options);
        }
        match options.exact {
            true => mean::<Fraction>(answers).map(only_mean),
            false => mean::<Float>(answers).map(only_mean),
        }
    }
}

fn only_mean<W: Real>(mean: Mean<W>) -> Statistics {
    let (mean_in_parts, mean, variance, values) =
        (mean.to_parts(), Some(mean.to_quantity()), None, None);
    Statistics { mean, mean_in_parts, variance, values, is_trimmed: false, is_count: false }
}

/// Adds by halves, so that rounding does not grow with the number of answers.
fn mean<W: Real>(answers: &[(Decimal, Probability)]) -> Result<Mean<W>, EvalError> {
    if let [(value, probability)] = answers {
        let chance = W::from_probability(probability).ok_or(NOT_EXACT)?;
        return Ok(if chance == W::one() {
            Mean::of(*value)
        } else {
            Signed::of(*value).times(&chance).into()
        });
    }
    let (left, right) = answers.split_at(answers.len() / 2);
    Ok(mean(left)?.plus(&mean(right)?))
}

struct Independent<'a>(&'a [Statistics]);

impl Process for Independent<'_> {
    fn values(&self) -> impl Iterator<Item = Decimal> {
        let values = self.0.iter().flat_map(|part| part.values.iter().flatten());
        values.filter_map(|entry| entry.0).filter(|value| value.unit().is_some())
    }

    fn laws<A: Algebra>(&self, algebra: &mut A) -> Result<Vec<A::Law>, EvalError> {
        let laws = self.0.iter().map(|part| algebra.adopt(part)).collect::<Result<_, _>>()?;
        Ok(vec![algebra.all(laws)])
    }
}

struct Chain<'a>(&'a [Vec<Transition>]);

impl Process for Chain<'_> {
    fn values(&self) -> impl Iterator<Item = Decimal> {
        self.0.iter().filter(|step| step.iter().any(|way| way.count > 0)).map(|_| Decimal::ONE)
    }

    /// Wherever a step has one state left, what follows is independent of what went before.
    fn laws<A: Algebra>(&self, algebra: &mut A) -> Result<Vec<A::Law>, EvalError> {
        let start = |algebra: &A| Worlds::<A> { weight: A::Weight::one(), law: algebra.nothing() };
        let (mut stretches, mut states) = (Vec::new(), vec![Some(start(algebra))]);
        for step in self.0 {
            let mut next = Vec::new();
            next.resize_with(step.iter().map(|way| way.to + 1).max().unwrap_or(0), || None);
            for way in step {
                probxml_model::interrupt::checkpoint();
                let Some(Some(from)) = states.get(way.from) else { continue };
                let chance = A::Weight::from_probability(&way.probability).ok_or(NOT_EXACT)?;
                let gain = algebra.single(way.count.into());
                let law = algebra.both(&from.law, &gain);
                Worlds::add(&mut next[way.to], from.weight.times(&chance), law, algebra);
            }
            algebra.check()?;
            if let [Some(only)] = &mut next[..] {
                stretches.push(std::mem::replace(only, start(algebra)).law);
            }
            states = next;
        }
        let mut last = None;
        for state in states.into_iter().flatten() {
            Worlds::add(&mut last, state.weight, state.law, algebra);
        }
        stretches.push(last.ok_or(EvalError::Invalid("a chain's step has no transition"))?.law);
        Ok(vec![algebra.all(stretches)])
    }
}
