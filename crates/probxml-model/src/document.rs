//! The p-document: one array of nodes in document order.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Event, Fraction, Name, NameId, When};

/// Marks an absent parent, name or edge.
pub(crate) const NONE: u32 = u32::MAX;
/// Marks a count of blanks that is too large for its node.
pub(crate) const MANY_BLANKS: u8 = u8::MAX;

/// A node of one [`Document`]. Ids compare in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    /// The root element.
    pub const ROOT: NodeId = NodeId(0);

    /// The node at this position in document order.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        NodeId(index as u32)
    }

    /// The node's position in document order, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// An ordinary element.
    Element,
    /// An attribute. Attributes are the first children of their element.
    Attribute,
    /// A run of character data.
    Text,
    /// Keeps at most one child.
    Mux,
    /// Keeps each child independently.
    Ind,
    /// Keeps all its children.
    Det,
    /// Keeps at most one listed subset of its children.
    Exp,
    /// Keeps each child whose [condition](Document::condition) holds.
    Cond,
}

impl Kind {
    /// Every kind. Code in another crate cannot match on `Kind` exhaustively, but it can assert at
    /// compile time that this list is as long as it expects.
    #[doc(hidden)]
    pub const ALL: &[Kind] = &[
        Kind::Element,
        Kind::Attribute,
        Kind::Text,
        Kind::Mux,
        Kind::Ind,
        Kind::Det,
        Kind::Exp,
        Kind::Cond,
    ];

    /// Whether nodes of this kind appear in possible worlds.
    #[inline]
    pub fn is_ordinary(self) -> bool {
        match self {
            Kind::Element | Kind::Attribute | Kind::Text => true,
            Kind::Mux | Kind::Ind | Kind::Det | Kind::Exp | Kind::Cond => false,
        }
    }

    /// Whether a node of this kind has all its children in every world that has the node.
    #[inline]
    pub(crate) fn keeps_all_children(self) -> bool {
        match self {
            Kind::Element | Kind::Attribute | Kind::Text | Kind::Det => true,
            Kind::Mux | Kind::Ind | Kind::Exp | Kind::Cond => false,
        }
    }
}

/// A set of children that an `exp` node may keep.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subset {
    pub(crate) probability: Fraction,
    pub(crate) ordinals: Vec<u32>,
}

impl Subset {
    /// The probability that exactly these children are kept.
    pub fn probability(&self) -> &Fraction {
        &self.probability
    }

    /// The [ordinals](Document::ordinal) of the children, ascending. In an excerpt, some may belong
    /// to children that were left out.
    pub fn ordinals(&self) -> &[u32] {
        &self.ordinals
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) kind: Kind,
    /// The blanks before the node and at its end. They fit in what would be padding.
    pub(crate) blanks: [u8; 2],
    pub(crate) parent: u32,
    /// One past the last node of the subtree.
    pub(crate) end: u32,
    pub(crate) name: u32,
    /// Below `mux` and `ind`, an index into `probabilities`; below `exp`, the ordinal; below
    /// `cond`, an index into `conditions`.
    pub(crate) edge: u32,
    /// An element's number, a value's index into `value_ends`, or an `exp`'s into `subsets`.
    pub(crate) detail: u32,
    /// An ordinary node's position, or the element above a distributional one.
    pub(crate) position: u32,
}

/// A p-document, or an *excerpt* of one: some of its nodes with all their ancestors.
///
/// Nodes of an excerpt keep the paths, ids and probabilities they have in the whole document.
/// Methods that take a [`NodeId`] panic if it is not a node of this document.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) nodes: Vec<Node>,
    pub(crate) names: Vec<Name>,
    pub(crate) namespaces: Vec<(Box<str>, Box<str>)>,
    pub(crate) probabilities: Vec<Fraction>,
    pub(crate) subsets: Vec<Vec<Subset>>,
    pub(crate) events: Option<Arc<Vec<Event>>>,
    pub(crate) conditions: Vec<Arc<When>>,
    pub(crate) values: String,
    pub(crate) value_ends: Vec<usize>,
    /// Ascending by node.
    pub(crate) ids: Vec<(NodeId, Box<str>)>,
    /// Empty when every node is its own origin.
    pub(crate) origins: Vec<u32>,
    pub(crate) knows_blanks: bool,
    /// The counts that are [`MANY_BLANKS`] in their node, by node and side.
    pub(crate) many_blanks: BTreeMap<(NodeId, u8), u32>,
}

