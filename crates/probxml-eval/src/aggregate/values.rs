//! The number that a node holds. An element's is its joined text, which may be uncertain.

use probxml_model::{Document, Kind, NodeId};
use probxml_xpath::{NodeTest, Query};

use super::Decimal;

/// What a node is worth in a sum, a minimum or a maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// This number.
    Number(Decimal),
    /// It has no text, or only white space, and is left out.
    Empty,
    /// Its text is no number.
    Other,
}

impl Value {
    pub(super) fn of(text: &str) -> Value {
        match Decimal::parse(text) {
            Some(number) => Value::Number(number),
            None if text.trim_ascii().is_empty() => Value::Empty,
            None => Value::Other,
        }
    }

    /// The value of a node whose whole subtree is in the document. `None` if a choice in there may
    /// change the text, or if it is in pieces and the blanks between them are not known.
    pub fn if_certain(document: &Document, node: NodeId) -> Option<Value> {
        if let Some(text) = document.value(node) {
            return Some(Value::of(text));
        }
        let is_choice =
            |n: &NodeId| !document.kind(*n).is_ordinary() && document.kind(*n) != Kind::Det;
        let (mut text, mut pieces, mut has_choice) = (String::new(), 0, false);
        let (mut open, mut choice_end) = (Vec::new(), 0);
        for inner in document.subtree(node).skip(1) {
            while let Some(ended) = open.pop_if(|&mut n| document.subtree_end(n) <= inner.index()) {
                text.extend((document.blanks_at_end(ended) > 0).then_some(' '));
            }
            text.extend((document.blanks_before(inner) > 0).then_some(' '));
            if is_choice(&inner) {
                (has_choice, choice_end) = (true, choice_end.max(document.subtree_end(inner)));
            } else if document.kind(inner) == Kind::Text {
                if inner.index() < choice_end {
                    return None;
                }
                text.extend(document.value(inner));
                pieces += 1;
            }
            open.push(inner);
        }
        (pieces <= 1 || (!has_choice && document.knows_blanks())).then(|| Value::of(&text))
    }
}

pub(super) fn may_select_elements(query: &Query) -> bool {
    let last = match query {
        Query::Union(all) | Query::Intersect(all) => return all.iter().any(may_select_elements),
        Query::Path(path) => path.steps().last().map(|step| step.test()),
        Query::Ordered(path) => path.steps().last().and_then(|step| step.test()),
        _ => None,
    };
    !matches!(last, Some(NodeTest::Attribute(_) | NodeTest::Text))
}
