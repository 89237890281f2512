//! The analyses that run side by side, each with numbers for its summaries.

use probxml_model::{Document, Kind, NodeId};

use super::values::Value;
use crate::automaton::{Automaton, Residual, State, Transition, Worker};
use crate::engine::Engine;
use crate::error::{Bounded, Exceeded};
use crate::ordered::interner::Interner;
use crate::ordered::summaries::Summaries;
use crate::{Analysis, EvalError, Options};

/// An [`Analysis`] of one document whose summaries are numbers. 0 is that of no tree.
pub(super) trait Track {
    fn join(&mut self, left: u32, right: u32) -> u32;
    fn node(&mut self, node: NodeId, children: u32) -> u32;
    fn marked(&mut self, node: NodeId, children: u32) -> Option<u32>;
    fn start(&mut self, element: NodeId) -> u32;
    fn blank(&mut self, holder: NodeId) -> u32;
    /// Whether a document is accepted whose root element has this summary.
    fn accepts(&mut self, root: u32) -> bool;
    fn check(&self) -> Result<(), EvalError>;

    /// For the track that reads text: the value of an element whose children have this summary.
    fn value(&self, _children: u32) -> Value {
        Value::Empty
    }
}

/// What the track of an engine borrows.
pub(super) enum Machine<'a> {
    Unordered(Box<Automaton<'a>>),
    Ordered(&'a crate::ordered::Program),
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        engine: &'a Engine,
        document: &'a Document,
        options: &Options,
    ) -> Result<Self, EvalError> {
        Ok(match engine {
            Engine::Unordered(program) => {
                Machine::Unordered(Box::new(Automaton::new(program, document, true, options)?))
            }
            Engine::Ordered(program) => Machine::Ordered(program),
        })
    }

    pub(super) fn track(
        &'a self,
        document: &'a Document,
        options: &'a Options,
    ) -> Result<Box<dyn Track + 'a>, EvalError> {
        Ok(match self {
            Machine::Unordered(automaton) => {
                let steps = Steps::new(automaton, document, options);
                Numbered::boxed(steps.map_err(|e| options.describe(e))?, Steps::accepts, document)
            }
            Machine::Ordered(program) => {
                program.syntax.check_blanks(document)?;
                let (circuit, roots) = (program.circuit(options)?, [NodeId::ROOT].into_iter());
                let all = Summaries::new(&program.syntax, circuit, document, roots, None, options)?;
                Numbered::boxed(all, Summaries::accepts, document)
            }
        })
    }
}

type Accepts<A> = fn(&mut A, &<A as Analysis>::Summary) -> bool;

struct Numbered<'a, A: Analysis> {
    analysis: A,
    accepts: Accepts<A>,
    document: &'a Document,
    summaries: Interner<A::Summary>,
}

impl<'a, A: Analysis + 'a> Numbered<'a, A> {
    fn boxed(mut analysis: A, accepts: Accepts<A>, document: &'a Document) -> Box<dyn Track + 'a> {
        let mut summaries = Interner::default();
        summaries.intern(analysis.empty());
        Box::new(Numbered { analysis, accepts, document, summaries })
    }
}

impl<A: Analysis> Track for Numbered<'_, A> {
    fn join(&mut self, left: u32, right: u32) -> u32 {
        let joined = self.analysis.join(&self.summaries[left], &self.summaries[right]);
        self.summaries.intern(joined)
    }

    fn node(&mut self, node: NodeId, children: u32) -> u32 {
        let tree = self.analysis.node(self.document, node, &self.summaries[children]);
        self.summaries.intern(tree)
    }

    fn marked(&mut self, node: NodeId, children: u32) -> Option<u32> {
        let tree = self.analysis.marked(self.document, node, &self.summaries[children])?;
        Some(self.summaries.intern(tree))
    }

    fn start(&mut self, element: NodeId) -> u32 {
        self.summaries.intern(self.analysis.start(self.document, element))
    }

    fn blank(&mut self, holder: NodeId) -> u32 {
        self.summaries.intern(self.analysis.blank(self.document, holder))
    }

    fn accepts(&mut self, root: u32) -> bool {
        (self.accepts)(&mut self.analysis, &self.summaries[root])
    }

    fn check(&self) -> Result<(), EvalError> {
        self.analysis.check()
    }
}

/// The tree automaton of the two passes, as an analysis.
struct Steps<'a> {
    worker: Worker<'a>,
    /// By node.
    transitions: Vec<Transition>,
    acceptance: Residual,
    options: &'a Options,
    exceeded: Option<Exceeded>,
}

impl<'a> Steps<'a> {
    fn new(
        automaton: &'a Automaton<'a>,
        document: &Document,
        options: &'a Options,
    ) -> Bounded<Self> {
        let mut worker = Worker::new(automaton);
        let (at_root, acceptance) = worker.start()?;
        let mut transitions = vec![Transition::NONE; document.node_count()];
        let mut open = Vec::<(usize, State)>::new();
        for node in document.nodes().filter(|&node| document.kind(node).is_ordinary()) {
            while open.pop_if(|above| above.0 <= node.index()).is_some() {}
            let context = open.last().map_or(at_root, |above| above.1);
            let (transition, below) = worker.transition(context, document, node)?;
            transitions[node.index()] = transition;
            open.push((document.subtree_end(node), below));
        }
        Ok(Steps { worker, transitions, acceptance, options, exceeded: None })
    }

    fn tree(&mut self, document: &Document, node: NodeId, inner: State, is_answer: bool) -> State {
        let (transition, is_attribute) =
            (self.transitions[node.index()], document.kind(node) == Kind::Attribute);
        let inner = (document.value(node))
            .map_or(Ok(inner), |value| self.worker.value_state(transition, is_attribute, value));
        let state = inner.and_then(|inner| self.worker.ascend(transition, is_answer, inner));
        self.or_give_up(state)
    }

    fn accepts(&mut self, root: &State) -> bool {
        let verdict = self.worker.accepts(self.acceptance, *root);
        self.or_give_up(verdict)
    }

    /// The result, or any at all once a budget is passed. [`Analysis::check`] then reports that.
    fn or_give_up<T: Default>(&mut self, result: Bounded<T>) -> T {
        result.inspect_err(|&exceeded| self.exceeded = Some(exceeded)).unwrap_or_default()
    }
}

impl Analysis for Steps<'_> {
    type Summary = State;

    fn empty(&mut self) -> State {
        State::EMPTY
    }

    fn join(&mut self, left: &State, right: &State) -> State {
        let union = self.worker.union(*left, *right);
        self.or_give_up(union)
    }

    fn node(&mut self, document: &Document, node: NodeId, children: &State) -> State {
        self.tree(document, node, *children, false)
    }

    fn marked(&mut self, document: &Document, node: NodeId, children: &State) -> Option<State> {
        let is_candidate = self.transitions[node.index()].is_candidate;
        is_candidate.then(|| self.tree(document, node, *children, true))
    }

    fn check(&self) -> Result<(), EvalError> {
        self.exceeded.map_or(Ok(()), |exceeded| Err(self.options.describe(exceeded)))
    }
}
