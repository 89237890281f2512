//! What the automaton does, computed on demand and shared by all workers.

use rustc_hash::FxHashMap;

use super::sets::Sets;
use super::{Context, Residual, State};
use crate::diagrams::Diagrams;
use crate::error::{Bounded, Exceeded};
use crate::query::{Formula, Program, Test};

/// How the automaton crosses one ordinary node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub(super) rule: u32,
    /// Whether the node can make a predicate hold above it.
    pub(crate) feeds_predicates: bool,
    /// Whether the node passes the tests of an output step.
    pub(crate) is_candidate: bool,
    /// Whether some node below is a candidate. The up pass sets it.
    pub(crate) has_candidates: bool,
}

impl Transition {
    /// For distributional nodes, and nodes that no step can see.
    pub(crate) const NONE: Transition =
        Transition { rule: 0, feeds_predicates: false, is_candidate: false, has_candidates: false };

    /// Whether the down pass has to visit the node.
    #[inline]
    pub(crate) fn leads_to_candidate(self) -> bool {
        self.is_candidate || self.has_candidates
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Rule {
    /// The steps whose tests the node passes, ascending.
    matched: Vec<usize>,
    /// The `//` steps that hold above the node if they hold at it.
    inherited: State,
    below: Context,
}

pub(super) struct Tables {
    program: Program,
    pub(super) sets: Sets,
    diagrams: Diagrams,
    rules: Vec<Rule>,
    rule_indexes: FxHashMap<Rule, u32>,
    /// How many more matched steps the rules may store.
    room: usize,
}

impl Tables {
    pub(super) fn new(program: &Program, answer_is_known: bool, budget: usize) -> Self {
        let is_predicate = program.steps.iter().map(|step| answer_is_known || !step.on_path);
        Tables {
            program: program.clone(),
            sets: Sets::new(budget),
            diagrams: Diagrams::new(is_predicate.collect(), budget),
            rules: vec![Rule { matched: Vec::new(), inherited: State::EMPTY, below: State::EMPTY }],
            rule_indexes: FxHashMap::default(),
            room: budget.saturating_mul(16),
        }
    }

    /// What the root's state must satisfy.
    pub(super) fn acceptance(&mut self) -> Bounded<Residual> {
        self.diagrams.formula(&self.program.accept, false)
    }

    /// The transition at a node, and the context of its children.
    pub(super) fn transition(
        &mut self,
        context: Context,
        is_element: bool,
        passes: impl Fn(&Test) -> bool,
    ) -> Bounded<(Transition, Context)> {
        let (steps, wanted) = (&self.program.steps, self.sets.unpack(context));
        let matched: Vec<_> = wanted.iter().copied().filter(|&s| passes(&steps[s].test)).collect();
        let inherited: Vec<_> =
            wanted.into_iter().filter(|&step| is_element && steps[step].descendant).collect();
        let feeds_predicates =
            matched.iter().chain(&inherited).any(|&step| self.diagrams.is_predicate(step));
        let is_candidate = matched.iter().any(|&step| steps[step].formula.is_output());
        let asked = matched.iter().flat_map(|&step| steps[step].formula.steps());
        let below = self.sets.pack(asked.chain(inherited.iter().copied()).collect())?;
        let rule = Rule { matched, inherited: self.sets.pack(inherited)?, below };
        if !self.rule_indexes.contains_key(&rule) {
            self.room = self.room.checked_sub(rule.matched.len() + 16).ok_or(Exceeded::States)?;
            self.rule_indexes.insert(rule.clone(), self.rules.len() as u32);
            self.rules.push(rule.clone());
        }
        let rule = self.rule_indexes[&rule];
        Ok((Transition { rule, feeds_predicates, is_candidate, has_candidates: false }, below))
    }

    /// The tests that the value of a node with this rule must face: its step, and the test's index.
    pub(super) fn value_tests(&mut self, rule: u32) -> Bounded<Vec<(State, usize)>> {
        let steps = self.sets.unpack(self.rules[rule as usize].below).into_iter();
        steps
            .filter_map(|step| match self.program.steps[step].test {
                Test::Value(value) => Some(self.sets.pack(vec![step]).map(|state| (state, value))),
                Test::Node(_) => None,
            })
            .collect()
    }

    /// The state of a node whose children have the state `inner`.
    pub(super) fn ascend(&mut self, rule: u32, is_answer: bool, inner: State) -> Bounded<State> {
        let (rule, sets) = (&self.rules[rule as usize], &self.sets);
        let mut outer = sets.unpack(inner);
        outer.retain(|&step| sets.contains(rule.inherited, step));
        outer.extend(rule.matched.iter().filter(|&&step| {
            self.program.steps[step].formula.holds(is_answer, &|below| sets.contains(inner, below))
        }));
        self.sets.pack(outer)
    }

    /// What the children of a node must satisfy for the node to satisfy `residual`.
    pub(super) fn descend(
        &mut self,
        rule: u32,
        is_answer: bool,
        residual: Residual,
    ) -> Bounded<Residual> {
        let rule = &self.rules[rule as usize];
        self.diagrams.substitute(residual, |diagrams, step| {
            let mut holds = Residual::FALSE;
            if rule.matched.binary_search(&step).is_ok() {
                holds = diagrams.formula(&self.program.steps[step].formula, is_answer)?;
            }
            if self.sets.contains(rule.inherited, step) {
                let below = diagrams.step(step)?;
                holds = diagrams.or(holds, below)?;
            }
            Ok(holds)
        })
    }

    /// What is left of `residual` once the steps in `known` hold, and of the other predicates only
    /// those in `open` still can.
    pub(super) fn assume(
        &mut self,
        residual: Residual,
        known: State,
        open: State,
    ) -> Bounded<Residual> {
        self.diagrams.substitute(residual, |diagrams, step| {
            if self.sets.contains(known, step) {
                Ok(Residual::TRUE)
            } else if diagrams.is_predicate(step) && !self.sets.contains(open, step) {
                Ok(Residual::FALSE)
            } else {
                diagrams.step(step)
            }
        })
    }

    pub(super) fn accepts(&self, residual: Residual, state: State) -> bool {
        self.diagrams.holds(residual, |step| self.sets.contains(state, step))
    }

    /// All that matters above a node about the state `known` of some of its children, when the
    /// others can only add steps in `open`.
    pub(super) fn signature(
        &mut self,
        rule: u32,
        is_answer: bool,
        known: State,
        open: State,
    ) -> Bounded<(State, Vec<Residual>)> {
        let Rule { mut matched, inherited, .. } = self.rules[rule as usize].clone();
        let mut passed = self.sets.unpack(known);
        passed.retain(|&step| self.sets.contains(inherited, step));
        matched.retain(|&step| self.diagrams.is_predicate(step));
        let formulas = matched.into_iter().map(|step| {
            let formula = self.diagrams.formula(&self.program.steps[step].formula, is_answer)?;
            self.assume(formula, known, open)
        });
        let formulas = formulas.collect::<Bounded<_>>()?;
        Ok((self.sets.pack(passed)?, formulas))
    }
}

impl Diagrams {
    fn formula(&mut self, formula: &Formula, is_answer: bool) -> Bounded<Residual> {
        match formula {
            Formula::Step(step) => self.step(*step),
            Formula::IsAnswer => Ok(if is_answer { Residual::TRUE } else { Residual::FALSE }),
            Formula::And(parts) => parts.iter().rev().try_fold(Residual::TRUE, |rest, part| {
                let part = self.formula(part, is_answer)?;
                self.choose([part, rest, Residual::FALSE])
            }),
            Formula::Or(parts) => parts.iter().rev().try_fold(Residual::FALSE, |rest, part| {
                let part = self.formula(part, is_answer)?;
                self.or(part, rest)
            }),
            Formula::Not(inner) => {
                let inner = self.formula(inner, is_answer)?;
                self.choose([inner, Residual::FALSE, Residual::TRUE])
            }
        }
    }
}
