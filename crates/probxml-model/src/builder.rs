//! Building a document in document order.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::blanks::Side;
use crate::document::{NONE, Node};
use crate::{BuildError, Document, Fraction, Kind, Name, NameId, NodeId, Subset};

/// Builds a [`Document`] node by node, in document order. See the crate's example.
///
/// Nothing fails until [`finish`](Self::finish), which checks the whole tree. Methods that take a
/// [`NodeId`] panic if it is not a node of this builder.
#[derive(Debug)]
pub struct Builder {
    pub(crate) document: Document,
    open: Vec<Mark>,
    names: FxHashMap<Name, NameId>,
    namespaces: FxHashSet<(Box<str>, Box<str>)>,
    is_excerpt: bool,
    /// The blanks since the last node was added or closed.
    blanks: u32,
}

/// An open node, and the sizes of the side tables when it was opened.
#[derive(Clone, Copy, Debug)]
struct Mark {
    node: u32,
    probabilities: u32,
    subsets: u32,
    conditions: u32,
    values: u32,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// Builds a whole document. Numbers, positions and ordinals are counted for you.
    pub fn new() -> Self {
        Builder {
            document: Document {
                nodes: Vec::new(),
                names: Vec::new(),
                namespaces: Vec::new(),
                probabilities: Vec::new(),
                subsets: Vec::new(),
                events: None,
                conditions: Vec::new(),
                values: String::new(),
                value_ends: Vec::new(),
                ids: Vec::new(),
                origins: Vec::new(),
                knows_blanks: true,
                many_blanks: BTreeMap::new(),
            },
            open: Vec::new(),
            names: FxHashMap::default(),
            namespaces: FxHashSet::default(),
            is_excerpt: false,
            blanks: 0,
        }
    }

    /// Builds an excerpt. You give numbers and positions by [`set_place`](Self::set_place), and
    /// ordinals by [`set_ordinal`](Self::set_ordinal). Its blanks are unknown until you say
    /// [otherwise](Self::set_knows_blanks).
    pub fn excerpt() -> Self {
        let mut builder = Builder { is_excerpt: true, ..Self::new() };
        builder.set_knows_blanks(false);
        builder
    }

    /// Says whether the [blanks](Self::blank) are given: in an excerpt, at least those inside each
    /// subtree that is kept whole. Joined text is refused on a document without them.
    pub fn set_knows_blanks(&mut self, known: bool) {
        self.document.knows_blanks = known;
    }

    /// Makes room for `nodes` more nodes.
    pub fn reserve(&mut self, nodes: usize) {
        self.document.nodes.reserve(nodes);
    }

