//! Queries evaluated from the root of a document.

use probxml_model::{Content, Document, NodeId, Probability, Projection};
use probxml_xpath::{Condition, Query};

use crate::passes::{Roots, Run};
use crate::query::{Compiler, Formula, Program};
use crate::weight::{Number, with_number};
use crate::{EvalError, Options};

/// A compiled query, with the evidence that it is conditioned on. It serves any number of
/// documents and threads.
#[derive(Clone, Debug)]
pub struct Evaluator {
    query: Query,
    pub(crate) conditions: Vec<Condition>,
    /// The query selects the answer, and the evidence holds.
    pub(crate) selects: Program,
    pub(crate) evidence: Option<Program>,
}

/// The program that accepts when the conditions and the formula made by `more` hold.
pub(crate) fn compile(
    conditions: &[Condition],
    more: impl FnOnce(&mut Compiler) -> Result<Formula, EvalError>,
) -> Result<Program, EvalError> {
    let mut compiler = Compiler::default();
    let accept = Formula::all([compiler.conditions(conditions)?, more(&mut compiler)?]);
    Ok(compiler.finish(accept))
}

/// The program that accepts when the conditions hold.
pub(crate) fn compile_evidence(conditions: &[Condition]) -> Result<Program, EvalError> {
    compile(conditions, |_| Ok(Formula::all([])))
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
            selects: compile(evidence, |compiler| compiler.selects(query))?,
            evidence: (!evidence.is_empty()).then(|| compile_evidence(evidence)).transpose()?,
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
        with_number!(options, self.answers_as(document, options))
    }

    /// The probability that the query has any answer.
    pub fn any_answer(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Probability, EvalError> {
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
        let joint = Run::new(&self.selects, document, Roots::Document, options)?.answers()?;
        Ok(joint.into_iter().map(|(node, weight)| (node, condition(weight))).collect())
    }

    fn any_answer_as<W: Number>(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Probability, EvalError> {
        let condition = self.conditioner::<W>(document, options)?;
        let program = compile(&self.conditions, |compiler| compiler.has_answer(&self.query))?;
        Ok(condition(Run::new(&program, document, Roots::Document, options)?.accepted()?))
    }

    /// Turns the probability of an event together with the evidence into that given the evidence.
    fn conditioner<W: Number>(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<impl Fn(W) -> Probability + use<W>, EvalError> {
        let mut evidence = None;
        if let Some(program) = &self.evidence {
            evidence =
                Some(Run::<W>::new(program, document, Roots::Document, options)?.accepted()?);
        }
        if evidence.as_ref().is_some_and(W::is_zero) {
            return Err(EvalError::ImpossibleEvidence);
        }
        Ok(move |joint: W| evidence.as_ref().and_then(|e| joint.over(e)).unwrap_or(joint).into())
    }
}
