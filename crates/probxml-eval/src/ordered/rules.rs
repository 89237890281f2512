//! Which part of the circuit matters at each node.
//!
//! In `line[w[1]]`, the signal "the first `w`" matters only among the children of a `line`. Anywhere
//! else it would only multiply the summaries. So a *context* is handed down the document beforehand:
//! the signals and text tests that can matter in a list of siblings. A node's context and name give
//! its *rule*: the gates left to compute, and the context of its children.

use probxml_model::{Document, Kind, Name, NodeId};
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Flow, Gate, GateId};
use super::interner::{Allowance, Interner};
use super::syntax::Syntax;
use crate::error::Bounded;
use crate::names::Prefixes;

/// What can matter in a list of siblings. Downward signals are left out: they matter everywhere.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Context {
    /// By signal.
    pub(super) signals: Vec<bool>,
    /// By matcher: whether an ancestor tests text that this list is part of.
    pub(super) texts: Vec<bool>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub(super) context: u32,
    pub(super) below: u32,
    /// The gates to compute, in order. Those that the node's name decides are constants here.
    pub(super) gates: Vec<(GateId, Gate)>,
    /// Those of the gates that read the node's value or text.
    pub(super) value_gates: Vec<Gate>,
    /// Whether it can make a difference that the node is the answer.
    pub(super) is_candidate: bool,
}

pub(super) struct Rules {
    pub(super) contexts: Interner<Context>,
    pub(super) rules: Interner<Rule>,
    /// By node: the rule of an ordinary node, or of the element above a distributional one.
    pub(super) of_node: Vec<u32>,
    pub(super) of_document: u32,
}

/// All that the circuit can know of a node beforehand. `None` is the document node.
type Label<'d> = Option<(Kind, Option<&'d Name>)>;

struct Planner<'a> {
    syntax: &'a Syntax,
    circuit: &'a Circuit,
    prefixes: Prefixes<'a>,
    allowance: &'a mut Allowance,
    rules: Rules,
}

impl Rules {
    /// Each of `roots`, which ascend, may be taken as the root of a document.
    pub(super) fn new<'a>(
        syntax: &'a Syntax,
        circuit: &'a Circuit,
        prefixes: Prefixes<'a>,
        document: &Document,
        roots: impl Iterator<Item = NodeId>,
        allowance: &'a mut Allowance,
    ) -> Bounded<Self> {
        let (contexts, rules, of_node, of_document) = Default::default();
        let rules = Rules { contexts, rules, of_node, of_document };
        let mut planner = Planner { syntax, circuit, prefixes, allowance, rules };
        let nothing = planner.rules.contexts.intern(Context {
            signals: vec![false; circuit.signals.len()],
            texts: vec![false; syntax.matchers.len()],
        });
        let of_document = planner.rule(nothing, None)?;
        let (mut roots, mut known) = (roots.peekable(), FxHashMap::default());
        let mut of_node = Vec::with_capacity(document.node_count());
        for node in document.nodes() {
            probxml_model::interrupt::checkpoint();
            let above = document.parent(node).map_or(of_document, |parent| of_node[parent.index()]);
            let (kind, is_root) = (document.kind(node), roots.next_if_eq(&node).is_some());
            let key = (planner.rules.rules[above].below, is_root, kind, document.name_id(node));
            of_node.push(match known.get(&key) {
                Some(&rule) => rule,
                None if !kind.is_ordinary() => above,
                None => {
                    let at_root = planner.rules.rules[of_document].below;
                    let context = if is_root { planner.union(key.0, at_root) } else { key.0 };
                    let rule = planner.rule(context, Some((kind, document.name(node))))?;
                    *known.entry(key).or_insert(rule)
                }
            });
        }
        Ok(Rules { of_node, of_document, ..planner.rules })
    }
}

