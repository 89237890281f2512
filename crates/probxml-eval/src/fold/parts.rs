//! A node's content as a sequence of independent parts.

use probxml_model::{Document, Fraction, NodeId, Outcome};
use smallvec::SmallVec;

use crate::passes::is_transparent;

#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Blank {
        holder: NodeId,
    },
    /// A subtree, with the probability that it is kept if it is the child of an `ind`.
    Child {
        node: NodeId,
        chance: Option<&'a Fraction>,
    },
}

pub(super) type Parts<'a> = SmallVec<[Part<'a>; 4]>;

/// The content of a node that is no `mux` or `exp`, in order. A `det` or `ind` that exists whenever
/// the node does is replaced by its own content.
pub(super) fn inside(document: &Document, top: NodeId) -> Parts<'_> {
    let blanks = |holder, count: u32| std::iter::repeat_n(Part::Blank { holder }, count as usize);
    let (mut parts, mut next) = (Parts::new(), top.index() + 1);
    let mut holders = SmallVec::<[NodeId; 8]>::from_slice(&[top]);
    while let Some(&holder) = holders.last() {
        if next == document.subtree_end(holder) {
            parts.extend(blanks(holder, document.blanks_at_end(holder)));
            holders.pop();
            continue;
        }
        let node = NodeId::from_index(next);
        parts.extend(blanks(holder, document.blanks_before(node)));
        if is_transparent(document, node) {
            holders.push(node);
            next += 1;
        } else {
            parts.push(Part::Child { node, chance: document.probability(node) });
            next = document.subtree_end(node);
        }
    }
    parts
}

/// The children that one outcome of a `mux` or `exp` keeps.
pub(super) fn kept_by<'a>(outcome: &Outcome) -> Parts<'a> {
    outcome.kept().iter().map(|&node| Part::Child { node, chance: None }).collect()
}
