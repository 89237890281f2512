//! Random tree patterns, and their containment by brute force, without `probxml-pattern`.

use std::fmt;

use probxml_testkit::{Rng, Shape, select};
use probxml_xpath::Query;

/// A node of a pattern, with the edge into it and its predicates.
#[derive(Clone)]
pub(super) struct Node {
    pub(super) is_descendant: bool,
    pub(super) name: char,
    pub(super) predicates: Vec<Node>,
}

/// The nodes of a pattern's main branch.
#[derive(Clone)]
pub(super) struct Pattern(pub(super) Vec<Node>);

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_descendant { "//" } else { "/" }, self.name)?;
        self.predicates.iter().try_for_each(|predicate| write!(f, "[.{predicate}]"))
    }
}

impl Node {
    fn random(rng: &mut Rng, names: &str, height: usize) -> Node {
        let count = if height == 0 { 0 } else { [0, 0, 1, 1, 2][rng.usize(..5)] };
        Node {
            is_descendant: rng.u8(..4) == 0,
            name: char::from(names.as_bytes()[rng.usize(..names.len())]),
            predicates: (0..count).map(|_| Node::random(rng, "abxy", height - 1)).collect(),
        }
    }

    fn weaken(&mut self, rng: &mut Rng) {
        self.is_descendant |= rng.u8(..8) == 0;
        self.predicates.retain(|_| rng.u8(..4) > 0);
        self.predicates.iter_mut().for_each(|predicate| predicate.weaken(rng));
    }

    /// The node as an element above `children`, with a witness for each predicate. A `//` becomes
    /// an element `z`, which no pattern names.
    fn spelled_out(&self, mut children: Vec<Shape>) -> Shape {
        children.extend(self.predicates.iter().map(|node| node.spelled_out(Vec::new())));
        let element = Shape::Element(self.name.into(), children);
        if self.is_descendant { Shape::Element("z".into(), vec![element]) } else { element }
    }
}

impl Pattern {
    pub(super) fn random(rng: &mut Rng) -> Pattern {
        Pattern((0..rng.usize(2..=4)).map(|_| Node::random(rng, "ab", 2)).collect())
    }

    /// A pattern that contains this one.
    pub(super) fn weakened(&self, rng: &mut Rng) -> Pattern {
        let mut nodes = self.0.clone();
        nodes.iter_mut().for_each(|node| node.weaken(rng));
        if nodes.len() > 1 && rng.u8(..5) == 0 {
            let gone = rng.usize(..nodes.len() - 1);
            nodes.remove(gone);
            nodes[gone].is_descendant = true;
        }
        Pattern(nodes)
    }

    fn raw_text(&self) -> String {
        self.0.iter().map(Node::to_string).collect()
    }

    pub(super) fn query(&self) -> Query {
        self.raw_text().parse().expect("a pattern prints as a query")
    }

    /// A pattern is contained in another exactly if that one selects its output in the document
    /// that spells it out.
    pub(super) fn is_contained_in(&self, other: &Pattern) -> bool {
        let mark = vec![Shape::Attribute("output".into(), String::new())];
        let tree = self.0.iter().rfold(mark, |below, node| vec![node.spelled_out(below)]);
        let document = tree[0].uncertain(&mut Rng::with_seed(0), 0);
        let query = format!("{}/@output", other.raw_text()).parse().expect("a query");
        !select(&document, &|_| true, &query).is_empty()
    }
}

/// An intersection is the union of its interleavings, so each of them must be contained.
pub(super) fn intersection_is_contained(members: &[Pattern], other: &Pattern) -> bool {
    let all = members[1..].iter().fold(vec![members[0].clone()], |so_far, member| {
        so_far.iter().flat_map(|own| interleavings(&own.0, &member.0)).map(Pattern).collect()
    });
    all.iter().all(|interleaving| interleaving.is_contained_in(other))
}

/// Every way to lay two main branches along one path, so that they end in the same node.
///
/// The path's next node is the next of one branch, or of both if their names agree. A branch can
/// wait only before a `//`. So `//a//c` and `//b//c` give `//a//b//c` and `//b//a//c`.
fn interleavings(left: &[Node], right: &[Node]) -> Vec<Vec<Node>> {
    let (Some(first), Some(second)) = (left.first(), right.first()) else {
        return if left.is_empty() && right.is_empty() { vec![Vec::new()] } else { Vec::new() };
    };
    let mut all = Vec::new();
    let mut start_with = |node: &Node, left: &[Node], right: &[Node]| {
        all.extend(
            interleavings(left, right).into_iter().map(|rest| [vec![node.clone()], rest].concat()),
        );
    };
    if first.name == second.name {
        let merged = Node {
            is_descendant: first.is_descendant && second.is_descendant,
            name: first.name,
            predicates: [&first.predicates[..], &second.predicates].concat(),
        };
        start_with(&merged, &left[1..], &right[1..]);
    }
    if second.is_descendant {
        start_with(first, &left[1..], right);
    }
    if first.is_descendant {
        start_with(second, left, &right[1..]);
    }
    all
}
