//! The choice between the two ways of evaluating.
//!
//! A query whose result cannot depend on order runs on the tree automaton and its two
//! [passes](crate::passes), which is the fast path. Any other runs as an [analysis](crate::ordered)
//! under the general fold. Everything above this module is the same for both.

use std::sync::Arc;

use fastrand::Rng;
use probxml_model::{Content, Document, NodeId, Projection};
use probxml_xpath::Condition;

use crate::choices::Conditionals;
use crate::error::UNKNOWN;
use crate::passes::Run;
use crate::question::{Question, Roots};
use crate::trace::Trace;
use crate::weight::Weight;
use crate::{EvalError, Options, ordered, query};

/// A compiled question, with the evidence that must hold too.
#[derive(Clone, Debug)]
pub(crate) enum Engine {
    Unordered(query::Program),
    Ordered(Arc<ordered::Program>),
}

/// An engine on one document, with the way up done.
#[expect(clippy::large_enum_variant, reason = "there is one for each evaluation")]
pub(crate) enum Prepared<'a, W> {
    Unordered(Run<'a, W>),
    Ordered(ordered::Run<'a, W>),
}

impl Engine {
    pub(crate) fn new(evidence: &[Condition], question: Question<'_>) -> Result<Self, EvalError> {
        match query::compile(evidence, question) {
            // The ordered engine knows every form, or else refuses with the same error.
            Err(error) if error == UNKNOWN => {
                Ok(Engine::Ordered(Arc::new(ordered::Program::new(evidence, question)?)))
            }
            other => other.map(Engine::Unordered),
        }
    }

    /// Adds what the engine can see to the projection, with `content` below its answers. With
    /// `anywhere`, any node may stand for the root.
    pub(crate) fn project(&self, projection: &mut Projection, content: Content, anywhere: bool) {
        match self {
            Engine::Unordered(program) => program.project(projection, content, anywhere),
            Engine::Ordered(program) => program.project(projection, content, anywhere),
        }
    }

    /// Whether each start of its projection is known to stand for the root, as an element.
    pub(crate) fn begins_at_element(&self) -> bool {
        matches!(self, Engine::Unordered(program) if program.begins_at_element())
    }

    /// An upper bound on the number of answers.
    pub(crate) fn candidates(&self, document: &Document) -> usize {
        match self {
            Engine::Unordered(program) => program.candidates(document),
            Engine::Ordered(program) => program.candidates(document),
        }
    }

    pub(crate) fn prepare<'a, W: Weight>(
        &'a self,
        document: &'a Document,
        roots: Roots<W>,
        options: &'a Options,
    ) -> Result<Prepared<'a, W>, EvalError> {
        let _span = tracing::debug_span!("up pass", nodes = document.node_count()).entered();
        Ok(match self {
            Engine::Unordered(program) => {
                Prepared::Unordered(Run::new(program, document, roots, options)?)
            }
            Engine::Ordered(program) => {
                Prepared::Ordered(ordered::Run::new(program, document, roots, options)?)
            }
        })
    }
}

impl<W: Weight> Prepared<'_, W> {
    /// The weight of the accepted worlds.
    pub(crate) fn accepted(&mut self) -> Result<W, EvalError> {
        match self {
            Prepared::Unordered(run) => run.accepted(),
            Prepared::Ordered(run) => run.accepted(),
        }
    }

    /// The nodes with a positive weight as the answer, in document order.
    pub(crate) fn answers(&mut self) -> Result<Vec<(NodeId, W)>, EvalError> {
        let _span = tracing::debug_span!("down pass").entered();
        match self {
            Prepared::Unordered(run) => run.answers(),
            Prepared::Ordered(run) => run.answers(),
        }
    }

    /// The weight of the accepted worlds under each outcome of each choice.
    pub(crate) fn conditionals(&mut self) -> Result<Conditionals<W>, EvalError> {
        match self {
            Prepared::Unordered(run) => run.within(|scope| scope.conditionals()),
            Prepared::Ordered(run) => run.conditionals(),
        }
    }

    /// One accepted run: a random one, or with no generator the heaviest. There must be one.
    pub(crate) fn trace(&mut self, rng: Option<&mut Rng>) -> Result<Trace, EvalError> {
        match self {
            Prepared::Unordered(run) => run.within(|scope| scope.trace(rng)),
            Prepared::Ordered(run) => run.trace(rng),
        }
    }
}
