//! Statements about a whole document.

use crate::Query;

/// Something that is true or false of a document, such as `//a and not(/r/b)`.
///
/// A comparison becomes a query: `//name="Rick"` is `//name[.="Rick"]`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// The query has an answer.
    Query(Query),
    /// `not(…)`
    Not(Box<Condition>),
    /// `… and …`
    And(Vec<Condition>),
    /// `… or …`
    Or(Vec<Condition>),
}

impl From<Query> for Condition {
    fn from(query: Query) -> Self {
        Condition::Query(query)
    }
}

impl Condition {
    /// The queries in this condition, left to right.
    pub fn queries(&self) -> Vec<&Query> {
        match self {
            Condition::Query(query) => vec![query],
            Condition::Not(inner) => inner.queries(),
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().flat_map(Condition::queries).collect()
            }
        }
    }

    /// Binds a prefix in every query, as [`Query::bind`] does.
    pub fn bind(&mut self, prefix: &str, uri: &str) {
        match self {
            Condition::Query(query) => query.bind(prefix, uri),
            Condition::Not(inner) => inner.bind(prefix, uri),
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter_mut().for_each(|part| part.bind(prefix, uri));
            }
        }
    }
}