impl Planner<'_> {
    fn rule(&mut self, context: u32, label: Label<'_>) -> Bounded<u32> {
        let circuit = self.circuit;
        self.allowance.spend(circuit.gates().len())?;
        let (simplified, outer) = (self.simplify(label), &self.rules.contexts[context]);
        let has_children = label.is_none_or(|(kind, _)| kind == Kind::Element);
        let mut needed = vec![false; simplified.len()];
        needed[circuit.accept as usize] = label.is_none();
        for (signal, &matters) in circuit.signals.iter().zip(&outer.signals) {
            needed[signal.output as usize] |=
                matters || (has_children && signal.flow == Flow::Downward);
        }
        let mut below =
            Context { signals: vec![false; outer.signals.len()], texts: outer.texts.clone() };
        let (mut gates, mut value_gates, mut is_candidate) = (Vec::new(), Vec::new(), false);
        for (id, &gate) in simplified.iter().enumerate().rev() {
            if !needed[id] {
                continue;
            }
            gates.push((id as GateId, gate));
            match gate {
                Gate::Choose(parts) => parts.iter().for_each(|&part| needed[part as usize] = true),
                Gate::FromChildren(signal) => below.signals[signal] = true,
                Gate::IsAnswer => is_candidate = true,
                Gate::Value(_) => value_gates.push(gate),
                Gate::Text(matcher) => {
                    value_gates.push(gate);
                    below.texts[matcher] = true;
                }
                Gate::Constant(_)
                | Gate::Test(_)
                | Gate::IsAttribute
                | Gate::IsDocument
                | Gate::Arriving(_) => {}
            }
        }
        gates.reverse();
        self.add_sibling_signals(&mut below.signals);
        let below = self.rules.contexts.intern(below);
        Ok(self.rules.rules.intern(Rule { context, below, gates, value_gates, is_candidate }))
    }

    /// Every gate, as far as the label decides it. A choice with a known condition reads only the
    /// side that it takes.
    fn simplify(&self, label: Label<'_>) -> Vec<Gate> {
        let kind = label.map(|(kind, _)| kind);
        let has_value = matches!(kind, Some(Kind::Attribute | Kind::Text));
        let mut gates = Vec::<Gate>::with_capacity(self.circuit.gates().len());
        for &gate in self.circuit.gates() {
            let known = |id: GateId| {
                if let Gate::Constant(value) = gates[id as usize] { Some(value) } else { None }
            };
            let same_as = |id| known(id).map_or(Gate::Choose([id; 3]), Gate::Constant);
            gates.push(match gate {
                Gate::Test(test) => Gate::Constant(label.is_some_and(|(kind, name)| {
                    self.prefixes.matches(&self.syntax.tests[test], kind, name)
                })),
                Gate::IsAttribute => Gate::Constant(kind == Some(Kind::Attribute)),
                Gate::IsDocument => Gate::Constant(label.is_none()),
                Gate::IsAnswer | Gate::Arriving(_) if label.is_none() => Gate::Constant(false),
                Gate::Value(_) if !has_value => Gate::Constant(false),
                Gate::FromChildren(_) if has_value => Gate::Constant(false),
                Gate::Choose([condition, then, otherwise]) => match known(condition) {
                    Some(holds) => same_as(if holds { then } else { otherwise }),
                    None if known(then).is_some() && known(then) == known(otherwise) => {
                        same_as(then)
                    }
                    None => gate,
                },
                Gate::Constant(_)
                | Gate::IsAnswer
                | Gate::Arriving(_)
                | Gate::Value(_)
                | Gate::Text(_)
                | Gate::FromChildren(_) => gate,
            });
        }
        gates
    }

    /// Adds the signals that some sibling, whatever its name, may read to compute one that matters.
    fn add_sibling_signals(&self, matters: &mut [bool]) {
        let (signals, gates) = (&self.circuit.signals, self.circuit.gates());
        let is_needed = |&index: &usize| matters[index] || signals[index].flow == Flow::Downward;
        let mut pending: Vec<_> =
            (0..signals.len()).filter(is_needed).map(|s| signals[s].output).collect();
        let mut is_seen = vec![false; gates.len()];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_seen[id as usize], true) {
                continue;
            }
            if let Gate::Choose(parts) = gates[id as usize] {
                pending.extend(parts);
            } else if let Gate::Arriving(signal) = gates[id as usize] {
                matters[signal] = signals[signal].flow != Flow::Downward;
                pending.push(signals[signal].output);
            }
        }
    }

    fn union(&mut self, first: u32, second: u32) -> u32 {
        let (first, second) = (&self.rules.contexts[first], &self.rules.contexts[second]);
        let either = |a: &[bool], b: &[bool]| a.iter().zip(b).map(|(a, b)| a | b).collect();
        let signals = either(&first.signals, &second.signals);
        let texts = either(&first.texts, &second.texts);
        self.rules.contexts.intern(Context { signals, texts })
    }
}
