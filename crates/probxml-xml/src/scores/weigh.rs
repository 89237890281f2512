//! Copying a plain document with distributional nodes added.

use std::cmp::Reverse;

use probxml_model::{Builder, Document, Fraction, Kind, NameId, NodeId};

use crate::error::{Fault, Result};

/// For an `exp`: the ordinals in every subset, and each subset's probability and further ordinal.
pub(super) type Subsets = (Vec<u32>, Vec<(Fraction, Option<u32>)>);

/// What happens to a stretch of siblings. Of layers with the same stretch, earlier ones lie outside.
#[derive(Debug)]
pub(super) enum Layer {
    /// A `det` goes around the nodes between two exclusive siblings.
    Gap,
    /// A `mux` or `exp` goes around them.
    Around(Kind, Box<Subsets>),
    /// An `ind` goes around the one element, and keeps it with this probability.
    Independent(Fraction),
    /// The one element only gets its edge.
    Element,
    /// The one element becomes a distributional node.
    Instead(Kind),
}

#[derive(Debug, Default)]
pub(super) enum Edge {
    #[default]
    Certain,
    Probability(Fraction),
    Ordinal(u32),
}

/// A change to the siblings whose subtrees have the origins `start..end`.
#[derive(Debug)]
pub(super) struct Wrap {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) layer: Layer,
    /// How the node that the layer makes hangs below its parent.
    pub(super) edge: Edge,
}

/// `plain` may be an excerpt, unless some element is replaced.
pub(super) fn weigh(plain: Document, mut wraps: Vec<Wrap>) -> Result<Document> {
    if wraps.is_empty() {
        return Ok(plain);
    }
    wraps.sort_by_key(|wrap| {
        let order = match wrap.layer {
            Layer::Gap => 0,
            Layer::Around(..) | Layer::Independent(_) => 1,
            Layer::Element | Layer::Instead(_) => 2,
        };
        (wrap.start, Reverse(wrap.end), order)
    });
    // Without the replaced elements, numbers and positions must be counted afresh.
    let replaces = wraps.iter().any(|wrap| matches!(wrap.layer, Layer::Instead(_)));
    let mut builder = if replaces { Builder::new() } else { Builder::excerpt() };
    builder.set_knows_blanks(plain.knows_blanks());
    builder.reserve(plain.node_count() + wraps.len().min(plain.node_count()));
    plain.namespaces().for_each(|(prefix, uri)| builder.declare_namespace(prefix, uri));
    let names = plain.names().iter().map(|n| builder.intern(n.prefix(), n.namespace(), n.local()));
    let names = names.collect();
    let root = true_root(&plain, &wraps);
    let mut copier = Copier { plain: &plain, names, builder, open: Vec::new() };
    copier.copy(root, wraps);
    copier.builder.finish().map_err(|error| Fault::new(0, format!("the rules conflict: {error}")))
}

/// A root that only marks the certain choice of one element gives way to that element.
fn true_root(plain: &Document, wraps: &[Wrap]) -> NodeId {
    let edge_if_replaced = |node: NodeId, kind: Kind| {
        let from = wraps.partition_point(|wrap| wrap.start < plain.origin(node));
        let mut own = wraps[from..].iter().take_while(|wrap| wrap.start == plain.origin(node));
        own.find(|wrap| matches!(wrap.layer, Layer::Instead(k) if k == kind)).map(|w| &w.edge)
    };
    let only_outcome = |&choice: &NodeId| {
        edge_if_replaced(choice, Kind::Mux)?;
        let mut options =
            plain.children(choice).filter_map(|c| Some((c, edge_if_replaced(c, Kind::Det)?)));
        let (option, edge) = options.next().filter(|_| options.next().is_none())?;
        matches!(edge, Edge::Probability(probability) if probability.is_one()).then_some(())?;
        let mut content = plain.children(option).filter(|&c| plain.kind(c) != Kind::Attribute);
        content.next().filter(|&only| plain.kind(only) == Kind::Element && content.next().is_none())
    };
    std::iter::successors(Some(NodeId::ROOT), only_outcome).last().unwrap_or(NodeId::ROOT)
}

/// A node that is open in the copy.
#[derive(Clone, Copy)]
struct OpenCopy {
    /// It closes at the first node with at least this index, or this origin.
    end: usize,
    origin_end: u32,
    /// The kind that took the place of an element.
    instead: Option<Kind>,
    /// Whether it is the `det` between two exclusive siblings.
    is_gap: bool,
    blanks_at_end: u32,
}

struct Copier<'a> {
    plain: &'a Document,
    names: Vec<NameId>,
    builder: Builder,
    open: Vec<OpenCopy>,
}

