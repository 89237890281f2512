//! Copying parts of documents.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::blanks::Side;
use crate::document::NONE;
use crate::{BuildError, Builder, Content, Document, Kind, NameId, NodeId};

/// Copies nodes, given in document order, below the copy of their nearest copied ancestor.
struct Copier {
    builder: Builder,
    /// The open copies: the end of the original's subtree, and its kind.
    open: Vec<(usize, Kind)>,
}

impl Copier {
    fn new(mut builder: Builder) -> Self {
        builder.set_knows_blanks(true);
        Copier { builder, open: Vec::new() }
    }

    /// Takes over what is known of the document as a whole. Returns the new ids of its names.
    fn adopt(&mut self, document: &Document) -> Vec<NameId> {
        self.builder.document.knows_blanks &= document.knows_blanks();
        document.namespaces().for_each(|(prefix, uri)| self.builder.declare_namespace(prefix, uri));
        let names = document.names().iter();
        names.map(|n| self.builder.intern(n.prefix(), n.namespace(), n.local())).collect()
    }

    fn close_while(&mut self, mut is_over: impl FnMut(usize) -> bool) {
        while self.open.pop_if(|&mut (end, _)| is_over(end)).is_some() {
            self.builder.close();
        }
    }

    fn copy(&mut self, from: &Document, names: &[NameId], node: NodeId) -> NodeId {
        let (builder, kind) = (&mut self.builder, from.kind(node));
        let copy = match (from.name_id(node), from.value(node)) {
            (Some(name), Some(value)) => builder.attribute(names[name.index()], value),
            (None, Some(value)) => builder.text(value),
            (Some(name), None) => builder.open_element(names[name.index()]),
            (None, None) => builder.open_distribution(kind),
        };
        match (self.open.last().map(|open| open.1), from.probability(node), from.ordinal(node)) {
            (Some(Kind::Mux | Kind::Ind), Some(p), _) => builder.set_probability(copy, p.clone()),
            (Some(Kind::Exp), _, Some(ordinal)) => builder.set_ordinal(copy, ordinal),
            (Some(Kind::Cond), ..) => {
                if let Some(when) = from.condition(node) {
                    builder.set_condition(copy, when.clone());
                    builder.document.events.clone_from(&from.events);
                }
            }
            _ => {}
        }
        for subset in from.subsets(node) {
            builder.add_subset(copy, subset.probability().clone(), subset.ordinals());
        }
        if from.value(node).is_none() {
            self.open.push((from.subtree_end(node), kind));
        }
        copy
    }

    /// Gives the copy the path, id and origin of `node`.
    fn identify(&mut self, copy: NodeId, from: &Document, node: NodeId) {
        self.builder.set_place(copy, from.number(node).unwrap_or(0), from.position(node));
        self.builder.set_origin(from.origin(node));
        if let Some(id) = from.persistent_id(node) {
            self.builder.set_persistent_id(copy, id);
        }
    }
}

impl Document {
    /// The excerpt with the root and the nodes that `keep` accepts.
    ///
    /// A rejected ordinary node goes with its subtree. A rejected distributional node below an
    /// element is dissolved: its accepted children move up, and become certain. So accepting the
    /// ordinary nodes of a [`World`](crate::World) gives that world as a document.
    ///
    /// That does not say whether the blanks of a dissolved node exist, so if it has any, the
    /// excerpt's [blanks are unknown](Self::knows_blanks). [`world`](Self::world) keeps them.
    pub fn retain(&self, mut keep: impl FnMut(NodeId) -> bool) -> Document {
        let mut loses_blanks = false;
        let excerpt = self.copy_excerpt(|node| {
            let is_kept = keep(node);
            loses_blanks |= !is_kept
                && (self.blanks_before(node) > 0
                    || (!self.kind(node).is_ordinary() && self.blanks_at_end(node) > 0));
            is_kept
        });
        if loses_blanks { excerpt.without_blanks() } else { excerpt }
    }

    /// One possible world as an ordinary document, with its blanks. Its nodes keep their paths, ids
    /// and origins. `is_chosen` is asked about each child of a `mux`, `ind`, `exp` or `cond` that
    /// exists; [`World::contains`](crate::World::contains) will do.
    pub fn world(&self, mut is_chosen: impl FnMut(NodeId) -> bool) -> Document {
        let mut copier = Copier::new(Builder::excerpt());
        let names = copier.adopt(self);
        let (mut open, mut next) = (Vec::<NodeId>::new(), 0);
        loop {
            while let Some(ended) = open.pop_if(|node| self.subtree_end(*node) <= next) {
                copier.builder.add_blanks(self.blanks_at_end(ended));
                if self.kind(ended) == Kind::Element {
                    copier.open.pop();
                    copier.builder.close();
                }
            }
            if next == self.node_count() {
                return copier.builder.finish_unchecked();
            }
            let node = NodeId::from_index(next);
            let is_certain = open.last().is_none_or(|&above| self.kind(above).keeps_all_children());
            if !is_certain && !is_chosen(node) {
                next = self.subtree_end(node);
                continue;
            }
            copier.builder.add_blanks(self.blanks_before(node));
            if self.kind(node).is_ordinary() {
                let copy = copier.copy(self, &names, node);
                copier.identify(copy, self, node);
            }
            open.push(node);
            next += 1;
        }
    }

