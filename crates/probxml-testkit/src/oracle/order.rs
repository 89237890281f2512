//! Positions, every axis and joined text by their definitions in XPath, on one world.
//!
//! Each axis is a test on a pair of nodes, tried on all nodes. Text is joined into a string.

use std::collections::BTreeSet;

use probxml_model::{Kind, NodeId};
use probxml_xpath::{
    Comparison, Direction, OrderedPath, OrderedStep, Position, Predicate, TextCheck, TextTest,
};

use super::Walk;
use crate::values::{attribute_passes, normalize_space};

/// `None` stands for the document node, which comes first in document order.
type Node = Option<NodeId>;

impl Walk<'_> {
    pub(super) fn ordered_path(&self, from: Node, path: &OrderedPath) -> BTreeSet<Node> {
        path.steps().iter().fold(BTreeSet::from([from]), |mut nodes, step| {
            if step.direction() == Direction::ChildAtAnyDepth {
                let below = |node| self.along(node, Direction::DescendantOrSelf);
                nodes = nodes.into_iter().flat_map(below).collect();
            }
            nodes.into_iter().flat_map(|node| self.step(node, step)).collect()
        })
    }

    fn step(&self, from: Node, step: &OrderedStep) -> Vec<Node> {
        let mut nodes = self.along(from, step.direction());
        nodes.retain(|node| {
            step.test().is_none_or(|test| node.is_some_and(|n| self.matches(n, test)))
        });
        for predicate in step.predicates() {
            let last = nodes.len() as i64;
            let passing =
                (1..).zip(nodes).filter(|&(at, node)| self.holds_at(node, (at, last), predicate));
            nodes = passing.map(|(_, node)| node).collect();
        }
        nodes
    }

    /// The nodes of an axis, in the order that positions count. Attributes are among the children
    /// and descendants, for the node test to tell apart.
    fn along(&self, from: Node, direction: Direction) -> Vec<Node> {
        let document = self.document;
        let parent = |node: Node| node.map(|node| document.parent_element(node));
        let is_above = |above: Node, below: Node| {
            std::iter::successors(parent(below), |&node| parent(node)).any(|node| node == above)
        };
        let is_attribute = |node: Node| node.is_some_and(|n| document.kind(n) == Kind::Attribute);
        let is_sibling =
            |node| parent(node) == parent(from) && !is_attribute(node) && !is_attribute(from);
        let existing =
            document.nodes().filter(|&n| document.kind(n).is_ordinary() && (self.exists)(n));
        let all: Vec<Node> = std::iter::once(None).chain(existing.map(Some)).collect();
        let (forward, backward) = (all.iter().copied(), all.iter().copied().rev());
        match direction {
            Direction::Itself => vec![from],
            Direction::Parent => parent(from).into_iter().collect(),
            Direction::Child | Direction::ChildAtAnyDepth => {
                forward.filter(|&n| parent(n) == Some(from)).collect()
            }
            Direction::Descendant => forward.filter(|&n| is_above(from, n)).collect(),
            Direction::DescendantOrSelf => {
                forward.filter(|&n| n == from || is_above(from, n)).collect()
            }
            Direction::FollowingSibling => forward.filter(|&n| n > from && is_sibling(n)).collect(),
            Direction::Following => forward.filter(|&n| n > from && !is_above(from, n)).collect(),
            Direction::Ancestor => backward.filter(|&n| is_above(n, from)).collect(),
            Direction::AncestorOrSelf => {
                backward.filter(|&n| n == from || is_above(n, from)).collect()
            }
            Direction::PrecedingSibling => {
                backward.filter(|&n| n < from && is_sibling(n)).collect()
            }
            Direction::Preceding => backward.filter(|&n| n < from && !is_above(n, from)).collect(),
            other => panic!("unknown axis {other:?}"),
        }
    }

    /// Whether a predicate holds at a node with this `position()` and `last()`.
    fn holds_at(&self, node: Node, place: (i64, i64), predicate: &Predicate) -> bool {
        match predicate {
            Predicate::And(all) => all.iter().all(|p| self.holds_at(node, place, p)),
            Predicate::Or(any) => any.iter().any(|p| self.holds_at(node, place, p)),
            Predicate::Not(inner) => !self.holds_at(node, place, inner),
            Predicate::Position(comparison, position) => {
                let other = match *position {
                    Position::Number(number) => i64::from(number),
                    Position::BeforeLast(distance) => place.1 - i64::from(distance),
                    other => panic!("unknown position {other:?}"),
                };
                match comparison {
                    Comparison::Equal => place.0 == other,
                    Comparison::NotEqual => place.0 != other,
                    Comparison::Less => place.0 < other,
                    Comparison::LessOrEqual => place.0 <= other,
                    Comparison::Greater => place.0 > other,
                    Comparison::GreaterOrEqual => place.0 >= other,
                }
            }
            other => self.holds(node, other),
        }
    }

    /// Whether the joined text of the path's first node passes.
    pub(super) fn text_passes(&self, from: Node, path: &OrderedPath, test: &TextTest) -> bool {
        let mut text = match self.ordered_path(from, path).first() {
            Some(first) => self.joined_text(first.unwrap_or(NodeId::ROOT)),
            None => String::new(),
        };
        if test.lowers_case() {
            text = text.chars().map(|c| c.to_lowercase().to_string()).collect();
        }
        if test.normalizes_space() {
            text = normalize_space(&text);
        }
        match test.check() {
            TextCheck::Value(test) => attribute_passes(&text, test),
            TextCheck::EndsWith(end) => text.ends_with(end),
            TextCheck::Matches { pattern, flags } => is_match(&text, pattern, flags),
            other => panic!("unknown test of text {other:?}"),
        }
    }

    fn joined_text(&self, node: NodeId) -> String {
        let document = self.document;
        if let Some(value) = document.value(node) {
            return value.to_owned();
        }
        assert!(document.knows_blanks(), "joined text needs the document's blanks");
        let mut text = String::new();
        for child in document.children(node).filter(|&c| document.kind(c) != Kind::Attribute) {
            text += &" ".repeat(document.blanks_before(child) as usize);
            if (self.exists)(child) {
                text += &self.joined_text(child);
            }
        }
        text + &" ".repeat(document.blanks_at_end(node) as usize)
    }
}

/// By another library than the evaluator's, so only for what its syntax shares with XPath's.
fn is_match(text: &str, pattern: &str, flags: &str) -> bool {
    let is_shared = !pattern.contains('\\') && !pattern.contains("-[") && !text.contains('\r');
    assert!(
        is_shared && ["", "s"].contains(&flags),
        "the oracle does not know the pattern {pattern:?}"
    );
    let regex = regex_lite::RegexBuilder::new(pattern).dot_matches_new_line(flags == "s").build();
    regex.expect("a valid pattern").is_match(text)
}
