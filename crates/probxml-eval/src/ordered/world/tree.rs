//! One ordinary document, arranged so that most axes are a slice of a sorted list.

use std::ops::Range;

use probxml_model::{Document, Kind, NodeId};

use crate::ordered::syntax::Axis;

/// A node by its place in document order. The document node is 0, and the root element is 1.
pub(super) type Place = usize;

pub(super) struct Tree<'a> {
    pub(super) document: &'a Document,
}

/// Some nodes of a list, in document order.
pub(super) enum Nodes {
    Slice(Range<usize>),
    Listed(Vec<Place>),
}

impl Nodes {
    pub(super) fn of<'n>(&'n self, list: &'n [Place]) -> &'n [Place] {
        match self {
            Nodes::Slice(range) => &list[range.clone()],
            Nodes::Listed(nodes) => nodes,
        }
    }
}

/// `None` for the document node.
pub(super) fn node(place: Place) -> Option<NodeId> {
    place.checked_sub(1).map(NodeId::from_index)
}

impl Tree<'_> {
    pub(super) fn places(&self) -> Range<Place> {
        0..self.document.node_count() + 1
    }

    pub(super) fn is_attribute(&self, place: Place) -> bool {
        node(place).is_some_and(|node| self.document.kind(node) == Kind::Attribute)
    }

    fn parent(&self, place: Place) -> Option<Place> {
        Some(self.document.parent(node(place)?).map_or(0, |parent| parent.index() + 1))
    }

    /// The place just past the node's subtree.
    fn end(&self, place: Place) -> Place {
        self.document.subtree_end(node(place).unwrap_or(NodeId::ROOT)) + 1
    }

    /// The places that `keeps` accepts, sorted for [`along`](Self::along).
    pub(super) fn list(&self, axis: Axis, keeps: impl Fn(Place) -> bool) -> Vec<Place> {
        let mut list: Vec<Place> = self.places().filter(|&place| keeps(place)).collect();
        if axis == Axis::Child || axis.is_sibling() {
            list.sort_by_key(|&place| self.parent(place));
        }
        list
    }

    /// The nodes of the list that lie along the axis, and how many had to be looked at one by one.
    /// Of the ancestors or the preceding nodes, only the `nearest` are needed.
    pub(super) fn along(
        &self,
        axis: Axis,
        from: Place,
        list: &[Place],
        nearest: usize,
    ) -> (Nodes, usize) {
        let at = |place: Place| list.partition_point(|&other| other < place);
        let among =
            |parent, place| list.partition_point(|&o| (self.parent(o), o) < (parent, place));
        let (parent, end) = (self.parent(from), self.end(from));
        let slice = match axis {
            _ if axis.is_sibling() && self.is_attribute(from) => 0..0,
            Axis::Itself => at(from)..at(from + 1),
            Axis::Parent => parent.map_or(0..0, |parent| at(parent)..at(parent + 1)),
            Axis::Descendant => at(from + 1)..at(end),
            Axis::DescendantOrSelf => at(from)..at(end),
            Axis::Following => at(end)..list.len(),
            Axis::Child => among(Some(from), from)..among(Some(from), end),
            Axis::FollowingSibling => among(parent, end)..among(parent, Place::MAX),
            Axis::PrecedingSibling => among(parent, 0)..among(parent, from),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                let first = if axis == Axis::Ancestor { parent } else { Some(from) };
                let chain = std::iter::successors(first, |&place| self.parent(place));
                return outwards(chain, nearest, |place| list.binary_search(place).is_ok());
            }
            Axis::Preceding => {
                let earlier = list[..at(from)].iter().rev().copied();
                return outwards(earlier, nearest, |&place| self.end(place) <= from);
            }
        };
        (Nodes::Slice(slice), 0)
    }

    /// The text of the whole document, and by place, the part of it that is the node's joined text.
    pub(super) fn joined_text(&self) -> (String, Vec<Range<usize>>) {
        let (document, mut text) = (self.document, String::new());
        let (mut ranges, mut open) = (vec![0..0; self.places().len()], Vec::<NodeId>::new());
        let spaces = |count: u32| std::iter::repeat_n(' ', count as usize);
        for node in document.nodes() {
            text.extend(spaces(document.blanks_before(node)));
            ranges[node.index() + 1].start = text.len();
            text.extend(document.value(node).filter(|_| document.kind(node) == Kind::Text));
            open.push(node);
            while let Some(ended) =
                open.pop_if(|top| document.subtree_end(*top) == node.index() + 1)
            {
                text.extend(spaces(document.blanks_at_end(ended)));
                ranges[ended.index() + 1].end = text.len();
            }
        }
        ranges[0] = 0..text.len();
        (text, ranges)
    }
}

/// The first `count` of the places, nearest first, that `keeps` accepts.
fn outwards(
    places: impl Iterator<Item = Place>,
    count: usize,
    keeps: impl Fn(&Place) -> bool,
) -> (Nodes, usize) {
    let mut looked_at = 0;
    let mut nodes: Vec<_> = places.inspect(|_| looked_at += 1).filter(keeps).take(count).collect();
    nodes.reverse();
    (Nodes::Listed(nodes), looked_at)
}
