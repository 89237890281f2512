//! The count, sum, minimum or maximum of a query's answers: its mean, variance and distribution.
//!
//! ```
//! use probxml_eval::Options;
//! use probxml_eval::aggregate::Aggregator;
//! use probxml_model::{Builder, Kind};
//!
//! let mut builder = Builder::new();
//! let (person, bonus) = (builder.intern("", "", "person"), builder.intern("", "", "bonus"));
//! builder.open_element(person);
//! builder.open_distribution(Kind::Ind);
//! for probability in ["0.5", "0.2"] {
//!     let node = builder.open_element(bonus);
//!     builder.set_probability(node, probability.parse()?);
//!     builder.close();
//! }
//! builder.close();
//! builder.close();
//! let document = builder.finish()?;
//!
//! let count = Aggregator::new(&"count(//bonus)".parse()?, &[])?;
//! let count = count.total(&document, &Options::new())?.into_results();
//! assert_eq!(count.mean().unwrap().to_f64(), 0.7);
//! let chances: Vec<f64> = count.distribution().unwrap().map(|(_, p)| p.to_f64()).collect();
//! assert_eq!(chances, [0.4, 0.5, 0.1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Answers depend on each other, so their probabilities do not give more than the mean. This takes
//! three passes, on the summaries of either engine:
//!
//! 1. Up, the document becomes a circuit, and each gate learns which summaries it can have.
//! 2. Down, each gate learns its contexts: which of its nodes the rest of the document can accept.
//! 3. Up, each pair of a summary and a context gets a probability and the law of the aggregate.

mod algebra;
mod build;
mod chance;
mod circuit;
mod combine;
mod contexts;
mod decimal;
mod describe;
mod events;
mod extremes;
mod flows;
mod joins;
mod mean;
mod moments;
mod quantity;
mod run;
mod shapes;
mod statistics;
mod sums;
mod texts;
mod tracks;
mod values;

use probxml_model::{Content, Document, Fraction, NodeId, Probability, Projection};
use probxml_xpath::aggregate::{Aggregate, Function};
use probxml_xpath::{Condition, Query};

#[doc(hidden)]
pub use combine::Transition;
pub use decimal::Decimal;
pub use quantity::Quantity;
pub use statistics::Statistics;
#[doc(hidden)]
pub use values::Value;

use crate::engine::Engine;
use crate::ordered::interner::Allowance;
use crate::{EvalError, Evaluator, Options};
use build::{Builder, Joining};
use circuit::Gates;
use contexts::Plan;
use events::Events;
use run::Run;
use shapes::{Shapes, TEXTS, Tracks};
use texts::{Texts, in_subtrees};
use tracks::Machine;
use values::may_select_elements;

/// An ordered query is joined by halves only while no forest has more summaries than this.
const FEW_SUMMARIES: usize = 32;

/// Why an aggregate could not be computed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AggregateError {
    /// As for any query.
    #[error(transparent)]
    Eval(#[from] EvalError),
    /// In some world, the node with this path is an answer and its text is no number.
    #[error("the value of {0} is not a number of at most 38 digits")]
    NotANumber(String),
    /// The outcomes of the events that are open at once are too many for this state budget.
    #[error("too many shared events are open at once for the state budget of {0}")]
    SharedEvents(usize),
    /// The query is one that only its lineage follows, the document has too many worlds for this
    /// state budget, and the answers' probabilities do not give even the mean.
    #[error(
        "with a join or a count() in the query, the document has too many worlds for the state \
         budget of {0}; that leaves only the mean of a count, or of a sum of certain values, in \
         certain groups"
    )]
    Joins(usize),
}

/// What an [`Aggregator`] finds in one document.
#[derive(Clone, Debug)]
pub struct Aggregated<T> {
    results: T,
    has_answers: bool,
    empty_answer: Option<NodeId>,
}

impl<T> Aggregated<T> {
    /// The results.
    pub fn into_results(self) -> T {
        self.results
    }

