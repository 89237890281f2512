//! Random queries over the names and values of the random documents.

use fastrand::Rng;
use probxml_xpath::{
    Axis, Comparison, Literal, NameTest, Namespace, NodeTest, Path, Predicate, Query, Step,
    ValueTest,
};

use crate::documents::VALUES;

/// A random query with child and descendant steps, wildcards, value tests, `and`, `or`, `not()`,
/// unions and intersections.
pub fn random_query(rng: &mut Rng) -> Query {
    let mut one = || Query::Path(path(rng, 3, 2));
    let (first, second) = (one(), one());
    match rng.u8(..10) {
        0 => Query::Union(vec![first, second]),
        1 => Query::Intersect(vec![first, second]),
        _ => first,
    }
}

fn path(rng: &mut Rng, longest: usize, depth: usize) -> Path {
    let length = rng.usize(1..=longest);
    let step = |index: usize| {
        let axis = if rng.bool() { Axis::Child } else { Axis::Descendant };
        let name = |local| NameTest::new(Namespace::Any, local);
        let test = match rng.usize(..if index + 1 == length { 8 } else { 6 }) {
            6 => NodeTest::Text,
            7 => NodeTest::Attribute(name(Some("k"))),
            n => NodeTest::Element(name(["a", "b", "a", "b", "c"].get(n).copied())),
        };
        let count = match test {
            NodeTest::Element(_) if depth > 0 => [0, 0, 0, 1, 1, 2][rng.usize(..6)],
            _ => 0,
        };
        Step::new(axis, test, (0..count).map(|_| predicate(rng, depth - 1)).collect())
    };
    Path::new((0..length).map(step).collect())
}

fn predicate(rng: &mut Rng, depth: usize) -> Predicate {
    match rng.u8(..12) {
        0 => Predicate::And(vec![predicate(rng, 0), predicate(rng, 0)]),
        1 | 2 => Predicate::Or(vec![predicate(rng, 0), predicate(rng, 0)]),
        3 | 4 => Predicate::Not(Box::new(predicate(rng, depth))),
        5 => Predicate::Value(Path::default(), value_test(rng)),
        6 => Predicate::Value(path(rng, 1, 0), value_test(rng)),
        _ => Predicate::Exists(path(rng, 2, depth)),
    }
}

fn value_test(rng: &mut Rng) -> ValueTest {
    let value = VALUES[rng.usize(..VALUES.len())].to_owned();
    match rng.u8(..6) {
        0 => ValueTest::Contains(value),
        1 => ValueTest::StartsWith(value),
        2 => ValueTest::Compare(Comparison::NotEqual, Literal::String(value)),
        3 => ValueTest::Compare(Comparison::Less, Literal::Number(2.0)),
        _ => ValueTest::Compare(Comparison::Equal, Literal::String(value)),
    }
}
