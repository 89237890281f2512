//! Random shared events.

use fastrand::Rng;
use probxml_model::{Builder, Document, EventId, Fraction, Kind, NameId, NodeId, When};

/// A copy of a whole document with local choices, in which most `ind` nodes and some `mux` and
/// `det` nodes have become `cond` nodes over `events` new events.
///
/// In every other document each condition takes its events from a window that moves along the
/// document, so that some events stay inside one subtree.
pub fn with_events(rng: &mut Rng, document: &Document, events: usize) -> Document {
    if events == 0 {
        return document.clone();
    }
    let mut builder = Builder::new();
    document.namespaces().for_each(|(prefix, uri)| builder.declare_namespace(prefix, uri));
    let names = document.names().iter();
    let names = names.map(|n| builder.intern(n.prefix(), n.namespace(), n.local())).collect();
    for number in 1..=events {
        let tenths = if rng.u8(..12) == 0 { 10 * rng.u64(..2) } else { rng.u64(1..10) };
        builder.declare_event(&format!("e{number}"), Fraction::new(tenths, 10).expect("not 0"));
    }
    let is_confined = rng.bool();
    let mut copier = Copier { document, builder, names, rng, events, is_confined };
    copier.copy(NodeId::ROOT, Kind::Element);
    copier.builder.finish().expect("the copy keeps the rules")
}

struct Copier<'a> {
    document: &'a Document,
    builder: Builder,
    names: Vec<NameId>,
    rng: &'a mut Rng,
    events: usize,
    is_confined: bool,
}

impl Copier<'_> {
    /// `above` is the kind of the parent's copy.
    fn copy(&mut self, node: NodeId, above: Kind) {
        let document = self.document;
        let kind = match (document.kind(node), self.rng.u8(..4)) {
            (Kind::Ind, 0..3) | (Kind::Mux | Kind::Det, 0) => Kind::Cond,
            (kind, _) => kind,
        };
        self.builder.add_blanks(document.blanks_before(node));
        let name = document.name_id(node).map(|name| self.names[name.index()]);
        let copy = match (name, document.value(node)) {
            (Some(name), Some(value)) => self.builder.attribute(name, value),
            (None, Some(value)) => self.builder.text(value),
            (Some(name), None) => self.builder.open_element(name),
            (None, None) => self.builder.open_distribution(kind),
        };
        if above == Kind::Cond {
            let when = self.condition(node, 2);
            self.builder.set_condition(copy, when);
        } else if let Some(probability) = document.probability(node) {
            self.builder.set_probability(copy, probability.clone());
        }
        if let Some(id) = document.persistent_id(node) {
            self.builder.set_persistent_id(copy, id);
        }
        for subset in document.subsets(node) {
            self.builder.add_subset(copy, subset.probability().clone(), subset.ordinals());
        }
        if document.value(node).is_none() {
            document.children(node).for_each(|child| self.copy(child, kind));
            self.builder.add_blanks(document.blanks_at_end(node));
            self.builder.close();
        }
    }

    fn condition(&mut self, node: NodeId, depth: usize) -> When {
        let form = if depth == 0 { 3 } else { self.rng.u8(..7) };
        let mut part = || self.condition(node, depth - 1);
        match form {
            0 => When::Not(Box::new(part())),
            1 => When::And(vec![part(), part()]),
            2 => When::Or(vec![part(), part()]),
            _ if self.is_confined => {
                let place = node.index() * self.events / self.document.node_count();
                When::Event(EventId::from_index(place))
            }
            _ => When::Event(EventId::from_index(self.rng.usize(..self.events))),
        }
    }
}
