//! How good an estimate must be, and how much sampling it may cost.

use std::sync::{Arc, Mutex, PoisonError};

use probxml_lineage::Accuracy;

use crate::EvalError;

/// The most nodes in all the samples together, unless a [`SampleBudget`] says otherwise.
const MAX_NODES: u64 = 1_000_000_000;
/// A sample costs about this many nodes however small the document is.
const MIN_SAMPLE_NODES: usize = 100;
/// Samples with at most this many nodes in all take milliseconds, so nothing else is tried first.
const CHEAP_NODES: u64 = 500_000;
/// After this many documents have needed samples, their cost is a fair guide to that of the rest.
const FORECAST_AFTER: u64 = 16;

const OUT_OF_RANGE: EvalError =
    EvalError::Invalid("error and confidence must be above 0 and below 1");

/// How good an estimate must be.
#[derive(Clone, Debug)]
pub struct EstimateOptions {
    error: f64,
    confidence: f64,
    pub(crate) seed: u64,
    pub(crate) always_sample: bool,
    /// The number of documents that share the work.
    parts: u64,
    budget: Option<SampleBudget>,
}

impl Default for EstimateOptions {
    fn default() -> Self {
        let (error, confidence) = (0.01, 0.95);
        EstimateOptions { error, confidence, seed: 0, always_sample: false, parts: 1, budget: None }
    }
}

impl EstimateOptions {
    /// Within 0.01 with confidence 0.95, from seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The largest error allowed, between 0 and 1. It is absolute, unless the estimates say that it
    /// is [relative](crate::Estimates::is_relative), which is stricter.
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

    /// Samples worlds even where the exact evaluation would be quicker.
    #[must_use]
    pub fn always_sample(self, always_sample: bool) -> Self {
        EstimateOptions { always_sample, ..self }
    }

    /// Pays for the samples from this budget. Without one, each estimate has a default budget of
    /// its own.
    #[must_use]
    pub fn budget(self, budget: SampleBudget) -> Self {
        EstimateOptions { budget: Some(budget), ..self }
    }

    /// The error asked for.
    pub fn error_bound(&self) -> f64 {
        self.error
    }

    /// The confidence asked for.
    pub fn confidence_level(&self) -> f64 {
        self.confidence
    }

    /// The options for document `index` of `parts` independent ones, such that the confidence holds
    /// for the answers of all of them together.
    #[must_use]
    #[doc(hidden)]
    pub fn share(&self, index: usize, parts: usize) -> Self {
        let confidence = 1.0 - (1.0 - self.confidence) / parts.max(1) as f64;
        EstimateOptions { confidence, ..self.share_any_answer(index, parts) }
    }

    /// The options for document `index` of `parts` independent ones, such that the error and the
    /// confidence hold for the probability `1 − ∏(1 − pᵢ)` that any of them has an answer.
    ///
    /// Neither needs dividing among the documents. Taking one sample of each gives a sample of them
    /// all, and the formula on their estimates is the average over all ways to match the samples up.
    /// Hoeffding's inequality holds for such an average (a U-statistic) as for one matching.
    #[must_use]
    #[doc(hidden)]
    pub fn share_any_answer(&self, index: usize, parts: usize) -> Self {
        let seed = self.seed.wrapping_add(index as u64);
        EstimateOptions { seed, parts: parts.max(1) as u64, ..self.clone() }
    }

    /// The samples that hold this many estimates within the error: by Hoeffding's inequality, with a
    /// union bound over the estimates.
    pub(crate) fn cost(&self, estimates: usize, nodes: usize) -> Result<Cost, EvalError> {
        if ![self.error, self.confidence].iter().all(|&x| x > 0.0 && x < 1.0) {
            return Err(OUT_OF_RANGE);
        }
        let risk = (1.0 - self.confidence) / estimates as f64;
        let samples = ((2.0 / risk).ln() / (2.0 * self.error * self.error)).ceil() as u64;
        Ok(Cost { samples, nodes_each: nodes.max(MIN_SAMPLE_NODES) as u64 })
    }

    /// The accuracy for each of this many estimates, with the error divided by `share`.
    ///
    /// Relative errors carry over to `1 − ∏(1 − pᵢ)` if they hold in all documents at once, so the
    /// risk is divided among those. Half of it is left to documents that sample worlds.
    pub(crate) fn relative(&self, share: f64, estimates: usize) -> Result<Accuracy, EvalError> {
        let risk = (1.0 - self.confidence) / (2.0 * estimates as f64 * self.parts as f64);
        Accuracy::new(self.error / share, risk).ok_or(OUT_OF_RANGE)
    }

    /// Whether to try the exact evaluation before paying this for each document.
    pub(crate) fn prefers_exact(&self, cost: Cost) -> bool {
        !self.always_sample && cost.nodes().saturating_mul(self.parts) > CHEAP_NODES
    }

    /// Counts one more document, and returns the budget that pays for it.
    pub(crate) fn open_account(&self) -> SampleBudget {
        let budget = self.budget.clone().unwrap_or_default();
        let parts = if self.budget.is_some() { self.parts } else { 1 };
        budget.update(|spent| (spent.documents, spent.parts) = (spent.documents + 1, parts));
        budget
    }
}

/// What one document's samples cost.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) samples: u64,
    pub(crate) nodes_each: u64,
}

impl Cost {
    fn nodes(self) -> u64 {
        self.samples.saturating_mul(self.nodes_each)
    }
}

/// A limit on the nodes in all the samples of any number of estimates. Clones share one account.
///
/// A document's samples are paid for before the first is drawn. If the documents so far show that
/// all those of one query would cost several times the limit, the refusal comes at
/// once, and not when the budget has run out.
#[derive(Clone, Debug)]
pub struct SampleBudget {
    limit: u64,
    spent: Arc<Mutex<Spent>>,
}

#[derive(Debug, Default)]
struct Spent {
    nodes: u64,
    parts: u64,
    /// The documents begun, and those of them that needed samples.
    documents: u64,
    sampled: u64,
}

/// 1,000,000,000 nodes.
impl Default for SampleBudget {
    fn default() -> Self {
        Self::new(MAX_NODES)
    }
}

impl SampleBudget {
    /// A budget of this many nodes. A sample counts as at least 100.
    pub fn new(nodes: u64) -> Self {
        SampleBudget { limit: nodes, spent: Arc::default() }
    }

    /// Pays for the samples of one document.
    pub(crate) fn reserve(&self, cost: Cost) -> Result<(), EvalError> {
        self.spend(cost.nodes())?;
        let is_hopeless = self.update(|spent| {
            spent.sampled += 1;
            let forecast = (spent.nodes / spent.documents.max(1)).saturating_mul(spent.parts);
            spent.sampled >= FORECAST_AFTER && forecast / 4 > self.limit
        });
        if is_hopeless { Err(EvalError::Samples(self.limit)) } else { Ok(()) }
    }

    /// Pays for work beyond that, such as worlds which the evidence rejects.
    pub(crate) fn spend(&self, nodes: u64) -> Result<(), EvalError> {
        let total = self.update(|spent| {
            spent.nodes = spent.nodes.saturating_add(nodes);
            spent.nodes
        });
        if total > self.limit { Err(EvalError::Samples(self.limit)) } else { Ok(()) }
    }

    fn update<T>(&self, change: impl FnOnce(&mut Spent) -> T) -> T {
        change(&mut self.spent.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
