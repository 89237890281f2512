//! Estimates within a relative error.
//!
//! Random assignments would never meet a formula that holds once in a billion. So, after Karp and
//! Luby, a trial picks one of the formula's terms by its probability, and draws an assignment in
//! which that term holds. It succeeds if no earlier term holds too. The formula's probability is
//! the rate of success times the sum of the terms', and the rate is at least one in their number.
//!
//! Trials go on until a fixed number have succeeded, which is the stopping rule of Dagum, Karp, Luby
//! and Ross.

use fastrand::Rng;
use probxml_model::Float;

use crate::terms::{Term, expand};
use crate::weight::{Odds, Weight};
use crate::{Circuit, CountError, Formula, Gate};

/// How good an estimate must be, and what it may cost.
#[derive(Clone, Debug)]
pub struct Accuracy {
    error: f64,
    risk: f64,
    seed: u64,
}

impl Accuracy {
    /// Off by at most `error` times the true value, except with probability `risk`. It is `None`
    /// unless both are above 0 and below 1.
    pub fn new(error: f64, risk: f64) -> Option<Self> {
        [error, risk].iter().all(|&x| x > 0.0 && x < 1.0).then_some(Accuracy {
            error,
            risk,
            seed: 0,
        })
    }

    /// The seed of the trials.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Accuracy { seed, ..self }
    }

    /// How many trials must succeed.
    #[doc(hidden)]
    pub fn successes(&self) -> u64 {
        let scale = 4.0 * (std::f64::consts::E - 2.0) * (2.0 / self.risk).ln() / self.error.powi(2);
        (1.0 + (1.0 + self.error) * scale).ceil() as u64
    }
}

/// Work is paid for in portions of about this many steps.
const PORTION: u64 = 1 << 16;

impl Circuit {
    /// The probability that all of `formulas` hold, within a relative error, and the number of
    /// trials. `pay` is told of the steps taken, and stops the work by returning false.
    ///
    /// It takes polynomial time if the conjunction is a disjunction of polynomially many terms. If
    /// it is not, whole assignments are drawn, and the time grows as the probability falls.
    pub fn estimate(
        &self,
        formulas: &[Formula],
        accuracy: &Accuracy,
        mut pay: impl FnMut(u64) -> bool,
    ) -> Result<(Float, u64), CountError> {
        let mut cone = self.cone(formulas);
        let root = cone.circuit.and(cone.roots);
        let mut world = World::new(&cone.circuit, accuracy.seed);
        let cover = expand(&cone.circuit, root).map(|terms| Cover::new(&cone.circuit, terms));
        if let Some(cover) = cover.as_ref().filter(|cover| cover.terms.len() < 2) {
            return Ok((cover.total, 0));
        }
        // Where the terms add up to more than 1, plain draws succeed more often.
        let scale = cover.as_ref().map_or(Float::ONE, |cover| cover.total.min(Float::ONE));
        let (wanted, mut successes, mut trials) = (accuracy.successes(), 0, 0);
        while successes < wanted {
            probxml_model::interrupt::checkpoint();
            world.forget();
            trials += 1;
            successes += u64::from(match &cover {
                Some(cover) if scale < Float::ONE => cover.trial(&mut world),
                Some(cover) => cover.terms.iter().any(|term| world.satisfies(term)),
                None => world.draw_all(&cone.circuit, root),
            });
            if world.steps >= PORTION && !pay(std::mem::take(&mut world.steps)) {
                return Err(CountError::Steps);
            }
        }
        let rate = Float::new(successes as f64 / trials as f64).unwrap_or(Float::ZERO);
        Ok((rate * scale, trials))
    }
}

/// The terms of a formula, the most probable first.
struct Cover {
    terms: Vec<Term>,
    total: Float,
    /// For each term, the share of the total that it and the earlier ones have.
    shares: Vec<f64>,
}

impl Cover {
    fn new(circuit: &Circuit, terms: Vec<Term>) -> Self {
        let chance = |literal: &Formula| match circuit.gate(*literal) {
            Gate::Variable(number) => Odds::of(&circuit.variables()[number]).0[literal.wanted()],
            Gate::And(_) => Float::ONE,
        };
        let weigh = |term: Term| (term.iter().map(chance).fold(Float::ONE, |a, b| a * b), term);
        let mut weighed: Vec<_> = terms.into_iter().map(weigh).collect();
        weighed.sort_by_key(|(weight, _)| std::cmp::Reverse(*weight));
        let (mut sums, terms): (Vec<Float>, Vec<Term>) = weighed.into_iter().unzip();
        (1..sums.len()).for_each(|index| sums[index] = sums[index] + sums[index - 1]);
        let total = sums.last().copied().unwrap_or(Float::ZERO);
        Cover { terms, total, shares: sums.iter().map(|sum| sum.over(&total).to_f64()).collect() }
    }

    fn trial(&self, world: &mut World) -> bool {
        let point = world.rng.f64();
        let picked = self.shares.partition_point(|&share| share <= point).min(self.terms.len() - 1);
        for literal in &self.terms[picked] {
            world.values[literal.index()] = (world.trial, !literal.is_negated());
        }
        !self.terms[..picked].iter().any(|term| world.satisfies(term))
    }
}

/// A random assignment, drawn only as far as it is looked at.
struct World {
    rng: Rng,
    /// By gate: a variable's probability, and the last trial that gave it a value, with that value.
    chances: Vec<f64>,
    values: Vec<(u64, bool)>,
    trial: u64,
    steps: u64,
}

impl World {
    fn new(circuit: &Circuit, seed: u64) -> Self {
        let chance = |gate| match gate {
            Gate::Variable(number) => circuit.variables()[number].to_float().to_f64(),
            Gate::And(_) => 1.0,
        };
        let (chances, values) =
            (circuit.gates().map(chance).collect(), vec![(0, true); circuit.gate_count()]);
        World { rng: Rng::with_seed(seed), chances, values, trial: 0, steps: 0 }
    }

    fn forget(&mut self) {
        self.trial += 1;
        self.steps += 8;
    }

    #[inline]
    fn satisfies(&mut self, term: &[Formula]) -> bool {
        term.iter().all(|literal| {
            let known = &mut self.values[literal.index()];
            if known.0 != self.trial {
                *known = (self.trial, self.rng.f64() < self.chances[literal.index()]);
            }
            self.steps += 1;
            known.1 != literal.is_negated()
        })
    }

    fn draw_all(&mut self, circuit: &Circuit, root: Formula) -> bool {
        for (index, gate) in circuit.gates().enumerate() {
            if let Gate::And(inputs) = gate {
                self.values[index] = (self.trial, self.satisfies(inputs));
            }
        }
        self.satisfies(&[root])
    }
}
