//! Estimates within a relative error, so that rare answers are not rounded to 0.

use probxml_lineage::{Accuracy, Circuit, CountError, Formula, Limits};
use probxml_model::{Float, NodeId};

use super::Lineage;
use crate::{EstimateOptions, Estimates, EvalError, Options, SampleBudget};

/// This many steps of a trial or a count cost about as much as one node of a sampled world.
const STEPS_PER_NODE: u64 = 16;
/// The share of its usual steps that the exact count gets first.
const FIRST_TRY: u64 = 16;
/// What looking at one formula costs for each of its variables, in nodes.
const NODES_PER_VARIABLE: u64 = 16;

struct Estimator<'a> {
    circuit: &'a Circuit,
    accuracy: Accuracy,
    /// For trying each formula exactly. `None` if samples are insisted on.
    limits: Option<Limits>,
    budget: &'a SampleBudget,
    seed: u64,
    trials: u64,
}

impl Lineage {
    pub(crate) fn estimate(
        &self,
        wanted: &EstimateOptions,
        budget: &SampleBudget,
        options: &Options,
    ) -> Result<Estimates, EvalError> {
        let answers = self.answers.iter().map(|answer| answer.1);
        let formulas: Vec<Formula> = answers.chain([self.any_answer, Formula::TRUE]).collect();
        let limits = options.count_limits().steps(options.count_budget() / FIRST_TRY);
        let exact = (!wanted.always_sample)
            .then(|| self.circuit.probabilities(&formulas, self.evidence, &limits));
        let (mut joint, mut trials) = (Vec::new(), 0);
        if let Some(Ok(counts)) = exact {
            joint.extend(counts.iter().map(|count| count.float()));
        } else {
            // In a quotient, two errors of a third stay within the whole.
            let share = if self.evidence == Formula::TRUE { 1.0 } else { 3.0 };
            let accuracy = wanted.relative(share, formulas.len())?;
            let limits = (!wanted.always_sample).then(|| limits.steps(4 * accuracy.successes()));
            let (circuit, seed) = (&self.circuit, wanted.seed);
            let mut estimator = Estimator { circuit, accuracy, limits, budget, seed, trials };
            for &formula in &formulas {
                probxml_model::interrupt::checkpoint();
                joint.push(estimator.both(formula, self.evidence)?);
            }
            trials = estimator.trials;
        }
        let evidence = joint.pop().filter(|weight| !weight.is_zero());
        let evidence = evidence.ok_or(EvalError::ImpossibleEvidence)?;
        let mut shares: Vec<f64> =
            joint.iter().map(|&weight| (weight / evidence).to_f64().min(1.0)).collect();
        let any_answer = shares.pop().unwrap_or_default();
        let nodes = self.answers.iter().map(|answer| answer.0);
        let answers: Vec<(NodeId, f64)> =
            nodes.zip(shares).filter(|answer| answer.1 > 0.0).collect();
        Ok(Estimates { answers, any_answer, samples: trials, is_relative: true })
    }
}

impl Estimator<'_> {
    fn both(&mut self, formula: Formula, evidence: Formula) -> Result<Float, EvalError> {
        let variables = self.circuit.support(&[formula, evidence]).len() as u64;
        self.budget.spend(variables * NODES_PER_VARIABLE)?;
        let exact = self
            .limits
            .as_ref()
            .map(|limits| self.circuit.probabilities(&[formula], evidence, limits));
        if let Some(Ok(counts)) = exact {
            return Ok(counts[0].float());
        }
        self.seed = fastrand::Rng::with_seed(self.seed).u64(..);
        let (accuracy, mut paid) = (self.accuracy.clone().seed(self.seed), Ok(()));
        let estimate = self.circuit.estimate(&[formula, evidence], &accuracy, |steps| {
            paid = self.budget.spend(steps / STEPS_PER_NODE);
            paid.is_ok()
        });
        paid?;
        let stopped = |_: CountError| EvalError::Invalid("the estimate was stopped");
        let (probability, trials) = estimate.map_err(stopped)?;
        self.trials += trials;
        Ok(probability)
    }
}
