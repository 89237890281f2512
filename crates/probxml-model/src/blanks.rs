//! Runs of only white space, which joined text needs and nothing else sees.
//!
//! A *blank* is not a node, so it changes no number, position or origin. It is counted on the node
//! that follows it, or else on the element or `det` that it ends. In `<a> <b/> </a>`, `b` has one
//! blank before it and `a` has one at its end.

use crate::document::MANY_BLANKS;
use crate::{Document, NodeId};

/// Where a node's blanks stand.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Before,
    AtEnd,
}

impl Document {
    /// Whether the blanks were recorded. If not, the joined text of an element is unknown.
    ///
    /// An excerpt that knows its blanks has all those inside each subtree that it holds whole. It
    /// may lack others.
    pub fn knows_blanks(&self) -> bool {
        self.knows_blanks
    }

    /// The same document with its blanks unknown, as in a file that did not store them.
    #[must_use]
    pub fn without_blanks(mut self) -> Document {
        self.nodes.iter_mut().for_each(|node| node.blanks = [0; 2]);
        self.many_blanks.clear();
        Document { knows_blanks: false, ..self }
    }

    /// The blanks between the node and its previous sibling, or its parent's start. Each counts as
    /// one space in joined text, and exists whenever the node's parent does.
    ///
    /// XML has at most one between two tags. A possible world has several in a row where the
    /// distributional nodes between them are gone.
    #[inline]
    pub fn blanks_before(&self, node: NodeId) -> u32 {
        self.blanks(node, Side::Before)
    }

    /// The blanks after the last child of an element or `det`. If it has no child, they are all its
    /// content: `<p:det p:prob="0.3"> </p:det>` is an uncertain space.
    #[inline]
    pub fn blanks_at_end(&self, node: NodeId) -> u32 {
        self.blanks(node, Side::AtEnd)
    }

    #[inline]
    fn blanks(&self, node: NodeId, side: Side) -> u32 {
        match self.nodes[node.index()].blanks[side as usize] {
            MANY_BLANKS => self.many_blanks[&(node, side as u8)],
            few => few.into(),
        }
    }

    /// Makes the count at least `count`. Excerpts either know a count or have 0 for it, so this
    /// also joins what they know.
    #[inline]
    pub(crate) fn raise_blanks(&mut self, node: NodeId, side: Side, count: u32) {
        if count > self.blanks(node, side) {
            let few = u8::try_from(count).unwrap_or(MANY_BLANKS);
            self.nodes[node.index()].blanks[side as usize] = few;
            if few == MANY_BLANKS {
                self.many_blanks.insert((node, side as u8), count);
            }
        }
    }

    /// Gives `copy` the blanks that `node` has in `from`.
    pub(crate) fn copy_blanks(&mut self, copy: NodeId, from: &Document, node: NodeId) {
        for side in [Side::Before, Side::AtEnd] {
            self.raise_blanks(copy, side, from.blanks(node, side));
        }
    }
}
