//! Estimates from random worlds, for queries past the state budget.

use probxml_model::{Content, Document, Float, NodeId};
use rayon::prelude::*;

use crate::sample::generator;
use crate::{EstimateOptions, EvalError, Evaluator, Options, Sampler};

/// When worlds must be drawn until they agree with the evidence, the most draws for one sample.
const MAX_DRAWS: u64 = 10_000;

/// Estimated probabilities. With the confidence asked for, all are within the error asked for,
/// and so is the 0 of every node that is not listed.
#[derive(Clone, Debug)]
pub struct Estimates {
    answers: Vec<(NodeId, f64)>,
    any_answer: f64,
    samples: u64,
}

impl Estimates {
    /// The nodes selected in some sample, in document order, with the share of such samples.
    pub fn answers(&self) -> &[(NodeId, f64)] {
        &self.answers
    }

    /// The share of samples with any answer.
    pub fn any_answer(&self) -> f64 {
        self.any_answer
    }

    /// The number of worlds sampled. It is 0 if the exact evaluation gave the probabilities.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// Whether the probabilities come from samples, and not from the exact evaluation.
    pub fn is_sampled(&self) -> bool {
        self.samples > 0
    }
}

impl Evaluator {
    /// Estimates the answers from random worlds. A world has one state at each node, so this
    /// works however many states the exact evaluation would need.
    ///
    /// An exact value is within every error bound. So unless the samples are very few, or
    /// [are insisted on](EstimateOptions::always_sample), the exact evaluation is tried first.
    pub fn estimate(
        &self,
        document: &Document,
        accuracy: &EstimateOptions,
        options: &Options,
    ) -> Result<Estimates, EvalError> {
        let options = &options.clone().exact(false);
        let visible = &self.projection(Content::Node).apply(document);
        let cost = accuracy.cost(self.selects.candidates(visible) + 1, visible.node_count())?;
        let (budget, samples) = (accuracy.open_account(), cost.samples);
        if accuracy.prefers_exact(cost) {
            match self.exact_estimates(document, options) {
                Err(error) if error.is_limit() => {}
                exact => return exact,
            }
        }
        budget.reserve(cost)?;
        let (conditioned, free) = (Sampler::new(&self.conditions)?, Sampler::new(&[])?);
        // Evidence that is itself past the budget is met by drawing until a world agrees.
        let (run, in_world) = match conditioned.prepare::<Float>(visible, options).and_then(|run| {
            run.within(|scope| scope.trace(Some(&mut generator(0, 0))))?;
            Ok(run)
        }) {
            Ok(run) => (run, &Evaluator::new(self.query())?),
            Err(EvalError::StateBudget(_)) => (free.prepare(visible, options)?, self),
            Err(other) => return Err(other),
        };
        let certain = &Options::new().grain(usize::MAX);
        // One count for each node, and last that of the samples with any answer.
        let zeros = || vec![0u64; visible.node_count() + 1];
        let count = |mut counts: Vec<u64>, number| {
            let mut rng = generator(accuracy.seed, number);
            for _ in 0..MAX_DRAWS {
                let world = run.within(|scope| scope.trace(Some(&mut rng)))?.world(visible);
                let answers = match in_world.answers(&world, certain) {
                    Err(EvalError::ImpossibleEvidence) => {
                        budget.spend(cost.nodes_each)?;
                        continue;
                    }
                    other => other?,
                };
                let nodes = answers.iter().filter_map(|a| visible.find_origin(world.origin(a.0)));
                nodes.for_each(|node| counts[node.index()] += 1);
                counts[visible.node_count()] += u64::from(!answers.is_empty());
                return Ok(counts);
            }
            Err(EvalError::RareEvidence(MAX_DRAWS))
        };
        let add = |a: Vec<u64>, b: Vec<u64>| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect());
        let counts = (0..samples).into_par_iter().try_fold(zeros, count).try_reduce(zeros, add)?;

        let share = |count: u64| count as f64 / samples as f64;
        let answers = (visible.nodes().zip(&counts).filter(|(_, count)| **count > 0))
            .filter_map(|(node, &n)| Some((document.find_origin(visible.origin(node))?, share(n))));
        Ok(Estimates {
            answers: answers.collect(),
            any_answer: share(counts[visible.node_count()]),
            samples,
        })
    }

    fn exact_estimates(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Estimates, EvalError> {
        let answers = self.answers(document, options)?;
        let answers = answers.iter().map(|(node, probability)| (*node, probability.to_f64()));
        let answers = answers.filter(|answer| answer.1 > 0.0).collect();
        Ok(Estimates {
            answers,
            any_answer: self.any_answer(document, options)?.to_f64(),
            samples: 0,
        })
    }
}
