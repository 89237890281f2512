//! Estimates from random worlds, for queries past the state budget.

use probxml_model::{Content, Document, Float, NodeId};
use rayon::prelude::*;

use crate::accuracy::Cost;
use crate::engine::Engine;
use crate::question::Roots;
use crate::trace::generator;
use crate::{EstimateOptions, EvalError, Evaluator, Options, SampleBudget, Sampler};

/// When worlds must be drawn until they agree with the evidence, the most draws for one sample.
const MAX_DRAWS: u64 = 10_000;

/// Estimated probabilities. With the confidence asked for, all are within the error asked for,
/// and so is the 0 of every node that is not listed.
#[derive(Clone, Debug)]
pub struct Estimates {
    pub(crate) answers: Vec<(NodeId, f64)>,
    pub(crate) any_answer: f64,
    pub(crate) samples: u64,
    pub(crate) is_relative: bool,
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

    /// Whether the error is a share of each probability, however small that is.
    pub fn is_relative(&self) -> bool {
        self.is_relative
    }
}

impl Evaluator {
    /// Estimates the answers from random worlds. A world has one state at each node, so this
    /// works however many states the exact evaluation would need.
    ///
    /// An exact value is within every error bound. So unless the samples are very few, or
    /// [are insisted on](EstimateOptions::always_sample), the exact evaluation is tried first.
    ///
    /// Where a query without negation goes by its [lineage](crate::lineage), the error is relative.
    /// `not()`, positions, joined text and an upper bound on a `count()` are negations.
    pub fn estimate(
        &self,
        document: &Document,
        accuracy: &EstimateOptions,
        options: &Options,
    ) -> Result<Estimates, EvalError> {
        let _span = tracing::info_span!("estimate", nodes = document.node_count()).entered();
        let options = &options.clone().exact(false);
        let visible = &self.projection(Content::Node).apply(document);
        let cost = accuracy.cost(self.selects.candidates(visible) + 1, visible.node_count())?;
        let (budget, samples) = (accuracy.open_account(), cost.samples);
        if self.selects.needs_lineage(document) && !self.selects.general()?.has_negation() {
            match self.lineage(document, options) {
                Err(error) if error.is_limit() => {}
                lineage => return lineage?.estimate(accuracy, &budget, options),
            }
        }
        if accuracy.prefers_exact(cost) {
            match self.exact_estimates(document, options) {
                Err(error) if error.is_limit() || matches!(error, EvalError::NoExactMethod(_)) => {}
                exact => return exact,
            }
        }
        budget.reserve(cost)?;
        let counts = self.count_answers(visible, accuracy.seed, cost, &budget, options)?;
        let share = |count: u64| count as f64 / samples as f64;
        let answers = (visible.nodes().zip(&counts).filter(|(_, count)| **count > 0))
            .filter_map(|(node, &n)| Some((document.find_origin(visible.origin(node))?, share(n))));
        Ok(Estimates {
            answers: answers.collect(),
            any_answer: share(counts[visible.node_count()]),
            samples,
            is_relative: false,
        })
    }

    /// For each node, the samples that select it; and last, those with any answer.
    fn count_answers(
        &self,
        document: &Document,
        seed: u64,
        cost: Cost,
        budget: &SampleBudget,
        options: &Options,
    ) -> Result<Vec<u64>, EvalError> {
        let conditioned = Sampler::new(&self.conditions)?;
        let trial = (conditioned.prepare::<Float>(document, options))
            .and_then(|(mut run, _)| run.trace(Some(&mut generator(0, 0))));
        // Evidence that is itself past the budget is met by drawing until a world agrees.
        let (sampler, in_world) = match trial {
            Ok(_) => (conditioned, &Evaluator::new(self.query())?),
            Err(
                EvalError::StateBudget(_) | EvalError::CountBudget(_) | EvalError::NoExactMethod(_),
            ) => (Sampler::new(&[])?, self),
            Err(other) => return Err(other),
        };
        let zeros = || vec![0u64; document.node_count() + 1];
        let threads = rayon::current_num_threads();
        let count = |thread: usize| {
            let (mut run, mut counts) = (sampler.prepare::<Float>(document, options)?.0, zeros());
            'samples: for number in (thread as u64..cost.samples).step_by(threads) {
                let mut rng = generator(seed, number);
                for _ in 0..MAX_DRAWS {
                    probxml_model::interrupt::checkpoint();
                    let world = run.trace(Some(&mut rng))?.world(document);
                    let Some(answers) = in_world.select(&world, budget)? else {
                        budget.spend(cost.nodes_each)?;
                        continue;
                    };
                    let nodes =
                        answers.iter().filter_map(|&a| document.find_origin(world.origin(a)));
                    nodes.for_each(|node| counts[node.index()] += 1);
                    counts[document.node_count()] += u64::from(!answers.is_empty());
                    continue 'samples;
                }
                return Err(EvalError::RareEvidence(MAX_DRAWS));
            }
            Ok(counts)
        };
        let add = |a: Vec<u64>, b: Vec<u64>| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect());
        (0..threads).into_par_iter().map(count).try_reduce(zeros, add)
    }

    /// The answers in one ordinary document, or `None` if it disagrees with the evidence.
    fn select(
        &self,
        world: &Document,
        budget: &SampleBudget,
    ) -> Result<Option<Vec<NodeId>>, EvalError> {
        if let Engine::Ordered(program) = &self.selects {
            return program.select_in_world(world, budget);
        }
        let options = &Options::new().grain(usize::MAX);
        let prepare = |engine| Engine::prepare::<Float>(engine, world, Roots::Document, options);
        if let Some(evidence) = &self.evidence
            && prepare(evidence)?.accepted()?.is_zero()
        {
            return Ok(None);
        }
        Ok(Some(prepare(&self.selects)?.answers()?.into_iter().map(|answer| answer.0).collect()))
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
            is_relative: true,
        })
    }
}
