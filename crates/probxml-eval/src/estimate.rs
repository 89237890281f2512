//! Estimates from random worlds, for queries past the state budget.

use probxml_model::{Content, Document, Float, NodeId};
use rayon::prelude::*;

use crate::sample::generator;
use crate::{EvalError, Evaluator, Options, Sampler};

/// The most nodes in all the samples together.
const MAX_NODES: u64 = 10_000_000_000;
/// When worlds must be drawn until they agree with the evidence, the most draws for one sample.
const MAX_DRAWS: u64 = 10_000;

/// How good an estimate must be.
#[derive(Clone, Debug)]
pub struct EstimateOptions {
    error: f64,
    confidence: f64,
    seed: u64,
}

impl Default for EstimateOptions {
    fn default() -> Self {
        EstimateOptions { error: 0.01, confidence: 0.95, seed: 0 }
    }
}

impl EstimateOptions {
    /// Within 0.01 with confidence 0.95, from seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The largest absolute error allowed, between 0 and 1.
    #[must_use]
    pub fn error(self, error: f64) -> Self {
        EstimateOptions { error, ..self }
    }

    /// The probability that all estimates at once are within the error, between 0 and 1.
    #[must_use]
    pub fn confidence(self, confidence: f64) -> Self {
        EstimateOptions { confidence, ..self }
    }

    /// The seed of the random worlds.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        EstimateOptions { seed, ..self }
    }

    /// The error asked for.
    pub fn error_bound(&self) -> f64 {
        self.error
    }

    /// The confidence asked for.
    pub fn confidence_level(&self) -> f64 {
        self.confidence
    }

    /// The options for part `index` of `parts` independent documents, such that the confidence
    /// holds for all of them together.
    #[must_use]
    #[doc(hidden)]
    pub fn share(&self, index: usize, parts: usize) -> Self {
        let confidence = 1.0 - (1.0 - self.confidence) / parts.max(1) as f64;
        EstimateOptions {
            error: self.error,
            confidence,
            seed: self.seed.wrapping_add(index as u64),
        }
    }

    /// By Hoeffding's inequality, with a union bound over the estimates.
    fn samples(&self, estimates: usize, nodes: usize) -> Result<u64, EvalError> {
        if ![self.error, self.confidence].iter().all(|&x| x > 0.0 && x < 1.0) {
            return Err(EvalError::Invalid("error and confidence must be above 0 and below 1"));
        }
        let risk = (1.0 - self.confidence) / estimates as f64;
        let samples = ((2.0 / risk).ln() / (2.0 * self.error * self.error)).ceil() as u64;
        let is_affordable = samples.saturating_mul(nodes.max(100) as u64) <= MAX_NODES;
        if is_affordable { Ok(samples) } else { Err(EvalError::Samples(MAX_NODES)) }
    }
}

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

    /// The number of worlds sampled.
    pub fn samples(&self) -> u64 {
        self.samples
    }
}

impl Evaluator {
    /// Estimates the answers from random worlds. A world has one state at each node, so this
    /// works however many states the exact evaluation would need.
    pub fn estimate(
        &self,
        document: &Document,
        accuracy: &EstimateOptions,
        options: &Options,
    ) -> Result<Estimates, EvalError> {
        let options = &options.clone().exact(false);
        let visible = &self.projection(Content::Node).apply(document);
        let samples =
            accuracy.samples(self.selects.candidates(visible) + 1, visible.node_count())?;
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
                    Err(EvalError::ImpossibleEvidence) => continue,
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
}