    /// The number of nodes so far.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.document.nodes.len()
    }

    /// The id of a name. `prefix` and `namespace` are `""` where there is none.
    pub fn intern(&mut self, prefix: &str, namespace: &str, local: &str) -> NameId {
        let name = Name { prefix: prefix.into(), namespace: namespace.into(), local: local.into() };
        *self.names.entry(name).or_insert_with_key(|name| {
            self.document.names.push(name.clone());
            NameId(self.document.names.len() as u32 - 1)
        })
    }

    /// Records that the document binds `prefix` to `uri` somewhere.
    pub fn declare_namespace(&mut self, prefix: &str, uri: &str) {
        if self.namespaces.insert((prefix.into(), uri.into())) {
            self.document.namespaces.push((prefix.into(), uri.into()));
        }
    }

    /// Opens an ordinary element.
    #[inline]
    pub fn open_element(&mut self, name: NameId) -> NodeId {
        self.open(Kind::Element, name.0, 0)
    }

    /// Opens a `mux`, `ind`, `det`, `exp` or `cond` node.
    ///
    /// # Panics
    ///
    /// If `kind` is ordinary.
    #[inline]
    pub fn open_distribution(&mut self, kind: Kind) -> NodeId {
        assert!(!kind.is_ordinary(), "{kind:?} is not distributional");
        let node = self.open(kind, NONE, self.document.subsets.len() as u32);
        if kind == Kind::Exp {
            self.document.subsets.push(Vec::new());
        }
        node
    }

    /// Adds an attribute to the element just opened.
    #[inline]
    pub fn attribute(&mut self, name: NameId, value: &str) -> NodeId {
        self.leaf(Kind::Attribute, name.0, value)
    }

    /// Adds a text node.
    #[inline]
    pub fn text(&mut self, value: &str) -> NodeId {
        self.leaf(Kind::Text, NONE, value)
    }

    /// Adds a [blank](Document::blanks_before): a run of only white space, which is no node.
    /// Directly inside `mux`, `ind`, `exp` or `cond`, or outside the root, it is layout and is
    /// ignored.
    ///
    /// In an excerpt, leave out the blank before a node that you leave out.
    #[inline]
    pub fn blank(&mut self) {
        self.add_blanks(1);
    }

    /// Adds `count` [blanks](Self::blank) in a row.
    #[inline]
    #[doc(hidden)]
    pub fn add_blanks(&mut self, count: u32) {
        let holder = self.open.last().map(|mark| self.document.nodes[mark.node as usize].kind);
        if holder.is_some_and(Kind::keeps_all_children) {
            self.blanks = self.blanks.saturating_add(count);
        }
    }

    #[inline]
    fn place_blanks(&mut self, node: u32, side: Side) {
        if self.blanks > 0 {
            self.document.raise_blanks(NodeId(node), side, std::mem::take(&mut self.blanks));
        }
    }

    /// Closes the innermost open node.
    #[inline]
    pub fn close(&mut self) {
        if let Some(mark) = self.open.pop() {
            self.place_blanks(mark.node, Side::AtEnd);
            self.document.nodes[mark.node as usize].end = self.document.nodes.len() as u32;
        }
    }

    /// Removes the innermost open node, all below it, and the blanks before it.
    #[inline]
    pub fn discard(&mut self) {
        let Some(mark) = self.open.pop() else { return };
        self.blanks = 0;
        let document = &mut self.document;
        document.nodes.truncate(mark.node as usize);
        document.origins.truncate(mark.node as usize);
        document.probabilities.truncate(mark.probabilities as usize);
        document.subsets.truncate(mark.subsets as usize);
        document.conditions.truncate(mark.conditions as usize);
        document.value_ends.truncate(mark.values as usize);
        document.values.truncate(document.value_ends.last().copied().unwrap_or(0));
        while document.ids.pop_if(|(node, _)| node.0 >= mark.node).is_some() {}
    }

    /// Gives a child of `mux` or `ind` its probability, or replaces it. The first call for a node
    /// must not come while a later node is open.
    #[inline]
    pub fn set_probability(&mut self, node: NodeId, probability: Fraction) {
        let edge = &mut self.document.nodes[node.index()].edge;
        if let Some(slot) = self.document.probabilities.get_mut(*edge as usize) {
            *slot = probability;
        } else {
            *edge = self.document.probabilities.len() as u32;
            self.document.probabilities.push(probability);
        }
    }

    /// Divides the probabilities of the innermost open node's children by `total`, unless that is
    /// 0. In an excerpt, this scales a `mux` by a sum that includes the children left out.
    #[doc(hidden)]
    pub fn divide_children(&mut self, total: &Fraction) {
        let Some(mark) = self.open.last() else { return };
        let Document { nodes, probabilities, .. } = &mut self.document;
        let is_weighed = matches!(nodes[mark.node as usize].kind, Kind::Mux | Kind::Ind);
        let mut next = mark.node as usize + 1;
        while let Some(child) = nodes.get(next).filter(|_| is_weighed) {
            if let Some(probability) = probabilities.get_mut(child.edge as usize)
                && let Some(divided) = probability.checked_div(total)
            {
                *probability = divided;
            }
            next = child.end as usize;
        }
    }

    /// Lets the `exp` node keep exactly the children with these ordinals, counted from 1.
    ///
    /// # Panics
    ///
    /// If `exp` is another kind of node.
    pub fn add_subset(&mut self, exp: NodeId, probability: Fraction, ordinals: &[u32]) {
        let node = &self.document.nodes[exp.index()];
        assert_eq!(node.kind, Kind::Exp, "only exp nodes have subsets");
        let mut ordinals = ordinals.to_vec();
        ordinals.sort_unstable();
        self.document.subsets[node.detail as usize].push(Subset { probability, ordinals });
    }

    /// Gives the element just opened a persistent id.
    pub fn set_persistent_id(&mut self, element: NodeId, id: &str) {
        self.document.ids.push((element, id.into()));
    }

    /// In an excerpt, sets an element's [number](Document::number), and an element's or text
    /// node's [position](Document::position).
    #[inline]
    pub fn set_place(&mut self, node: NodeId, number: u32, position: u32) {
        let node = &mut self.document.nodes[node.index()];
        if node.kind.is_ordinary() {
            node.position = position;
        }
        if node.kind == Kind::Element {
            node.detail = number;
        }
    }

    /// In an excerpt, sets the [ordinal](Document::ordinal) of a child of `exp`.
    #[inline]
    pub fn set_ordinal(&mut self, node: NodeId, ordinal: u32) {
        self.document.nodes[node.index()].edge = ordinal;
    }

    /// Sets the [origin](Document::origin) of the node just added. Call it for all nodes or none.
    #[inline]
    pub fn set_origin(&mut self, origin: u32) {
        self.document.origins.push(origin);
    }

    /// Checks the tree and returns it. Exclusive probabilities that pass 1 by at most `1e-9` are
    /// scaled to 1.
    pub fn finish(mut self) -> Result<Document, BuildError> {
        if let Some(mark) = self.open.last() {
            return Err(BuildError::new(NodeId(mark.node), "it was not closed"));
        }
        self.document.check_shape()?;
        self.document.check_events()?;
        if !self.is_excerpt {
            self.document.count_places()?;
        }
        self.document.check_distributions()?;
        Ok(self.document)
    }

    /// For nodes copied from a checked document, with their ancestors.
    pub(crate) fn finish_unchecked(self) -> Document {
        self.document
    }

    #[inline]
    fn open(&mut self, kind: Kind, name: u32, detail: u32) -> NodeId {
        let node = self.push(kind, name, detail);
        self.open.push(Mark {
            node: node.0,
            probabilities: self.document.probabilities.len() as u32,
            subsets: self.document.subsets.len() as u32,
            conditions: self.document.conditions.len() as u32,
            values: self.document.value_ends.len() as u32,
        });
        node
    }

    #[inline]
    fn leaf(&mut self, kind: Kind, name: u32, value: &str) -> NodeId {
        let node = self.push(kind, name, self.document.value_ends.len() as u32);
        self.document.values.push_str(value);
        self.document.value_ends.push(self.document.values.len());
        node
    }

    #[inline]
    fn push(&mut self, kind: Kind, name: u32, detail: u32) -> NodeId {
        let index = self.document.nodes.len() as u32;
        let parent = self.open.last().map_or(NONE, |mark| mark.node);
        let end = index.wrapping_add(1);
        let position = match self.document.nodes.get(parent as usize) {
            _ if kind.is_ordinary() => 0,
            Some(above) if !above.kind.is_ordinary() => above.position,
            _ => parent,
        };
        let (blanks, edge) = ([0; 2], NONE);
        self.document.nodes.push(Node { kind, blanks, parent, end, name, edge, detail, position });
        self.place_blanks(index, Side::Before);
        NodeId(index)
    }
}
