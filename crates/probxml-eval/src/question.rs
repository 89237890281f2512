//! What is asked of a document, whichever engine answers.

use probxml_model::NodeId;
use probxml_xpath::Query;

use crate::Semiring;

/// What must hold besides the evidence.
#[derive(Clone, Copy)]
pub(crate) enum Question<'q> {
    /// Nothing more.
    Evidence,
    /// The query selects the node marked as the answer, and `except` does not.
    Selects { query: &'q Query, except: Option<&'q Query> },
    /// The query selects some node.
    HasAnswer(&'q Query),
}

/// Where a question is asked from.
#[derive(Clone)]
pub(crate) enum Roots<W> {
    /// From the root of the document.
    Document,
    /// From the root of the document, with this node marked as the answer.
    Answer(NodeId),
    /// From each of these nodes, which ascend, with the results weighted and added.
    Nodes(Vec<(NodeId, W)>),
}

impl<W: Semiring> Roots<W> {
    /// The weighted nodes to start from, and the answer if it is known.
    pub(crate) fn into_starts(self) -> (Vec<(NodeId, W)>, Option<NodeId>) {
        match self {
            Roots::Document => (vec![(NodeId::ROOT, W::one())], None),
            Roots::Answer(node) => (vec![(NodeId::ROOT, W::one())], Some(node)),
            Roots::Nodes(starts) => (starts, None),
        }
    }
}
