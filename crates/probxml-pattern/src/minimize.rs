//! Minimal and canonical forms.

use std::fmt::Write;
use std::sync::Arc;

use probxml_xpath::Axis;

use crate::Pattern;
use crate::convert::write;
use crate::mapping::{Facts, Prover};
use crate::node::{Condition, Node};

impl Pattern {
    /// The pattern without the predicates that the rest of it implies.
    pub fn minimized(&self) -> Pattern {
        let mut steps = self.steps.clone();
        for index in (0..steps.len()).rev() {
            let (upper, below) = steps.split_at_mut(index + 1);
            minimize(&mut upper[index], below);
        }
        Pattern { steps }
    }

    /// This compensation without the predicates of its root that the output of `view` implies.
    #[doc(hidden)]
    pub fn without_implied_by(&self, view: &Pattern) -> Pattern {
        let known = Facts::at(&view.steps, view.depth() - 1);
        let mut steps = self.steps.clone();
        steps[0].conditions.retain(|condition| !Prover::default().implies(known, condition));
        Pattern { steps }
    }

    /// A text that is the same for two patterns exactly if they differ in no more than the order of
    /// their predicates. Minimal plain patterns are equivalent exactly if their keys are equal.
    /// Its form may change between releases, so do not store it.
    #[doc(hidden)]
    pub fn key(&self) -> String {
        self.steps.iter().map(node_key).collect()
    }
}

fn minimize(node: &mut Node, below: &[Node]) {
    for index in (0..node.conditions.len()).rev() {
        let mut condition = node.conditions.remove(index);
        if Prover::default().implies(Facts { below, ..Facts::of(node) }, &condition) {
            continue;
        }
        if let Condition::Branch(branch) = &mut condition
            && !branch.conditions.is_empty()
        {
            minimize(Arc::make_mut(branch), &[]);
        }
        node.conditions.insert(index, condition);
    }
}

fn node_key(node: &Node) -> String {
    let mut key = String::from(if node.axis == Axis::Child { "/" } else { "//" });
    write!(key, "{}", node.test).expect("a string accepts all text");
    key + &conjunction_key(&node.conditions)
}

fn conjunction_key(conditions: &[Condition]) -> String {
    sorted(conditions.iter().map(|condition| match condition {
        Condition::Branch(node) => node_key(node),
        Condition::Value(_) | Condition::Opaque(_) => write(condition).to_string(),
        Condition::Any(all) => format!("or{}", sorted(all.iter().map(|a| conjunction_key(a)))),
        Condition::Not(body) => format!("not{}", conjunction_key(body)),
    }))
}

fn sorted(keys: impl Iterator<Item = String>) -> String {
    let mut keys: Vec<_> = keys.collect();
    keys.sort();
    keys.iter().flat_map(|key| ["[", key, "]"]).collect()
}
