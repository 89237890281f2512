//! The two passes.
//!
//! **Up**, each node gets the distribution of its state, given that it exists. **Down**, each node
//! on the way to a candidate gets a *measure*: for each residual, the probability that the node
//! exists and the rest of the document leaves that residual to it. Both rest on one fact: given
//! that a node exists, what hangs off the nodes above it is independent.
//!
//! A node's numbers are computed the same way whichever thread does it, so results are
//! bit-identical for any number of threads.

mod conditionals;
mod down;
mod factors;
mod measure;
mod sampling;
mod up;

use std::sync::atomic::{AtomicUsize, Ordering};

use probxml_model::{Document, NodeId};

pub(crate) use factors::is_transparent;
use factors::{Factor, Slots};
use measure::{Measure, Scope};

use crate::automaton::{Automaton, State, Transition, Worker};
use crate::error::{Bounded, Exceeded};
use crate::mass::Mass;
use crate::query::Program;
use crate::question::Roots;
use crate::weight::Weight;
use crate::{EvalError, Options};

/// Distributions with more states than this count against the budget of the whole pass.
const LARGE: usize = 64;

/// The distribution of a node's state, given that the node exists.
#[derive(Clone)]
pub(crate) enum Distribution<W> {
    Certain(State),
    Mixed(Box<[(State, W)]>),
}

/// What the up pass learns about a node.
#[derive(Clone)]
pub(crate) struct Slot<W> {
    pub(crate) states: Distribution<W>,
    pub(crate) transition: Transition,
}

impl<W> Slot<W> {
    /// A node that the program cannot see.
    const UNSEEN: Self =
        Slot { states: Distribution::Certain(State::EMPTY), transition: Transition::NONE };

    /// Whether the node's state is always empty.
    #[inline]
    pub(crate) fn is_silent(&self) -> bool {
        matches!(self.states, Distribution::Certain(State::EMPTY))
    }

    pub(crate) fn is_certain(&self) -> bool {
        matches!(self.states, Distribution::Certain(_))
    }
}

/// One program on one document.
pub(crate) struct Run<'a, W> {
    pub(crate) document: &'a Document,
    pub(crate) options: &'a Options,
    automaton: Automaton<'a>,
    starts: Vec<(NodeId, W)>,
    answer: Option<NodeId>,
    stored_states: AtomicUsize,
    combined_pairs: AtomicUsize,
    /// By node; filled by the up pass.
    slots: Vec<Slot<W>>,
}

impl<'a, W: Weight> Run<'a, W> {
    /// Runs the up pass.
    pub(crate) fn new(
        program: &'a Program,
        document: &'a Document,
        roots: Roots<W>,
        options: &'a Options,
    ) -> Result<Self, EvalError> {
        if document.has_conditions() {
            return Err(crate::error::SHARED_EVENTS);
        }
        let (starts, answer) = roots.into_starts();
        let automaton = Automaton::new(program, document, answer.is_some(), options)?;
        let (stored_states, combined_pairs, slots) = Default::default();
        let mut run = Run {
            document,
            options,
            automaton,
            starts,
            answer,
            stored_states,
            combined_pairs,
            slots,
        };
        run.slots = run.up().map_err(|exceeded| options.describe(exceeded))?;
        Ok(run)
    }

    /// Runs `work` with a fresh cache, and words its failure.
    pub(crate) fn within<T>(
        &self,
        work: impl FnOnce(&mut Scope<'_, W>) -> Bounded<T>,
    ) -> Result<T, EvalError> {
        work(&mut self.scope()).map_err(|exceeded| self.options.describe(exceeded))
    }

    /// The weight of the worlds that the program accepts.
    pub(crate) fn accepted(&self) -> Result<W, EvalError> {
        self.within(|scope| {
            let start = scope.start()?;
            scope.settle(start, &[Factor::certain(NodeId::ROOT)])
        })
    }

    pub(crate) fn is_answer(&self, node: NodeId) -> bool {
        self.answer == Some(node)
    }

    fn scope(&self) -> Scope<'_, W> {
        let slots = Slots::new(self.document, &self.slots, 0);
        Scope { run: self, slots, worker: Worker::new(&self.automaton) }
    }

    /// The starts at or after a node.
    fn starts_from(&self, node: usize) -> &[(NodeId, W)] {
        &self.starts[self.starts.partition_point(|start| start.0.index() < node)..]
    }

    #[inline]
    fn check_work(&self, left: usize, right: usize) -> Bounded<()> {
        if left * right > self.options.work_budget() { Err(Exceeded::States) } else { Ok(()) }
    }

    /// Counts a product against the budget of the whole run, if it is a large one. Each pair
    /// counts `cost` times.
    #[inline]
    fn charge(&self, left: usize, right: usize, cost: usize) -> Bounded<()> {
        let pairs = left * right;
        let spent =
            || self.combined_pairs.fetch_add(pairs * cost, Ordering::Relaxed) + pairs * cost;
        if pairs > LARGE * LARGE && spent() > self.options.total_work_budget() {
            return Err(Exceeded::States);
        }
        self.check_work(left, right)
    }

    fn store(&self, mass: Mass<State, W>) -> Bounded<Distribution<W>> {
        mass.check(self.options)?;
        if mass.len() > LARGE {
            let stored = self.stored_states.fetch_add(mass.len(), Ordering::Relaxed);
            self.check_work(stored + mass.len(), 1)?;
        }
        Ok(match mass[..] {
            [(state, _)] if W::SUMS_TO_ONE => Distribution::Certain(state),
            _ => Distribution::Mixed(mass.into_boxed()),
        })
    }
}
