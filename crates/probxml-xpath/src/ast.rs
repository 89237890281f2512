//! The syntax tree of a query.

use std::ops::Range;

use crate::ValueTest;

/// A query, evaluated from the document node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Query {
    /// `a/b[c]//d`
    Path(Path),
    /// `A | B`
    Union(Vec<Query>),
    /// `A intersect B`
    Intersect(Vec<Query>),
}

impl From<Path> for Query {
    fn from(path: Path) -> Self {
        Query::Path(path)
    }
}

/// A sequence of steps. Inside a predicate it may be empty, which is `.`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub(crate) steps: Vec<Step>,
}

impl Path {
    /// The path that takes `steps` in order.
    pub fn new(steps: Vec<Step>) -> Self {
        Path { steps }
    }

    /// The steps, first to last.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }
}

/// One step: an edge, a test of the node it reaches, and predicates on that node.
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) axis: Axis,
    pub(crate) test: NodeTest,
    pub(crate) predicates: Vec<Predicate>,
    pub(crate) span: Range<usize>,
}

impl Step {
    /// A step that comes from no query text.
    pub fn new(axis: Axis, test: NodeTest, predicates: Vec<Predicate>) -> Self {
        Step { axis, test, predicates, span: 0..0 }
    }

    /// The edge into this step.
    pub fn axis(&self) -> Axis {
        self.axis
    }

    /// What the node must be.
    pub fn test(&self) -> &NodeTest {
        &self.test
    }

    /// The conditions in brackets, all of which must hold.
    pub fn predicates(&self) -> &[Predicate] {
        &self.predicates
    }

    /// The bytes of the node test in the query text.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// Steps are equal wherever they were written.
impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        self.axis == other.axis && self.test == other.test && self.predicates == other.predicates
    }
}

/// The edge into a step. An attribute counts as a child of its element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Axis {
    /// `/`
    Child,
    /// `//`
    Descendant,
}

/// What a step asks of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum NodeTest {
    /// `name`, `*`
    Element(NameTest),
    /// `@name`, `@*`
    Attribute(NameTest),
    /// `text()`
    Text,
}

/// A test of a name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameTest {
    pub(crate) namespace: Namespace,
    pub(crate) local: Option<String>,
}

impl NameTest {
    /// Tests for `local` in `namespace`; `None` is `*`.
    pub fn new(namespace: Namespace, local: Option<&str>) -> Self {
        NameTest { namespace, local: local.map(str::to_owned) }
    }

    /// The namespace asked for.
    pub fn namespace(&self) -> &Namespace {
        &self.namespace
    }

    /// The local name, or `None` for `*`.
    pub fn local(&self) -> Option<&str> {
        self.local.as_deref()
    }
}

/// The namespace part of a name test.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Namespace {
    /// `name`: any namespace, or none.
    Any,
    /// `prefix:name`: the namespace that the document binds the prefix to.
    Prefix(String),
    /// `Q{uri}name`: this namespace.
    Uri(String),
}

/// A condition on a node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Predicate {
    /// `[b/c]`: the path selects a node.
    Exists(Path),
    /// `[b/c = "x"]`: the path selects a node whose value passes the test. An element passes when
    /// one of its own text nodes does, or for `contains()` any text node below it.
    Value(Path, ValueTest),
    /// `[a and b]`
    And(Vec<Predicate>),
    /// `[a or b]`
    Or(Vec<Predicate>),
    /// `[not(a)]`
    Not(Box<Predicate>),
}
