//! What a forest does to the signals.
//!
//! A *wiring* gives each signal that leaves a forest as a Boolean function of those that enter it.
//! The functions are decision diagrams, so forests that behave alike get the same wiring. For
//! `following-sibling::b` there are only two: a forest with a `b` sends "true" to the left, and any
//! other passes on what it gets from the right.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::circuit::{Circuit, Flow, Gate};
use super::interner::{Allowance, Interner};
use super::rules::{Rule, Rules};
use crate::diagrams::{Diagrams, Residual as Function};
use crate::error::Bounded;

/// The wiring of an empty forest, which passes every signal on.
pub(super) const STRAIGHT: u32 = 0;

/// All that a node's gates read, but for the signals that arrive at it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Inputs {
    pub(super) rule: u32,
    pub(super) children: u32,
    pub(super) is_answer: bool,
    /// For each of the rule's value gates, whether it holds.
    pub(super) passed: SmallVec<[bool; 8]>,
}

pub(super) struct Wirings {
    circuit: Arc<Circuit>,
    diagrams: Diagrams,
    wirings: Interner<Arc<[Function]>>,
    allowance: Allowance,
    joins: FxHashMap<(u32, u32), u32>,
    trees: FxHashMap<Inputs, u32>,
    starts: FxHashMap<u32, u32>,
    /// By gate, its value at the node being computed.
    values: Vec<Function>,
}

impl Wirings {
    pub(super) fn new(
        circuit: Arc<Circuit>,
        allowance: Allowance,
        diagram_budget: usize,
    ) -> Bounded<Self> {
        let count = circuit.signals.len();
        let (mut diagrams, mut wirings) =
            (Diagrams::new(vec![true; count], diagram_budget), Interner::default());
        wirings.intern((0..count).map(|signal| diagrams.step(signal)).collect::<Bounded<_>>()?);
        let values = vec![Function::FALSE; circuit.gates().len()];
        let (joins, trees, starts) = Default::default();
        Ok(Wirings { circuit, diagrams, wirings, allowance, joins, trees, starts, values })
    }

    /// The wiring of one forest followed by another.
    #[inline]
    pub(super) fn join(&mut self, left: u32, right: u32) -> Bounded<u32> {
        if left == STRAIGHT || right == STRAIGHT {
            return Ok(left.max(right));
        }
        match self.joins.get(&(left, right)) {
            Some(&known) => Ok(known),
            None => self.connect(left, right),
        }
    }

    /// First finds the signals in the gap between the two forests. Each needs only earlier ones of
    /// the other flow, so one round settles them. Then each goes through the forest that it enters.
    fn connect(&mut self, left: u32, right: u32) -> Bounded<u32> {
        let signals = &self.circuit.signals;
        self.allowance.spend(signals.len())?;
        let (straight, sides) =
            (&self.wirings[STRAIGHT], [&self.wirings[left], &self.wirings[right]]);
        // The side that a signal passes first: 0 for the left forest, and 1 for the right.
        let first = |signal: usize| usize::from(signals[signal].flow == Flow::Leftward);
        let mut through = |side: usize, signal: usize, in_gap: &[Function]| {
            self.diagrams.substitute(sides[side][signal], |_, entering| {
                Ok(if first(entering) == side { straight[entering] } else { in_gap[entering] })
            })
        };
        let mut in_gap = Vec::with_capacity(signals.len());
        for signal in 0..signals.len() {
            in_gap.push(through(first(signal), signal, &in_gap)?);
        }
        let leaving = (0..signals.len()).map(|signal| through(1 - first(signal), signal, &in_gap));
        let leaving = leaving.collect::<Bounded<_>>()?;
        let joined = self.wirings.intern(leaving);
        Ok(*self.joins.entry((left, right)).or_insert(joined))
    }

    /// The wiring of an element's start tag. It sends what is known already to the right, and drops
    /// the leftward signals that the element does not read. Both keep the prefixes of its children few.
    pub(super) fn start(&mut self, rules: &Rules, rule: u32) -> Bounded<u32> {
        if let Some(&known) = self.starts.get(&rule) {
            return Ok(known);
        }
        self.allowance.spend(self.circuit.signals.len())?;
        let (gates, mut wiring) =
            (&rules.rules[rule].gates, vec![Function::FALSE; self.circuit.signals.len()]);
        let straight = &self.wirings[STRAIGHT];
        for &(_, gate) in gates {
            if let Gate::FromChildren(signal) = gate
                && self.circuit.signals[signal].flow == Flow::Leftward
            {
                wiring[signal] = straight[signal];
            }
        }
        for (index, signal) in self.circuit.signals.iter().enumerate() {
            if signal.flow == Flow::Downward {
                let at = gates.binary_search_by_key(&signal.output, |gate| gate.0);
                wiring[index] = match at.map(|at| gates[at].1) {
                    Ok(Gate::Constant(value)) => Function::constant(value),
                    _ => straight[index],
                };
            }
        }
        let wiring = self.wirings.intern(wiring.into());
        Ok(*self.starts.entry(rule).or_insert(wiring))
    }

    /// The wiring of the tree at a node.
    pub(super) fn tree(&mut self, rules: &Rules, inputs: Inputs) -> Bounded<u32> {
        if let Some(&known) = self.trees.get(&inputs) {
            return Ok(known);
        }
        let rule = &rules.rules[inputs.rule];
        self.compute_gates(rule, &inputs)?;
        let mut wiring = self.wirings[STRAIGHT].to_vec();
        for (index, signal) in self.circuit.signals.iter().enumerate() {
            if rules.contexts[rule.context].signals[index] {
                wiring[index] = self.values[signal.output as usize];
            }
        }
        let wiring = self.wirings.intern(wiring.into());
        Ok(*self.trees.entry(inputs).or_insert(wiring))
    }

    /// Whether the circuit accepts, given the inputs of the document node.
    pub(super) fn accepts(&mut self, rules: &Rules, inputs: &Inputs) -> Bounded<bool> {
        self.compute_gates(&rules.rules[inputs.rule], inputs)?;
        Ok(self.values[self.circuit.accept as usize] == Function::TRUE)
    }

    /// Computes the node's gates as functions of the signals that arrive at it.
    fn compute_gates(&mut self, rule: &Rule, inputs: &Inputs) -> Bounded<()> {
        let (signals, values) = (&self.circuit.signals, &mut self.values);
        self.allowance.spend(rule.gates.len() + signals.len())?;
        // The rule lists its value gates last to first.
        let mut passed = inputs.passed.iter().rev();
        for &(id, gate) in &rule.gates {
            values[id as usize] = match gate {
                Gate::Constant(value) => Function::constant(value),
                Gate::IsAnswer => Function::constant(inputs.is_answer),
                Gate::Value(_) | Gate::Text(_) => Function::constant(passed.next() == Some(&true)),
                Gate::Arriving(signal) => self.wirings[STRAIGHT][signal],
                Gate::Choose(parts) => {
                    self.diagrams.choose(parts.map(|part| values[part as usize]))?
                }
                // What the node sends down is computed before any signal that can depend on it.
                Gate::FromChildren(signal) => self.diagrams.substitute(
                    self.wirings[inputs.children][signal],
                    |_, entering| {
                        Ok(match signals[entering].flow {
                            Flow::Downward => values[signals[entering].output as usize],
                            Flow::Rightward | Flow::Leftward => Function::FALSE,
                        })
                    },
                )?,
                Gate::Test(_) | Gate::IsAttribute | Gate::IsDocument => {
                    unreachable!("a rule has decided all that its node's name decides")
                }
            };
        }
        Ok(())
    }
}