impl Document {
    /// The number of nodes, of every kind. It is at least 1.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes in document order.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        self.subtree(NodeId::ROOT)
    }

    /// The node and everything below it, in document order.
    #[inline]
    pub fn subtree(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (node.0..self.nodes[node.index()].end).map(NodeId)
    }

    /// The index just past the node's subtree.
    #[inline]
    pub fn subtree_end(&self, node: NodeId) -> usize {
        self.nodes[node.index()].end as usize
    }

    /// The node's children, attributes and distributional nodes among them.
    #[inline]
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let (mut next, end) = (node.0 + 1, self.nodes[node.index()].end);
        std::iter::from_fn(move || {
            let child = (next < end).then_some(NodeId(next))?;
            next = self.nodes[child.index()].end;
            Some(child)
        })
    }

    /// The node's parent, which may be distributional.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.nodes[node.index()].parent).filter(|&parent| parent != NONE).map(NodeId)
    }

    /// The nearest element above the node: its parent in every world that has it.
    #[inline]
    pub fn parent_element(&self, node: NodeId) -> Option<NodeId> {
        let parent = self.parent(node)?;
        let above = &self.nodes[parent.index()];
        Some(if above.kind.is_ordinary() { parent } else { NodeId(above.position) })
    }

    /// What the node is.
    #[inline]
    pub fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node.index()].kind
    }

    /// The index of an element's or attribute's name.
    #[inline]
    pub fn name_id(&self, node: NodeId) -> Option<NameId> {
        Some(self.nodes[node.index()].name).filter(|&name| name != NONE).map(NameId)
    }

    /// The name of an element or attribute.
    #[inline]
    pub fn name(&self, node: NodeId) -> Option<&Name> {
        self.name_id(node).map(|name| &self.names[name.index()])
    }

    /// Every name. An excerpt may list names of nodes it left out.
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// Every distinct `(prefix, URI)` that the document declares.
    pub fn namespaces(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.iter().map(|(prefix, uri)| (&**prefix, &**uri))
    }

    /// The value of an attribute or text node, white space as written.
    #[inline]
    pub fn value(&self, node: NodeId) -> Option<&str> {
        let node = &self.nodes[node.index()];
        matches!(node.kind, Kind::Attribute | Kind::Text).then(|| {
            let index = node.detail as usize;
            let start = index.checked_sub(1).map_or(0, |before| self.value_ends[before]);
            &self.values[start..self.value_ends[index]]
        })
    }

    /// The probability of a child of `mux` or `ind`.
    #[inline]
    pub fn probability(&self, node: NodeId) -> Option<&Fraction> {
        matches!(self.kind(self.parent(node)?), Kind::Mux | Kind::Ind)
            .then(|| &self.probabilities[self.nodes[node.index()].edge as usize])
    }

    /// The number by which subsets name a child of `exp`, from 1.
    #[inline]
    pub fn ordinal(&self, node: NodeId) -> Option<u32> {
        (self.kind(self.parent(node)?) == Kind::Exp).then(|| self.nodes[node.index()].edge)
    }

    /// The subsets of an `exp` node; other nodes have none.
    pub fn subsets(&self, node: NodeId) -> &[Subset] {
        let node = &self.nodes[node.index()];
        if node.kind == Kind::Exp { &self.subsets[node.detail as usize] } else { &[] }
    }

    /// An element's number among the ordinary elements in document order, from 1.
    #[inline]
    pub fn number(&self, node: NodeId) -> Option<u32> {
        let node = &self.nodes[node.index()];
        (node.kind == Kind::Element).then_some(node.detail)
    }

    /// The position, from 1, of an element among all possible siblings of its local name, or of a
    /// text node among all possible text siblings. It is 0 for other nodes.
    #[inline]
    pub fn position(&self, node: NodeId) -> u32 {
        let node = &self.nodes[node.index()];
        if node.kind.is_ordinary() { node.position } else { 0 }
    }

    /// The id that `p:id` gave an element.
    #[inline]
    pub fn persistent_id(&self, node: NodeId) -> Option<&str> {
        let found = self.ids.binary_search_by_key(&node, |entry| entry.0).ok()?;
        Some(&self.ids[found].1)
    }

    /// The node's index in the document that this one is an excerpt of, or else its own index.
    /// Origins ascend in document order, and identify a node across excerpts of one document.
    #[inline]
    pub fn origin(&self, node: NodeId) -> u32 {
        self.origins.get(node.index()).copied().unwrap_or(node.0)
    }

    /// The node with this [origin](Self::origin).
    pub fn find_origin(&self, origin: u32) -> Option<NodeId> {
        if self.origins.is_empty() {
            ((origin as usize) < self.nodes.len()).then_some(NodeId(origin))
        } else {
            self.origins.binary_search(&origin).ok().map(NodeId::from_index)
        }
    }
}
