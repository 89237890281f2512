//! How tests of names and values relate. Unlike the paper's labels, two of them may overlap.

use std::sync::Arc;

use probxml_xpath::{Comparison, Literal, NameTest, Namespace, NodeTest, ValueTest};

/// Compares the names of two tests of the same kind of node.
fn related(a: &NodeTest, b: &NodeTest, names: fn(&NameTest, &NameTest) -> bool) -> bool {
    match (a, b) {
        (NodeTest::Element(a), NodeTest::Element(b))
        | (NodeTest::Attribute(a), NodeTest::Attribute(b)) => names(a, b),
        _ => a == b,
    }
}

/// Whether every node that passes `narrow` passes `wide`.
pub(crate) fn covers(wide: &NodeTest, narrow: &NodeTest) -> bool {
    related(wide, narrow, |wide, narrow| {
        (wide.local().is_none() || wide.local() == narrow.local())
            && (*wide.namespace() == Namespace::Any || wide.namespace() == narrow.namespace())
    })
}

/// Whether a node may pass both tests. A prefix may stand for any namespace.
pub(crate) fn overlap(a: &NodeTest, b: &NodeTest) -> bool {
    related(a, b, |a, b| {
        a.local().zip(b.local()).is_none_or(|(a, b)| a == b)
            && !matches!((a.namespace(), b.namespace()),
                (Namespace::Uri(a), Namespace::Uri(b)) if a != b)
    })
}

/// The narrowest test that covers the nodes passing both, if there may be any.
pub(crate) fn meet(a: &Arc<NodeTest>, b: &Arc<NodeTest>) -> Option<Arc<NodeTest>> {
    if covers(b, a) {
        return Some(a.clone());
    }
    let (first, second) = a.name().zip(b.name()).filter(|_| overlap(a, b))?;
    let namespace = if *first.namespace() == Namespace::Any { second } else { first }.namespace();
    let name = NameTest::new(namespace.clone(), first.local().or(second.local()));
    Some(Arc::new(if is_element(a) { NodeTest::Element(name) } else { NodeTest::Attribute(name) }))
}

/// Whether [`meet`] passes no node but those that pass both.
pub(crate) fn meet_is_exact(a: &Arc<NodeTest>, b: &Arc<NodeTest>) -> bool {
    meet(a, b).is_none_or(|both| covers(a, &both) && covers(b, &both))
}

pub(crate) fn is_element(test: &NodeTest) -> bool {
    matches!(test, NodeTest::Element(_))
}

/// Whether an element has at most one such attribute. `@k` is not one: it also matches `p:k`.
pub(crate) fn is_single_attribute(test: &NodeTest) -> bool {
    matches!(test, NodeTest::Attribute(name)
        if name.local().is_some() && matches!(name.namespace(), Namespace::Uri(_)))
}

/// The test with its literal as text is compared: trimmed, and with white space collapsed.
pub(crate) fn for_text(test: &ValueTest) -> ValueTest {
    use Comparison::{Equal, NotEqual};
    match test {
        ValueTest::Compare(comparison @ (Equal | NotEqual), Literal::String(text)) => {
            let words = text.split([' ', '\t', '\r', '\n']).filter(|word| !word.is_empty());
            ValueTest::Compare(*comparison, Literal::String(words.collect::<Vec<_>>().join(" ")))
        }
        _ => test.clone(),
    }
}

/// The outcome of `test` on every value that passes `known`, if `known` is an equality that fixes it.
pub(crate) fn settled(known: &ValueTest, test: &ValueTest, text: bool) -> Option<bool> {
    match (known, test) {
        (ValueTest::Compare(Comparison::Equal, Literal::String(value)), _) => {
            Some(if text { test.accepts_text(value) } else { test.accepts_attribute(value) })
        }
        (
            ValueTest::Compare(Comparison::Equal, Literal::Number(value)),
            ValueTest::Compare(_, Literal::Number(_)),
        ) => Some(test.accepts_attribute(&format!("{value:e}"))),
        _ => None,
    }
}

/// Whether every value that passes `known` passes `test`.
pub(crate) fn value_implies(known: &ValueTest, test: &ValueTest, text: bool) -> bool {
    use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
    use ValueTest::{Compare, Contains, StartsWith};
    known == test
        || settled(known, test, text).unwrap_or_else(|| match (known, test) {
            (Compare(have, Literal::Number(a)), Compare(want, Literal::Number(b))) => {
                match (have, want) {
                    (GreaterOrEqual, Greater) => a > b,
                    (LessOrEqual, Less) => a < b,
                    (Greater | GreaterOrEqual, Greater | GreaterOrEqual) => a >= b,
                    (Less | LessOrEqual, Less | LessOrEqual) => a <= b,
                    _ => false,
                }
            }
            (Contains(long) | StartsWith(long), Contains(short)) => long.contains(short.as_str()),
            (StartsWith(long), StartsWith(short)) => long.starts_with(short.as_str()),
            _ => false,
        })
}
