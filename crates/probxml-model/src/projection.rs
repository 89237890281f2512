//! Which nodes a reader needs, said without a query language.

use std::fmt;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::{Document, Kind, NodeId};

/// How much of a node's subtree is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Content {
    /// The node alone, with its value if it has one.
    #[default]
    Node,
    /// The first [`PREVIEW_NODES`](Self::PREVIEW_NODES) nodes of its subtree.
    Preview,
    /// Its whole subtree, with the [blanks](Document::blanks_before) in it and every `det`, even an
    /// empty one. Joined text asks for this.
    Subtree,
}

impl Content {
    /// The size of a preview, in nodes of any kind.
    pub const PREVIEW_NODES: usize = 32;

    /// How many nodes of the subtree are needed, in document order, the node itself included.
    pub fn node_limit(self) -> usize {
        match self {
            Content::Node => 1,
            Content::Preview => Self::PREVIEW_NODES,
            Content::Subtree => usize::MAX,
        }
    }
}

/// The nodes that a step matches. A name is a local name, and `None` is any name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// Elements.
    Element(Option<String>),
    /// Attributes.
    Attribute(Option<String>),
    /// Text nodes.
    Text,
}

impl Target {
    /// Whether a node of this kind and local name (`""` for text) matches.
    pub fn matches(&self, kind: Kind, local: &str) -> bool {
        let is_named = |name: &Option<String>| name.as_deref().is_none_or(|name| name == local);
        match self {
            Target::Element(name) => kind == Kind::Element && is_named(name),
            Target::Attribute(name) => kind == Kind::Attribute && is_named(name),
            Target::Text => kind == Kind::Text,
        }
    }
}

/// A test of the value of an attribute or text node.
pub type ValueFilter = Arc<dyn Fn(&str) -> bool + Send + Sync>;

/// One step of a [`Projection`]. Steps refer to each other by index.
#[derive(Clone)]
#[non_exhaustive]
pub struct ProjectionStep {
    /// Whether the node may be any descendant of the previous step's node, and not only a child.
    /// Attributes count as children, and distributional nodes are skipped.
    pub descendant: bool,
    /// The nodes it matches.
    pub target: Target,
    /// A test that the node's value must pass.
    pub filter: Option<ValueFilter>,
    /// If every value that passes the filter is one string, that string: exactly for an attribute,
    /// and but for white space for text. A dictionary can then look it up.
    #[doc(hidden)]
    pub equals: Option<Arc<str>>,
    /// The steps that go on from the node. All were added before this one.
    pub next: Vec<usize>,
    /// Those of `next` without a match of which the node is of no use to this step.
    pub required: Vec<usize>,
    /// How much of the node's subtree is needed besides.
    pub content: Content,
}

impl ProjectionStep {
    /// A step with no filter and nothing after it.
    pub fn new(descendant: bool, target: Target) -> Self {
        let (next, required) = (Vec::new(), Vec::new());
        let (filter, equals, content) = (None, None, Content::Node);
        ProjectionStep { descendant, target, filter, equals, next, required, content }
    }
}

impl fmt::Debug for ProjectionStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("ProjectionStep"))
            .field("descendant", &self.descendant)
            .field("target", &self.target)
            .field("next", &self.next)
            .field("required", &self.required)
            .field("content", &self.content)
            .finish_non_exhaustive()
    }
}

/// The nodes of a document that some reader needs, as a graph of path steps.
///
/// Take every choice as present. A node *fits* a step if it matches the target, passes the filter,
/// and has a node that fits each required step in the right place below it. A node is *needed* for
/// a step it fits if the step is a start (taken from the document node), or if the step follows
/// one for which the node's parent, or for `descendant` any ancestor, is needed.
///
/// A projected document holds the root, every needed node with its content, and their ancestors.
/// It may hold more.
///
/// Steps only go down, and that serves order too: a step without `required` steps keeps all the
/// nodes that a position counts, and siblings are asked for from their parent.
#[derive(Clone, Debug, Default)]
pub struct Projection {
    steps: Vec<ProjectionStep>,
    starts: Vec<usize>,
}