    /// [`retain`](Self::retain), for callers that keep whole each subtree whose text matters.
    pub(crate) fn copy_excerpt(&self, mut keep: impl FnMut(NodeId) -> bool) -> Document {
        let mut copier = Copier::new(Builder::excerpt());
        let names = copier.adopt(self);
        let mut next = 0;
        while next < self.node_count() {
            crate::interrupt::checkpoint();
            let node = NodeId::from_index(next);
            copier.close_while(|end| end <= next);
            next += 1;
            if node == NodeId::ROOT || keep(node) {
                let copy = copier.copy(self, &names, node);
                copier.identify(copy, self, node);
                copier.builder.document.copy_blanks(copy, self, node);
            } else if self.kind(node).is_ordinary()
                || copier.open.last().is_some_and(|open| open.1 != Kind::Element)
            {
                next = self.subtree_end(node);
            }
        }
        copier.close_while(|_| true);
        copier.builder.finish_unchecked()
    }

    /// The excerpt with `nodes`, their `content`, and the elements above them. It tells nothing of
    /// how likely the outermost of the nodes are, and lists only the names that it uses.
    pub fn extract(&self, nodes: impl IntoIterator<Item = NodeId>, content: Content) -> Document {
        let mut keep = FixedBitSet::with_capacity(self.node_count());
        let (mut nodes, mut outer_end) = (Vec::from_iter(nodes), 0);
        nodes.sort_unstable();
        for node in nodes {
            crate::interrupt::checkpoint();
            // Below another of the nodes, distributional ancestors may be part of its content.
            let step = if node.index() < outer_end { Self::parent } else { Self::parent_element };
            let mut above = std::iter::successors(step(self, node), |&n| step(self, n));
            while above.next().is_some_and(|above| !keep.put(above.index())) {}
            let end = self.subtree_end(node);
            keep.insert_range(
                node.index()..end.min(node.index().saturating_add(content.node_limit())),
            );
            outer_end = outer_end.max(end);
        }
        let mut excerpt = self.copy_excerpt(|node| keep.contains(node.index()));
        let (names, mut renumbered) = (std::mem::take(&mut excerpt.names), FxHashMap::default());
        for node in excerpt.nodes.iter_mut().filter(|node| node.name != NONE) {
            node.name = *renumbered.entry(node.name).or_insert_with_key(|&old| {
                excerpt.names.push(names[old as usize].clone());
                excerpt.names.len() as u32 - 1
            });
        }
        excerpt
    }

    /// The same document without its `p:id`s.
    #[must_use]
    pub fn without_persistent_ids(self) -> Document {
        Document { ids: Vec::new(), ..self }
    }

    /// The union of excerpts of one document, joined by [origin](Self::origin). The excerpts must
    /// have dissolved no distributional node.
    pub fn merge(excerpts: &[&Document]) -> Result<Document, BuildError> {
        let events: Vec<_> = excerpts.iter().filter_map(|from| from.events.as_ref()).collect();
        if events.windows(2).any(|pair| pair[0] != pair[1]) {
            return Err(BuildError::new(NodeId::ROOT, "the excerpts have different events"));
        }
        let mut copier = Copier::new(Builder::excerpt());
        let names: Vec<_> = excerpts.iter().map(|excerpt| copier.adopt(excerpt)).collect();
        let mut all: Vec<(u32, usize, NodeId)> = (excerpts.iter().enumerate())
            .flat_map(|(index, from)| from.nodes().map(move |n| (from.origin(n), index, n)))
            .collect();
        all.sort();
        let mut open_origins = Vec::new();
        for same in all.chunk_by(|a, b| a.0 == b.0) {
            crate::interrupt::checkpoint();
            let (origin, source, node) = same[0];
            let from = excerpts[source];
            let parent = from.parent(node).map(|parent| from.origin(parent));
            copier.close_while(|_| open_origins.pop_if(|top| Some(*top) != parent).is_some());
            let copy = copier.copy(from, &names[source], node);
            copier.identify(copy, from, node);
            for &(_, source, node) in same {
                copier.builder.document.copy_blanks(copy, excerpts[source], node);
            }
            open_origins.resize(copier.open.len(), origin);
        }
        copier.close_while(|_| true);
        copier.builder.finish()
    }

    /// A new document whose root, named `root`, has copies of the subtrees of `nodes` as children.
    /// It keeps no id, position or ancestor of theirs. An attribute is copied onto an element of
    /// its own, also named `root`.
    ///
    /// `nodes` must be ordinary and ascend; nested ones share one copy. Returns their copies too.
    pub fn detach(&self, root: &str, nodes: &[NodeId]) -> Result<(Self, Vec<NodeId>), BuildError> {
        let mut copier = Copier::new(Builder::new());
        let names = copier.adopt(self);
        let root = copier.builder.intern("", "", root);
        copier.builder.open_element(root);
        let (mut copies, mut outer, mut outer_copy) = (Vec::new(), 0..0, 0);
        for &top in nodes {
            crate::interrupt::checkpoint();
            if !outer.contains(&top.index()) {
                let needs_element = self.kind(top) == Kind::Attribute;
                if needs_element {
                    copier.builder.open_element(root);
                }
                outer = top.index()..self.subtree_end(top);
                outer_copy = copier.builder.node_count();
                for node in self.subtree(top) {
                    copier.close_while(|end| end <= node.index());
                    let copy = copier.copy(self, &names, node);
                    let copies = &mut copier.builder.document;
                    if node == top {
                        copies.raise_blanks(copy, Side::AtEnd, self.blanks_at_end(node));
                    } else {
                        copies.copy_blanks(copy, self, node);
                    }
                }
                copier.close_while(|_| true);
                if needs_element {
                    copier.builder.close();
                }
            }
            copies.push(NodeId::from_index(outer_copy + top.index() - outer.start));
        }
        copier.builder.close();
        Ok((copier.builder.finish()?, copies))
    }
}
