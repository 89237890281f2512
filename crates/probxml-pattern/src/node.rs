//! The nodes of a pattern.

use std::sync::Arc;

use probxml_xpath::{Axis, Comparison, Literal, NodeTest, ValueTest};

use crate::labels;
use crate::opaque::{Opaque, Reach};

/// A node, the edge into it, and the conjunction of its conditions.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) axis: Axis,
    pub(crate) test: Arc<NodeTest>,
    pub(crate) conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// A node below this one.
    Branch(Arc<Node>),
    /// A test of this attribute or text node. An element's value is a `text()` branch.
    Value(Arc<ValueTest>),
    /// One of the conjunctions holds.
    Any(Arc<[Vec<Condition>]>),
    /// The conjunction does not hold.
    Not(Arc<[Condition]>),
    /// Some fact about this node's subtree.
    Opaque(Arc<Opaque>),
}

impl Condition {
    /// The conditions directly under an `or` or a `not`.
    pub(crate) fn operands(&self) -> impl Iterator<Item = &Condition> {
        let (any, not): (&[Vec<_>], &[_]) = match self {
            Condition::Any(alternatives) => (alternatives, &[]),
            Condition::Not(body) => (&[], body),
            Condition::Branch(_) | Condition::Value(_) | Condition::Opaque(_) => (&[], &[]),
        };
        any.iter().flatten().chain(not)
    }

    /// Whether this is settled once its node exists, since it reads only values and attributes.
    pub(crate) fn is_certain(&self) -> bool {
        match self {
            Condition::Branch(node) => {
                node.axis == Axis::Child && matches!(*node.test, NodeTest::Attribute(_))
            }
            Condition::Value(_) => true,
            Condition::Opaque(opaque) => opaque.reach == Reach::Nothing,
            Condition::Any(_) | Condition::Not(_) => self.operands().all(Condition::is_certain),
        }
    }
}

/// All of `conditions` and every condition inside them.
pub(crate) fn nested(conditions: &[Condition]) -> impl Iterator<Item = &Condition> {
    let mut pending: Vec<_> = conditions.iter().rev().collect();
    std::iter::from_fn(move || {
        let condition = pending.pop()?;
        match condition {
            Condition::Branch(node) => pending.extend(&node.conditions),
            _ => pending.extend(condition.operands()),
        }
        Some(condition)
    })
}

pub(crate) fn branches(conditions: &[Condition]) -> impl Iterator<Item = &Node> {
    conditions.iter().filter_map(|condition| match condition {
        Condition::Branch(node) => Some(&**node),
        _ => None,
    })
}

pub(crate) fn values(conditions: &[Condition]) -> impl Iterator<Item = &ValueTest> {
    conditions.iter().filter_map(|condition| match condition {
        Condition::Value(test) => Some(&**test),
        _ => None,
    })
}

/// The runs of steps between `//` edges.
pub(crate) fn tokens(steps: &[Node]) -> impl DoubleEndedIterator<Item = &[Node]> {
    steps.chunk_by(|_, next| next.axis == Axis::Child)
}

/// How many steps come before the first `//`.
pub(crate) fn rooted_length(steps: &[Node]) -> usize {
    steps.iter().take_while(|step| step.axis == Axis::Child).count()
}

/// Where the last token starts.
pub(crate) fn last_token_start(steps: &[Node]) -> usize {
    steps.iter().rposition(|step| step.axis == Axis::Descendant).unwrap_or(0)
}

impl Node {
    pub(crate) fn bare(&self) -> Node {
        Node { axis: self.axis, test: self.test.clone(), conditions: Vec::new() }
    }

    /// Whether nothing in this node rules out a match. `or` and `not` are not looked into.
    pub(crate) fn is_consistent(&self) -> bool {
        let text = *self.test == NodeTest::Text;
        let blank = |test: &ValueTest| matches!(test, ValueTest::Compare(Comparison::Equal, Literal::String(s)) if s.is_empty());
        self.conditions.iter().all(|condition| match condition {
            Condition::Branch(node) => labels::is_element(&self.test) && node.is_consistent(),
            Condition::Value(known) => {
                !(text && blank(known))
                    && values(&self.conditions)
                        .all(|test| labels::settled(known, test, text) != Some(false))
            }
            Condition::Any(alternatives) => !alternatives.is_empty(),
            Condition::Not(body) => !body.is_empty(),
            Condition::Opaque(_) => true,
        })
    }

    /// An attribute has one value, so the branches that name the same one, and the next step of
    /// the main branch if it does, are joined.
    pub(crate) fn join_attributes(&mut self, mut next: Option<&mut Node>) {
        let single =
            |node: &Node| node.axis == Axis::Child && labels::is_single_attribute(&node.test);
        if !branches(&self.conditions).any(single) {
            return;
        }
        let mut joined: Vec<Node> = Vec::new();
        self.conditions.retain(|condition| match condition {
            Condition::Branch(node) if single(node) => {
                let mut known = next.as_deref_mut().into_iter().chain(&mut joined);
                match known.find(|known| single(known) && known.test == node.test) {
                    Some(known) => known.conditions.extend_from_slice(&node.conditions),
                    None => joined.push((**node).clone()),
                }
                false
            }
            _ => true,
        });
        self.conditions.extend(joined.into_iter().map(|node| Condition::Branch(Arc::new(node))));
    }
}
