//! Queries that depend on order: positions, all the axes, and joined text.
//!
//! The query becomes a Boolean [circuit](circuit) with one copy at each node. The copies are wired
//! together by *signals*, each of which runs rightward or leftward along a list of siblings, or
//! downward from a node to its children. For `following-sibling::b`, a leftward signal says "there
//! is a `b` from here on".
//!
//! A forest is then a box with wires on its sides, and its [summary](summaries) gives each signal
//! that leaves it as a function of those that enter. For joined text, the summary also says what
//! the forest's text does to an [automaton](text). Such summaries join associatively, so the general
//! [`Fold`] weighs them over all worlds, and its marginals are the answers.

mod circuit;
mod compile;
mod counting;
pub(crate) mod interner;
mod lineage;
mod logic;
mod projection;
mod rules;
pub(crate) mod summaries;
mod syntax;
mod text;
mod wiring;
mod world;

use std::sync::{Arc, OnceLock};

use fastrand::Rng;
use probxml_model::{Content, Document, NodeId, Projection};
use probxml_xpath::Condition;

use crate::choices::Conditionals;
use crate::lineage::{Choices, Written};
use crate::question::{Question, Roots};
use crate::trace::Trace;
use crate::weight::Weight;
use crate::{EvalError, Fold, Options, SampleBudget};
use circuit::Circuit;
use summaries::Summaries;
use syntax::Syntax;

/// A question and its evidence.
#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) syntax: Syntax,
    /// The circuit under the first state budget that asked for it. It is made late because an
    /// estimate needs none, and must work where the circuit would be too large.
    circuit: OnceLock<(usize, Result<Arc<Circuit>, EvalError>)>,
}

impl Program {
    pub(crate) fn new(evidence: &[Condition], question: Question<'_>) -> Result<Self, EvalError> {
        Ok(Program { syntax: Syntax::new(evidence, question)?, circuit: OnceLock::new() })
    }

    /// Whether it has a join, a count or an absolute path, which no circuit of signals follows.
    pub(crate) fn needs_lineage(&self) -> bool {
        self.syntax.needs_lineage
    }

    /// Whether it selects answers, and is not only a condition.
    pub(crate) fn selects(&self) -> bool {
        self.syntax.selects.is_some()
    }

    /// Whether a world can lose an answer by gaining a node.
    pub(crate) fn has_negation(&self) -> bool {
        self.syntax.has_negation
    }

    /// Its formulas over the document's choices. `starts` may each stand for the root.
    pub(crate) fn lineage<'a>(
        &self,
        document: &'a Document,
        starts: Option<&[NodeId]>,
        options: &Options,
    ) -> Result<Written<'a>, EvalError> {
        self.syntax.check_blanks(document)?;
        lineage::write(&self.syntax, Choices::new(document), starts, options)
    }

    pub(crate) fn project(&self, projection: &mut Projection, content: Content, anywhere: bool) {
        projection::project(&self.syntax, projection, content, anywhere);
    }

    pub(crate) fn candidates(&self, document: &Document) -> usize {
        projection::candidates(&self.syntax, document)
    }

    /// The answers in one ordinary document, or `None` if it disagrees with the evidence. Work that
    /// is not linear in the document is paid for from the budget.
    pub(crate) fn select_in_world(
        &self,
        world: &Document,
        budget: &SampleBudget,
    ) -> Result<Option<Vec<NodeId>>, EvalError> {
        self.syntax.check_blanks(world)?;
        if self.needs_lineage() {
            let written = self.lineage(world, None, &Options::new().state_budget(usize::MAX))?;
            budget.spend(written.work.saturating_sub(world.node_count()) as u64 / 4)?;
            let agrees = written.evidence == probxml_lineage::Formula::TRUE;
            return Ok(agrees.then(|| written.answers.iter().map(|answer| answer.node).collect()));
        }
        world::select(&self.syntax, world, budget)
    }

    pub(crate) fn circuit(&self, options: &Options) -> Result<Arc<Circuit>, EvalError> {
        let compile = || compile::compile(&self.syntax, options).map(Arc::new);
        let (budget, circuit) = self.circuit.get_or_init(|| (options.state_budget, compile()));
        if *budget == options.state_budget { circuit.clone() } else { compile() }
    }
}

/// One program on one document, with the way up done.
pub(crate) struct Run<'a, W> {
    fold: Fold<'a, Summaries<'a>, W>,
    roots: Vec<(NodeId, W)>,
}

impl<'a, W: Weight> Run<'a, W> {
    pub(crate) fn new(
        program: &'a Program,
        document: &'a Document,
        roots: Roots<W>,
        options: &Options,
    ) -> Result<Self, EvalError> {
        program.syntax.check_blanks(document)?;
        let (roots, answer) = roots.into_starts();
        let (circuit, nodes) = (program.circuit(options)?, roots.iter().map(|root| root.0));
        let summaries = Summaries::new(&program.syntax, circuit, document, nodes, answer, options)?;
        Ok(Run { fold: Fold::new(document, summaries, options)?, roots })
    }

    pub(crate) fn accepted(&mut self) -> Result<W, EvalError> {
        self.fold.total(Summaries::accepts)
    }

    pub(crate) fn answers(&mut self) -> Result<Vec<(NodeId, W)>, EvalError> {
        self.fold.marginals_from(&self.roots, Summaries::accepts)
    }

    pub(crate) fn conditionals(&mut self) -> Result<Conditionals<W>, EvalError> {
        self.fold.conditionals(Summaries::accepts)
    }

    pub(crate) fn trace(&mut self, rng: Option<&mut Rng>) -> Result<Trace, EvalError> {
        self.fold.trace(rng, Summaries::accepts)
    }
}