    /// Whether the query has an answer in some world.
    pub fn has_answers(&self) -> bool {
        self.has_answers
    }

    /// The first answer that has no text in some world, and is left out there.
    pub fn empty_answer(&self) -> Option<NodeId> {
        self.empty_answer
    }

    fn of(results: T) -> Self {
        Aggregated { results, has_answers: false, empty_answer: None }
    }

    fn map<U>(self, change: impl FnOnce(T) -> U) -> Aggregated<U> {
        let Aggregated { results, has_answers, empty_answer } = self;
        Aggregated { results: change(results), has_answers, empty_answer }
    }
}

/// A node that may be a group, the probability that it is one, and the aggregate in its subtree.
pub type Group = (NodeId, Probability, Statistics);

/// A compiled aggregate, with the evidence that it is conditioned on. It serves any number of
/// documents and threads.
#[derive(Clone, Debug)]
pub struct Aggregator {
    function: Function,
    answers: Evaluator,
    groups: Option<Evaluator>,
}

impl Aggregator {
    /// Compiles an aggregate whose probabilities are conditioned on all of `evidence` holding.
    pub fn new(aggregate: &Aggregate, evidence: &[Condition]) -> Result<Self, EvalError> {
        let answers = Evaluator::given(aggregate.query(), evidence)?;
        Ok(Aggregator { function: aggregate.function(), answers, groups: None })
    }

    /// Sets the query that selects the [groups](Self::groups).
    pub fn by(self, groups: &Query) -> Result<Self, EvalError> {
        Ok(Aggregator { groups: Some(Evaluator::given(groups, &self.answers.conditions)?), ..self })
    }

    /// The nodes that it can see. A document that is projected by it gives the same results.
    pub fn projection(&self) -> Projection {
        let is_count = self.function == Function::Count;
        let mut all =
            self.answers.projection(if is_count { Content::Node } else { Content::Subtree });
        self.groups
            .iter()
            .for_each(|groups| groups.selects.project(&mut all, Content::Node, false));
        all
    }

