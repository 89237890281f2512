//! XPath by its definition, on one world at a time.

mod joins;
mod order;

use std::collections::{BTreeMap, BTreeSet};

use probxml_model::{Document, Fraction, Kind, NodeId};
use probxml_xpath::{Axis, Condition, Namespace, NodeTest, Path, Predicate, Query, ValueTest};

use crate::values::{attribute_passes, text_passes};

/// The probability of every answer, summed over all possible worlds.
pub fn brute_force(document: &Document, query: &Query) -> BTreeMap<NodeId, Fraction> {
    brute_force_given(document, query, &[]).expect("every document has a world")
}

/// The probability of every answer, given that all of `evidence` holds. It is `None` if no world
/// agrees with the evidence.
pub fn brute_force_given(
    document: &Document,
    query: &Query,
    evidence: &[Condition],
) -> Option<BTreeMap<NodeId, Fraction>> {
    let (mut answers, mut total) = (BTreeMap::new(), Fraction::ZERO);
    for world in document.worlds() {
        let exists = |node| world.contains(node);
        if evidence.iter().all(|condition| holds(document, &exists, condition)) {
            total = &total + world.probability();
            for node in select(document, &exists, query) {
                let sum = answers.entry(node).or_insert(Fraction::ZERO);
                *sum = &*sum + world.probability();
            }
        }
    }
    let scale = Fraction::ONE.checked_div(&total)?;
    Some(answers.into_iter().map(|(node, sum)| (node, &sum * &scale)).collect())
}

/// The total probability of the worlds in which the condition holds.
pub fn probability_of(document: &Document, condition: &Condition) -> Fraction {
    (document.worlds())
        .filter(|world| holds(document, &|node| world.contains(node), condition))
        .fold(Fraction::ZERO, |sum, world| &sum + world.probability())
}

/// Whether the condition holds in the world whose nodes `exists` accepts.
///
/// # Panics
///
/// If the condition uses a form that the oracle does not know. It never guesses.
pub fn holds(document: &Document, exists: &dyn Fn(NodeId) -> bool, condition: &Condition) -> bool {
    let each = |part| holds(document, exists, part);
    match condition {
        Condition::Query(query) => !select(document, exists, query).is_empty(),
        Condition::Not(inner) => !each(inner),
        Condition::And(parts) => parts.iter().all(each),
        Condition::Or(parts) => parts.iter().any(each),
        other => panic!("unknown condition {other:?}"),
    }
}

/// The nodes that the query selects in the world whose nodes `exists` accepts.
///
/// # Panics
///
/// If the query uses a form that the oracle does not know. It never guesses.
pub fn select(
    document: &Document,
    exists: &dyn Fn(NodeId) -> bool,
    query: &Query,
) -> BTreeSet<NodeId> {
    let each = |query| select(document, exists, query);
    match query {
        Query::Path(path) => {
            Walk { document, exists }.path(None, path).into_iter().flatten().collect()
        }
        Query::Ordered(path) => {
            Walk { document, exists }.ordered_path(None, path).into_iter().flatten().collect()
        }
        Query::Union(members) => members.iter().flat_map(each).collect(),
        Query::Intersect(members) => {
            members.iter().map(each).reduce(|a, b| &a & &b).unwrap_or_default()
        }
        other => panic!("unknown query {other:?}"),
    }
}

/// `None` stands for the document node.
struct Walk<'a> {
    document: &'a Document,
    exists: &'a dyn Fn(NodeId) -> bool,
}

impl Walk<'_> {
    fn below(&self, from: Option<NodeId>, axis: Axis) -> impl Iterator<Item = NodeId> {
        let document = self.document;
        document.subtree(from.unwrap_or(NodeId::ROOT)).filter(move |&node| {
            Some(node) != from
                && (self.exists)(node)
                && (axis == Axis::Descendant || document.parent_element(node) == from)
        })
    }

    fn path(&self, from: Option<NodeId>, path: &Path) -> BTreeSet<Option<NodeId>> {
        path.steps().iter().fold(BTreeSet::from([from]), |nodes, step| {
            (nodes.into_iter().flat_map(|node| self.below(node, step.axis())))
                .filter(|&node| self.matches(node, step.test()))
                .filter(|&node| step.predicates().iter().all(|p| self.holds(Some(node), p)))
                .map(Some)
                .collect()
        })
    }

    fn matches(&self, node: NodeId, test: &NodeTest) -> bool {
        let document = self.document;
        match (test, document.kind(node), document.name(node)) {
            (NodeTest::Element(test), Kind::Element, Some(name))
            | (NodeTest::Attribute(test), Kind::Attribute, Some(name)) => {
                test.local().is_none_or(|local| local == name.local())
                    && match test.namespace() {
                        Namespace::Uri(uri) => uri == name.namespace(),
                        Namespace::Prefix(prefix) => {
                            document.namespaces().any(|bound| bound == (prefix, name.namespace()))
                        }
                        Namespace::Any => true,
                        other => panic!("unknown namespace test {other:?}"),
                    }
            }
            (NodeTest::Text, Kind::Text, _) => true,
            (NodeTest::Element(_) | NodeTest::Attribute(_) | NodeTest::Text, ..) => false,
            (other, ..) => panic!("unknown node test {other:?}"),
        }
    }

    fn holds(&self, node: Option<NodeId>, predicate: &Predicate) -> bool {
        match predicate {
            Predicate::Exists(path) => !self.path(node, path).is_empty(),
            Predicate::Ordered(path) => !self.ordered_path(node, path).is_empty(),
            Predicate::Text(path, test) => self.text_passes(node, path, test),
            Predicate::Value(path, test) => {
                self.path(node, path).into_iter().any(|n| self.passes(n, test))
            }
            Predicate::Absolute(path) => !self.ordered_path(None, path).is_empty(),
            Predicate::Join(left, how, right) => self.joins(node, left, *how, right),
            Predicate::Count(nodes, how, number) => self.counts(node, nodes, *how, *number),
            Predicate::And(all) => all.iter().all(|p| self.holds(node, p)),
            Predicate::Or(any) => any.iter().any(|p| self.holds(node, p)),
            Predicate::Not(inner) => !self.holds(node, inner),
            other => panic!("unknown predicate {other:?}"),
        }
    }

    fn passes(&self, node: Option<NodeId>, test: &ValueTest) -> bool {
        let (kind, value) =
            (node.map(|n| self.document.kind(n)), node.and_then(|n| self.document.value(n)));
        match (kind, value) {
            (Some(Kind::Attribute), Some(value)) => attribute_passes(value, test),
            (_, Some(value)) => text_passes(value, test),
            (_, None) => {
                let deep = matches!(test, ValueTest::Contains(_));
                self.below(node, if deep { Axis::Descendant } else { Axis::Child })
                    .any(|n| self.document.kind(n) == Kind::Text && self.passes(Some(n), test))
            }
        }
    }
}
