//! Joining excerpts that were built side by side.

use crate::document::{NONE, Node};
use crate::{BuildError, Document, Fraction, Kind, NodeId};

impl Document {
    /// The same as [`merge`](Self::merge), and much faster, where `later` continues this excerpt:
    /// it has the same names, and its nodes come after all of this one's, but for the ancestors
    /// that they share.
    #[doc(hidden)]
    pub fn append(mut self, later: Document) -> Result<Document, BuildError> {
        let seam = self.seam(&later)?;
        let (old_len, shared) = (self.nodes.len() as u32, seam.len());
        let shift = old_len - shared as u32;
        if self.origins.is_empty() {
            self.origins.extend(0..old_len);
        }
        self.origins.extend(later.nodes().skip(shared).map(|node| later.origin(node)));
        for (own, theirs) in seam.iter().zip(&later.nodes) {
            self.nodes[own.index()].end = theirs.end + shift;
        }

        let (probabilities, subsets, values) = (
            self.probabilities.len() as u32,
            self.subsets.len() as u32,
            self.value_ends.len() as u32,
        );
        let conditions = self.conditions.len() as u32;
        let moved = |index: u32| seam.get(index as usize).map_or(index + shift, |own| own.0);
        self.nodes.extend(later.nodes[shared..].iter().map(|node| {
            let edge_shift = match later.nodes[node.parent as usize].kind {
                Kind::Mux | Kind::Ind => probabilities,
                Kind::Cond => conditions,
                Kind::Element | Kind::Attribute | Kind::Text | Kind::Det | Kind::Exp => 0,
            };
            let detail_shift = match node.kind {
                Kind::Attribute | Kind::Text => values,
                Kind::Exp => subsets,
                Kind::Element | Kind::Mux | Kind::Ind | Kind::Det | Kind::Cond => 0,
            };
            Node {
                parent: moved(node.parent),
                position: if node.kind.is_ordinary() {
                    node.position
                } else {
                    moved(node.position)
                },
                end: node.end + shift,
                edge: node.edge + edge_shift,
                detail: node.detail + detail_shift,
                ..*node
            }
        }));
        self.knows_blanks &= later.knows_blanks;
        let many = later.many_blanks.iter().filter(|((node, _), _)| node.index() >= shared);
        self.many_blanks
            .extend(many.map(|(&(node, side), &n)| ((NodeId(node.0 + shift), side), n)));
        for (&own, theirs) in seam.iter().zip(later.nodes()) {
            self.copy_blanks(own, &later, theirs);
        }
        self.probabilities.extend(later.probabilities);
        self.subsets.extend(later.subsets);
        self.conditions.extend(later.conditions);
        self.events = self.events.or(later.events);
        self.value_ends.extend(later.value_ends.iter().map(|end| end + self.values.len()));
        self.values.push_str(&later.values);
        let ids = later.ids.into_iter().filter(|(node, _)| node.index() >= shared);
        self.ids.extend(ids.map(|(node, id)| (NodeId(node.0 + shift), id)));
        seam.iter().try_for_each(|&node| self.check_children(node, NodeId(old_len)))?;
        Ok(self)
    }

    /// The nodes that `later` has too, from the root down.
    fn seam(&self, later: &Document) -> Result<Vec<NodeId>, BuildError> {
        let last = NodeId::from_index(self.nodes.len() - 1);
        let mut seam: Vec<NodeId> =
            std::iter::successors(Some(last), |&n| self.parent(n)).collect();
        seam.reverse();
        let shared = later.nodes().take_while(|&n| later.origin(n) <= self.origin(last)).count();
        seam.truncate(shared);
        let is_same = |(&own, theirs): (&NodeId, NodeId)| {
            self.origin(own) == later.origin(theirs)
                && self.kind(own) == later.kind(theirs)
                && later.subtree_end(theirs) >= shared
        };
        let continues = shared > 0
            && seam.len() == shared
            && seam.iter().zip(later.nodes()).all(is_same)
            && self.names == later.names
            && (self.events.is_none() || later.events.is_none() || self.events == later.events)
            && self.nodes.len() + later.nodes.len() < NONE as usize;
        if continues {
            Ok(seam)
        } else {
            Err(BuildError::new(last, "the later excerpt does not continue from here"))
        }
    }

    /// The rules that the children from each excerpt can keep, and yet break together.
    fn check_children(&self, node: NodeId, first_new: NodeId) -> Result<(), BuildError> {
        let children = self.children(node);
        let agree = match self.kind(node) {
            Kind::Element => {
                let is_attribute = |child| self.kind(child) == Kind::Attribute;
                let is_new_attribute = first_new.index() < self.nodes.len()
                    && is_attribute(first_new)
                    && self.parent(first_new) == Some(node);
                !is_new_attribute || children.take_while(|&c| c < first_new).all(is_attribute)
            }
            Kind::Mux => {
                children.filter_map(|child| self.probability(child)).sum::<Fraction>()
                    <= Fraction::ONE
            }
            Kind::Exp => children.map(|child| self.ordinal(child)).is_sorted_by(|a, b| a < b),
            Kind::Attribute | Kind::Text | Kind::Ind | Kind::Det | Kind::Cond => true,
        };
        if agree {
            Ok(())
        } else {
            Err(BuildError::new(node, "the excerpts disagree on its children"))
        }
    }
}