impl Projection {
    /// A projection that needs only the root.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a step and returns its index.
    ///
    /// # Panics
    ///
    /// If it refers to a step not yet added, or requires one that is not in `next`.
    pub fn add_step(&mut self, step: ProjectionStep) -> usize {
        assert!(step.next.iter().all(|&next| next < self.steps.len()), "unknown step");
        assert!(step.required.iter().all(|r| step.next.contains(r)), "required but not next");
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// Takes the step from the document node.
    ///
    /// # Panics
    ///
    /// If there is no such step.
    pub fn add_start(&mut self, step: usize) {
        assert!(step < self.steps.len(), "unknown step");
        self.starts.push(step);
    }

    /// All steps, by index.
    pub fn steps(&self) -> &[ProjectionStep] {
        &self.steps
    }

    /// The steps taken from the document node.
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    /// The smallest projected document.
    pub fn apply(&self, document: &Document) -> Document {
        let fits = self.fits(document);
        let mut keep = vec![false; document.node_count()];
        let mut content_end = 0;
        // For each open element: the end of its subtree, and the steps that its children may take.
        let mut open = vec![(usize::MAX, self.set(self.starts.iter().copied()))];
        for node in document.nodes() {
            crate::interrupt::checkpoint();
            while open.pop_if(|(end, _)| *end <= node.index()).is_some() {}
            let (end, Some((_, offered))) = (document.subtree_end(node), open.last()) else {
                break;
            };
            let fitting = fits.get(&node).into_iter().flatten();
            let needed = fitting.filter(|&&s| offered.contains(s)).map(|&s| &self.steps[s]);
            for step in needed.clone() {
                let limit = node.index().saturating_add(step.content.node_limit());
                content_end = content_end.max(end.min(limit));
            }
            keep[node.index()] = node.index() < content_end;
            if document.kind(node) == Kind::Element && end > node.index() + 1 {
                let inherited = offered.ones().filter(|&step| self.steps[step].descendant);
                let below = self.set(inherited.chain(needed.flat_map(|s| s.next.iter().copied())));
                open.push((end, below));
            }
        }
        for node in document.nodes().rev() {
            if let (true, Some(parent)) = (keep[node.index()], document.parent(node)) {
                keep[parent.index()] = true;
            }
        }
        document.copy_excerpt(|node| keep[node.index()])
    }

    /// The steps that each node fits, for the nodes that fit any.
    fn fits(&self, document: &Document) -> FxHashMap<NodeId, Vec<usize>> {
        let mut fits = FxHashMap::default();
        // The steps that have a fitting node in the right place below each unfinished node.
        let mut found: FxHashMap<NodeId, FixedBitSet> = FxHashMap::default();
        for node in document.nodes().rev() {
            crate::interrupt::checkpoint();
            let below = found.remove(&node).unwrap_or_default();
            let (kind, local) =
                (document.kind(node), document.name(node).map_or("", |n| n.local()));
            let fit = |step: &ProjectionStep| {
                step.target.matches(kind, local)
                    && step.required.iter().all(|&required| below.contains(required))
                    && step.filter.as_ref().is_none_or(|f| document.value(node).is_none_or(&**f))
            };
            let own: Vec<usize> = (0..self.steps.len()).filter(|&s| fit(&self.steps[s])).collect();
            let passed = below.ones().filter(|&s| !kind.is_ordinary() || self.steps[s].descendant);
            if let Some(parent) = document.parent(node) {
                for step in passed.chain(own.iter().copied()) {
                    found.entry(parent).or_default().grow_and_insert(step);
                }
            }
            if !own.is_empty() {
                fits.insert(node, own);
            }
        }
        fits
    }

    fn set(&self, steps: impl Iterator<Item = usize>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.steps.len());
        set.extend(steps);
        set
    }
}