    /// The aggregate over all the answers in a document.
    ///
    /// With a join or a `count()` in a predicate, a document of many worlds gives only the mean.
    pub fn total(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Aggregated<Statistics>, AggregateError> {
        let found = match has_no_automaton(&self.answers) {
            true => self.without_automaton(document, &[(NodeId::ROOT, true)], None, options),
            false => self.aggregate(document, None, options),
        };
        Ok(found?.map(|mut all| all.swap_remove(0)))
    }

    /// For each node that the query given to [`by`](Self::by) selects in some world, in document
    /// order: the aggregate over the answers at or below it. In a world that does not select the
    /// node, it has no answers. Without such a query there are no groups.
    pub fn groups(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Aggregated<Vec<Group>>, AggregateError> {
        let groups = self.groups.as_ref().map(|groups| groups.answers(document, options));
        let groups = groups.transpose()?.unwrap_or_default();
        let nodes: Vec<NodeId> = groups.iter().map(|group| group.0).collect();
        let found = if self.groups.iter().chain([&self.answers]).any(has_no_automaton) {
            // A float of 1 may stand for a little less, and a rare answer may lie just there.
            let exact = options.clone().exact(true);
            let chances = self.groups.as_ref().and_then(|by| by.answers(document, &exact).ok());
            let is_certain =
                |at: usize| chances.as_ref().is_some_and(|all| all[at].1.at_least(&Fraction::ONE));
            let tops = Vec::from_iter(nodes.iter().zip(0..).map(|(&n, at)| (n, is_certain(at))));
            self.without_automaton(document, &tops, self.groups.as_ref(), options)?
        } else {
            self.aggregate(document, Some(&nodes), options)?
        };
        Ok(found.map(|all| groups.into_iter().zip(all).map(|((n, p), s)| (n, p, s)).collect()))
    }

    fn aggregate(
        &self,
        document: &Document,
        groups: Option<&[NodeId]>,
        options: &Options,
    ) -> Result<Aggregated<Vec<Statistics>>, AggregateError> {
        let _span = tracing::info_span!("aggregate", nodes = document.node_count()).entered();
        let mut elements = Vec::new();
        if self.function != Function::Count && may_select_elements(self.answers.query()) {
            let answers = self.answers.answers(document, &options.clone().exact(false))?;
            elements.extend(answers.into_iter().map(|answer| answer.0));
        }
        let prepare = |joining| self.prepare(document, groups, &elements, joining, options);
        let run = match prepare(Joining::ByHalves) {
            Err(AggregateError::Eval(EvalError::StateBudget(_))) => prepare(Joining::InTurn),
            other => other,
        }?;
        if !run.plan.agrees.contains(&true) {
            return Err(EvalError::ImpossibleEvidence.into());
        }
        let counted = counted(document, groups);
        let first_with = |wanted: Value| {
            let answers = run.answers().filter(|answer| answer.1 == wanted).map(|answer| answer.0);
            (self.function != Function::Count).then(|| answers.filter(&counted).min())?
        };
        if let Some(node) = first_with(Value::Other) {
            return Err(AggregateError::NotANumber(document.path(node)));
        }
        let (has_answers, empty_answer) =
            (run.answers().next().is_some(), first_with(Value::Empty));
        let _span = tracing::debug_span!("laws", gates = run.circuit.gates.len()).entered();
        let results = describe::describe(self.function, &run, options)?;
        Ok(Aggregated { results, has_answers, empty_answer })
    }

    /// The first two passes. The text of `elements` is read, and `joining` applies if order matters.
    fn prepare<'a>(
        &self,
        document: &'a Document,
        groups: Option<&'a [NodeId]>,
        elements: &[NodeId],
        joining: Joining,
        options: &'a Options,
    ) -> Result<Run<'a>, AggregateError> {
        let of_groups = self.groups.as_ref().filter(|_| groups.is_some()).map(|g| &g.selects);
        let engines = [Some(&self.answers.selects), of_groups, self.answers.evidence.as_ref()];
        let machines = engines.map(|engine| engine.map(|e| Machine::new(e, document, options)));
        let machines: Vec<_> =
            machines.into_iter().map(Option::transpose).collect::<Result<_, _>>()?;
        let mut tracks = Tracks::default();
        for (track, machine) in tracks.iter_mut().zip(&machines) {
            *track = machine.as_ref().map(|m| m.track(document, options)).transpose()?;
        }
        let is_count = self.function == Function::Count;
        let is_ordered = machines.iter().flatten().any(|m| matches!(m, Machine::Ordered(_)));
        tracks[TEXTS] = Texts::new(document, elements).map(|texts| Box::new(texts) as _);
        let joining = if is_ordered || tracks[TEXTS].is_some() { joining } else { Joining::Freely };
        let most =
            if is_ordered && joining == Joining::ByHalves { FEW_SUMMARIES } else { usize::MAX };
        let allowance = Allowance(options.work_budget().saturating_add(64 * document.node_count()));
        let mut shapes = Shapes::new(tracks, most.min(options.state_budget), allowance, options);
        let gates = Gates::new(document, &mut shapes, groups.unwrap_or(&[]), is_count, options)?;
        let events = Events::new(document, options.state_budget);
        let circuit = Builder::new(document, gates, events, joining).build()?;
        let plan = Plan::new(&circuit, &mut shapes, options)?;
        Ok(Run { document, circuit, plan, groups, options })
    }
}

fn has_no_automaton(evaluator: &Evaluator) -> bool {
    matches!(&evaluator.selects, Engine::Ordered(program) if program.needs_lineage())
}

/// Whether an answer counts: always, or with groups if it lies in one.
fn counted(document: &Document, groups: Option<&[NodeId]>) -> impl Fn(&NodeId) -> bool + use<> {
    let is_inside = groups.map(|groups| in_subtrees(document, groups.iter().copied()));
    move |node| is_inside.as_ref().is_none_or(|is_inside| is_inside[node.index()])
}
