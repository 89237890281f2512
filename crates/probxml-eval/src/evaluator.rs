//! Queries evaluated from the root of a document.

use std::sync::OnceLock;

use probxml_model::{Content, Document, NodeId, Probability, Projection};
use probxml_xpath::{Condition, Query};

use crate::engine::Engine;
use crate::question::{Question, Roots};
use crate::weight::{Number, with_number};
use crate::{EvalError, Options};

/// A compiled query, with the evidence that it is conditioned on. It serves any number of
/// documents and threads.
#[derive(Clone, Debug)]
pub struct Evaluator {
    query: Query,
    pub(crate) conditions: Vec<Condition>,
    /// The query selects the answer, and the evidence holds.
    pub(crate) selects: Engine,
    pub(crate) evidence: Option<Engine>,
    /// The query has an answer, and the evidence holds. It is compiled when first asked for.
    has_answer: OnceLock<Result<Engine, EvalError>>,
}

impl Evaluator {
    /// Compiles a query.
    pub fn new(query: &Query) -> Result<Self, EvalError> {
        Self::given(query, &[])
    }

    /// Compiles a query whose probabilities are conditioned on all of `evidence` holding.
    pub fn given(query: &Query, evidence: &[Condition]) -> Result<Self, EvalError> {
        Ok(Evaluator {
            query: query.clone(),
            conditions: evidence.to_vec(),
            selects: Engine::new(evidence, Question::Selects { query, except: None })?,
            evidence: (!evidence.is_empty())
                .then(|| Engine::new(evidence, Question::Evidence))
                .transpose()?,
            has_answer: OnceLock::new(),
        })
    }

    /// The nodes that the query and the evidence can see, with `content` below each answer.
    /// Evaluating on a document projected by it gives the same probabilities as on the whole.
    pub fn projection(&self, content: Content) -> Projection {
        let mut projection = Projection::new();
        self.selects.project(&mut projection, content, false);
        projection
    }

    /// Every node that the query selects in some world, with its probability, in document order.
    pub fn answers(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Vec<(NodeId, Probability)>, EvalError> {
        let _span = tracing::info_span!("answers", nodes = document.node_count()).entered();
        with_number!(options, self.answers_as(document, options))
    }

    /// The probability that the query has any answer.
    pub fn any_answer(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Probability, EvalError> {
        let _span = tracing::info_span!("any answer", nodes = document.node_count()).entered();
        with_number!(options, self.any_answer_as(document, options))
    }

    pub(crate) fn query(&self) -> &Query {
        &self.query
    }

    fn answers_as<W: Number>(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Vec<(NodeId, Probability)>, EvalError> {
        let condition = self.conditioner::<W>(document, options)?;
        let joint = self.selects.prepare(document, Roots::Document, options)?.answers()?;
        Ok(joint.into_iter().map(|(node, weight)| (node, condition(weight))).collect())
    }

    fn any_answer_as<W: Number>(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Probability, EvalError> {
        let condition = self.conditioner::<W>(document, options)?;
        let compile = || Engine::new(&self.conditions, Question::HasAnswer(&self.query));
        let engine = self.has_answer.get_or_init(compile).as_ref().map_err(Clone::clone)?;
        Ok(condition(engine.prepare(document, Roots::Document, options)?.accepted()?))
    }

    /// Turns the probability of an event together with the evidence into that given the evidence.
    fn conditioner<W: Number>(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<impl Fn(W) -> Probability + use<W>, EvalError> {
        let mut evidence = None;
        if let Some(engine) = &self.evidence {
            evidence = Some(engine.prepare::<W>(document, Roots::Document, options)?.accepted()?);
        }
        if evidence.as_ref().is_some_and(W::is_zero) {
            return Err(EvalError::ImpossibleEvidence);
        }
        Ok(move |joint: W| evidence.as_ref().and_then(|e| joint.over(e)).unwrap_or(joint).into())
    }
}
