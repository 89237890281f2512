//! The choice between the three ways of evaluating.
//!
//! A query whose result cannot depend on order runs on the tree automaton and its two
//! [passes](crate::passes), which is the fast path. Any other runs as an [analysis](crate::ordered)
//! under the general fold. Both need local choices and a query that an automaton can follow. Shared
//! events, joins and counts go through the [lineage](crate::lineage). Everything above this module
//! is the same for all three.

use std::sync::Arc;

use fastrand::Rng;
use probxml_model::{Content, Document, NodeId, Projection};
use probxml_xpath::Condition;

use crate::choices::Conditionals;
use crate::error::UNKNOWN;
use crate::lineage::{Counting, EventConditionals};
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
pub(crate) enum Prepared<'a, W> {
    Unordered(Run<'a, W>),
    Ordered(ordered::Run<'a, W>),
    Lineage(Counting<'a, W>),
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

    /// The question in the form that a lineage is written from.
    pub(crate) fn general(&self) -> Result<&ordered::Program, EvalError> {
        match self {
            Engine::Unordered(program) => program.general.as_ref().as_ref().map_err(Clone::clone),
            Engine::Ordered(program) => Ok(program),
        }
    }

    pub(crate) fn needs_lineage(&self, document: &Document) -> bool {
        document.has_conditions() || matches!(self, Engine::Ordered(p) if p.needs_lineage())
    }

    pub(crate) fn prepare<'a, W: Weight>(
        &'a self,
        document: &'a Document,
        roots: Roots<W>,
        options: &'a Options,
    ) -> Result<Prepared<'a, W>, EvalError> {
        let _span = tracing::debug_span!("up pass", nodes = document.node_count()).entered();
        Ok(match self {
            _ if self.needs_lineage(document) => {
                Prepared::Lineage(Counting::new(self, document, roots, options)?)
            }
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
            Prepared::Lineage(run) => run.accepted(),
        }
    }

    /// The nodes with a positive weight as the answer, in document order.
    pub(crate) fn answers(&mut self) -> Result<Vec<(NodeId, W)>, EvalError> {
        let _span = tracing::debug_span!("down pass").entered();
        match self {
            Prepared::Unordered(run) => run.answers(),
            Prepared::Ordered(run) => run.answers(),
            Prepared::Lineage(run) => run.answers(),
        }
    }

    /// The weight of the accepted worlds under each outcome of each choice.
    pub(crate) fn conditionals(&mut self) -> Result<Conditionals<W>, EvalError> {
        match self {
            Prepared::Unordered(run) => run.within(|scope| scope.conditionals()),
            Prepared::Ordered(run) => run.conditionals(),
            Prepared::Lineage(run) => run.conditionals(),
        }
    }

    /// The same for each shared event.
    pub(crate) fn event_conditionals(&mut self) -> Result<EventConditionals<W>, EvalError> {
        match self {
            Prepared::Unordered(_) | Prepared::Ordered(_) => Ok(EventConditionals::new()),
            Prepared::Lineage(run) => run.event_conditionals(),
        }
    }

    /// One accepted run: a random one, or with no generator the heaviest. There must be one.
    pub(crate) fn trace(&mut self, rng: Option<&mut Rng>) -> Result<Trace, EvalError> {
        match self {
            Prepared::Unordered(run) => run.within(|scope| scope.trace(rng)),
            Prepared::Ordered(run) => run.trace(rng),
            Prepared::Lineage(run) => run.trace(rng),
        }
    }
}