impl Copier<'_> {
    fn copy(&mut self, root: NodeId, wraps: Vec<Wrap>) {
        let plain = self.plain;
        let (mut wraps, mut own) = (wraps.into_iter().peekable(), Vec::new());
        let mut next = root.index();
        while next < plain.subtree_end(root) {
            let node = NodeId::from_index(next);
            let origin = plain.origin(node);
            while let Some(open) = self.open.pop_if(|o| o.end <= next || o.origin_end <= origin) {
                // The blank before an exclusive sibling is certain, so it ends the gap before it.
                let is_before_sibling = open.is_gap && open.origin_end == origin;
                self.builder.add_blanks(if is_before_sibling {
                    plain.blanks_before(node)
                } else {
                    0
                });
                self.close(open);
            }
            own.clear();
            while let Some(wrap) = wraps.next_if(|wrap| wrap.start <= origin) {
                probxml_model::interrupt::checkpoint();
                let is_around = matches!(wrap.layer, Layer::Gap | Layer::Around(..));
                if wrap.start == origin || (is_around && origin < wrap.end) {
                    own.push(wrap);
                }
            }
            let is_option =
                || own.iter().any(|wrap| matches!(wrap.layer, Layer::Instead(Kind::Det)));
            let is_dropped = match self.open.last().and_then(|open| open.instead) {
                Some(Kind::Mux) => !is_option(),
                Some(_) => plain.kind(node) == Kind::Attribute,
                None => false,
            };
            if node == root {
                own.retain(|wrap| matches!(wrap.layer, Layer::Instead(Kind::Mux)));
            }
            if is_dropped {
                next = plain.subtree_end(node);
            } else {
                self.copy_node(node, &mut own);
                next += 1;
            }
        }
        while let Some(open) = self.open.pop() {
            self.close(open);
        }
    }

    fn close(&mut self, open: OpenCopy) {
        self.builder.add_blanks(open.blanks_at_end);
        self.builder.close();
    }

    fn copy_node(&mut self, node: NodeId, wraps: &mut Vec<Wrap>) {
        let (mut edge, mut instead) = (Edge::Certain, None);
        // The blank before a scored element stays outside the choice. Between two exclusive
        // siblings it is layout, and the builder drops it.
        let blanks = self.plain.blanks_before(node);
        self.builder.add_blanks(blanks);
        for wrap in wraps.drain(..) {
            match wrap.layer {
                Layer::Gap => {
                    self.open_around(Kind::Det, wrap.end, wrap.edge);
                    self.builder.add_blanks(blanks);
                }
                Layer::Around(kind, subsets) => {
                    let around = self.open_around(kind, wrap.end, wrap.edge);
                    let (always, subsets) = *subsets;
                    for (probability, chosen) in subsets {
                        let ordinals: Vec<u32> = always.iter().copied().chain(chosen).collect();
                        self.builder.add_subset(around, probability, &ordinals);
                    }
                }
                Layer::Independent(probability) => {
                    self.open_around(Kind::Ind, wrap.end, wrap.edge);
                    edge = Edge::Probability(probability);
                }
                Layer::Instead(Kind::Mux) => instead = Some(Kind::Mux),
                Layer::Instead(kind) => (edge, instead) = (wrap.edge, instead.or(Some(kind))),
                Layer::Element => edge = wrap.edge,
            }
        }
        let plain = self.plain;
        let (end, blanks_at_end) = (plain.subtree_end(node), plain.blanks_at_end(node));
        let open = OpenCopy { end, origin_end: u32::MAX, instead, is_gap: false, blanks_at_end };
        // A root stays an element, with its choice below it.
        if instead.is_none() || self.open.is_empty() {
            let name = plain.name_id(node).map(|name| self.names[name.index()]);
            let copy = match (name, plain.value(node)) {
                (Some(name), Some(value)) => self.builder.attribute(name, value),
                (Some(name), None) => {
                    let blanks_at_end = if instead.is_none() { blanks_at_end } else { 0 };
                    self.open.push(OpenCopy { instead: None, blanks_at_end, ..open });
                    self.builder.open_element(name)
                }
                (None, value) => self.builder.text(value.unwrap_or_default()),
            };
            self.builder.set_place(copy, plain.number(node).unwrap_or(0), plain.position(node));
            if let Some(id) = plain.persistent_id(node) {
                self.builder.set_persistent_id(copy, id);
            }
            self.hang(copy, std::mem::take(&mut edge));
        }
        if let Some(kind) = instead {
            let copy = self.builder.open_distribution(kind);
            self.hang(copy, edge);
            self.open.push(open);
        }
    }

    fn open_around(&mut self, kind: Kind, origin_end: u32, edge: Edge) -> NodeId {
        let node = self.builder.open_distribution(kind);
        self.hang(node, edge);
        let (end, is_gap) = (usize::MAX, kind == Kind::Det);
        self.open.push(OpenCopy { end, origin_end, instead: None, is_gap, blanks_at_end: 0 });
        node
    }

    fn hang(&mut self, node: NodeId, edge: Edge) {
        match edge {
            Edge::Certain => {}
            Edge::Probability(probability) => self.builder.set_probability(node, probability),
            Edge::Ordinal(ordinal) => self.builder.set_ordinal(node, ordinal),
        }
    }
}
