//! One thread's bounded cache in front of the shared tables.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use probxml_model::{Document, Kind, NodeId};
use rustc_hash::FxHashMap;

use super::{Automaton, Context, Residual, State, Transition};
use crate::error::Bounded;
use crate::names::passes;
use crate::query::Test;

/// A cache is emptied when it reaches this size.
pub(crate) const CAPACITY: usize = 1 << 16;

struct Cache<K, V>(FxHashMap<K, V>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(FxHashMap::default())
    }
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    #[inline(always)]
    fn get(&mut self, key: K, compute: impl FnOnce() -> Bounded<V>) -> Bounded<V> {
        match self.0.get(&key) {
            Some(value) => Ok(value.clone()),
            None => self.fill(key, compute),
        }
    }

    #[cold]
    #[inline(never)]
    fn fill(&mut self, key: K, compute: impl FnOnce() -> Bounded<V>) -> Bounded<V> {
        if self.0.len() >= CAPACITY {
            self.0.clear();
        }
        Ok(self.0.entry(key).or_insert(compute()?).clone())
    }
}

pub(crate) struct Worker<'a> {
    automaton: &'a Automaton<'a>,
    unions: Cache<(State, State), State>,
    transitions: Cache<(Context, u64), (Transition, Context)>,
    value_tests: FxHashMap<u32, Vec<(State, usize)>>,
    ascents: Cache<(u64, State), State>,
    descents: Cache<(u64, Residual), Residual>,
    assumptions: Cache<(Residual, State, State), Residual>,
    verdicts: Cache<(Residual, State), bool>,
}

fn key(transition: Transition, is_answer: bool) -> u64 {
    u64::from(transition.rule) * 2 + u64::from(is_answer)
}

impl<'a> Worker<'a> {
    pub(crate) fn new(automaton: &'a Automaton<'a>) -> Self {
        Worker {
            automaton,
            unions: Cache::default(),
            transitions: Cache::default(),
            value_tests: FxHashMap::default(),
            ascents: Cache::default(),
            descents: Cache::default(),
            assumptions: Cache::default(),
            verdicts: Cache::default(),
        }
    }

    /// The context of the root, and what the root's state must satisfy.
    pub(crate) fn start(&self) -> Bounded<(Context, Residual)> {
        let mut tables = self.automaton.tables();
        Ok((tables.sets.pack(self.automaton.program.accept.steps())?, tables.acceptance()?))
    }

    #[inline]
    pub(crate) fn union(&mut self, left: State, right: State) -> Bounded<State> {
        if let Some(union) = left.quick_union(right) {
            return Ok(union);
        }
        self.unions.get((left, right), || {
            let sets = &mut self.automaton.tables().sets;
            sets.pack([sets.unpack(left), sets.unpack(right)].concat())
        })
    }

    /// The transition at an ordinary node, and the context of its children.
    #[inline]
    pub(crate) fn transition(
        &mut self,
        context: Context,
        document: &Document,
        node: NodeId,
    ) -> Bounded<(Transition, Context)> {
        let (automaton, kind) = (self.automaton, document.kind(node));
        let name = document.name_id(node).map_or(0, |name| name.index() as u64 + 1);
        self.transitions.get((context, name * 2 + u64::from(kind == Kind::Element)), || {
            let name = document.name(node);
            automaton.tables().transition(context, kind == Kind::Element, |test| match test {
                Test::Node(tests) => {
                    tests.iter().all(|test| automaton.prefixes.matches(test, kind, name))
                }
                Test::Value(_) => false,
            })
        })
    }

    /// The steps that hold at an attribute or text node because of its value.
    pub(crate) fn value_state(
        &mut self,
        transition: Transition,
        is_attribute: bool,
        value: &str,
    ) -> Bounded<State> {
        let tests = match self.value_tests.entry(transition.rule) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(self.automaton.tables().value_tests(transition.rule)?),
        };
        let values = &self.automaton.program.values;
        let passed = tests.iter().filter(|test| passes(&values[test.1], is_attribute, value));
        let passed: smallvec::SmallVec<[State; 4]> = passed.map(|test| test.0).collect();
        passed.into_iter().try_fold(State::EMPTY, |state, step| self.union(state, step))
    }

    /// The state of a node whose children have the state `inner`.
    #[inline]
    pub(crate) fn ascend(
        &mut self,
        by: Transition,
        is_answer: bool,
        inner: State,
    ) -> Bounded<State> {
        let compute = || self.automaton.tables().ascend(by.rule, is_answer, inner);
        self.ascents.get((key(by, is_answer), inner), compute)
    }

    /// What the children of a node must satisfy for the node to satisfy `outer`.
    #[inline]
    pub(crate) fn descend(
        &mut self,
        by: Transition,
        is_answer: bool,
        outer: Residual,
    ) -> Bounded<Residual> {
        let compute = || self.automaton.tables().descend(by.rule, is_answer, outer);
        self.descents.get((key(by, is_answer), outer), compute)
    }

    /// What is left of `residual` once `known` holds and only the predicates in `open` still can.
    #[inline]
    pub(crate) fn assume(
        &mut self,
        residual: Residual,
        known: State,
        open: State,
    ) -> Bounded<Residual> {
        let compute = || self.automaton.tables().assume(residual, known, open);
        self.assumptions.get((residual, known, open), compute)
    }

    #[inline]
    pub(crate) fn accepts(&mut self, residual: Residual, state: State) -> Bounded<bool> {
        if matches!(residual, Residual::TRUE | Residual::FALSE) {
            return Ok(residual == Residual::TRUE);
        }
        self.verdicts
            .get((residual, state), || Ok(self.automaton.tables().accepts(residual, state)))
    }

    /// Equal for two states of some of a node's children if no ancestor can tell them apart,
    /// whatever steps of `open` the other children add.
    pub(crate) fn signature(
        &self,
        by: Transition,
        is_answer: bool,
        known: State,
        open: State,
    ) -> Bounded<(State, Vec<Residual>)> {
        self.automaton.tables().signature(by.rule, is_answer, known, open)
    }
}
