//! The syntax tree of a query.

use std::ops::Range;

use crate::{Comparison, TextTest, ValueTest};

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
    /// `a[2]/following-sibling::b`
    Ordered(OrderedPath),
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
    /// `[../b]`, `[b[1]]`: the path selects a node.
    Ordered(OrderedPath),
    /// `[2]`, `[position() < last()]`: the node's position among those of its step that exist.
    Position(Comparison, Position),
    /// `[string(b) = "x"]`: the joined text of the path's first node passes the test. If the path
    /// selects nothing, the text is empty.
    Text(OrderedPath, TextTest),
    /// `[//b]`, `[/r/b = "x"]`: the path selects a node from the document node.
    Absolute(OrderedPath),
    /// `[@k = //b/@k]`: some value on the left compares so with some value on the right. Each side
    /// is a union. The values of an element are those of its own text nodes.
    Join(Vec<Operand>, Comparison, Vec<Operand>),
    /// `[count(b) >= 2]`: the number of nodes in the union compares so with this one.
    Count(Vec<Operand>, Comparison, f64),
}

/// Any axis of XPath. A [`Step`] has only the two of [`Axis`]; an [`OrderedStep`] has these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Direction {
    /// `/`. An attribute counts as a child of its element.
    Child,
    /// `//`: a child of the node or of any descendant. Positions count among siblings, so `//a[1]`
    /// is every `a` that is the first of its parent.
    ChildAtAnyDepth,
    /// `descendant::`. Positions count among all descendants, so `descendant::a[1]` is one node.
    Descendant,
    /// `descendant-or-self::`
    DescendantOrSelf,
    /// `self::`
    Itself,
    /// `parent::`
    Parent,
    /// `ancestor::`
    Ancestor,
    /// `ancestor-or-self::`
    AncestorOrSelf,
    /// `following-sibling::`
    FollowingSibling,
    /// `preceding-sibling::`
    PrecedingSibling,
    /// `following::`
    Following,
    /// `preceding::`
    Preceding,
}

impl Direction {
    /// The name that XPath writes before `::`. For `//` it is `child`.
    pub fn name(self) -> &'static str {
        match self {
            Direction::Child | Direction::ChildAtAnyDepth => "child",
            Direction::Descendant => "descendant",
            Direction::DescendantOrSelf => "descendant-or-self",
            Direction::Itself => "self",
            Direction::Parent => "parent",
            Direction::Ancestor => "ancestor",
            Direction::AncestorOrSelf => "ancestor-or-self",
            Direction::FollowingSibling => "following-sibling",
            Direction::PrecedingSibling => "preceding-sibling",
            Direction::Following => "following",
            Direction::Preceding => "preceding",
        }
    }

    /// Whether positions count against document order, from the nearest node outwards.
    pub fn is_reverse(self) -> bool {
        use Direction::*;
        match self {
            Parent | Ancestor | AncestorOrSelf | PrecedingSibling | Preceding => true,
            Child | ChildAtAnyDepth | Descendant | DescendantOrSelf | Itself | FollowingSibling
            | Following => false,
        }
    }
}

/// A path that a [`Path`] cannot express, because a step has a position or another axis.
///
/// It is a type of its own so that code which knows only `Path` cannot misread it. The parser gives
/// a `Path` wherever it can.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OrderedPath {
    pub(crate) steps: Vec<OrderedStep>,
}

impl OrderedPath {
    /// The path that takes `steps` in order.
    pub fn new(steps: Vec<OrderedStep>) -> Self {
        OrderedPath { steps }
    }

    /// The steps, first to last.
    pub fn steps(&self) -> &[OrderedStep] {
        &self.steps
    }
}

/// A step along any axis.
#[derive(Clone, Debug)]
pub struct OrderedStep {
    pub(crate) direction: Direction,
    pub(crate) test: Option<NodeTest>,
    pub(crate) predicates: Vec<Predicate>,
    pub(crate) span: Range<usize>,
}

impl OrderedStep {
    /// A step that comes from no query text. The test `None` is `node()`, which only
    /// [`Direction::Itself`] and [`Direction::Parent`] take.
    pub fn new(direction: Direction, test: Option<NodeTest>, predicates: Vec<Predicate>) -> Self {
        OrderedStep { direction, test, predicates, span: 0..0 }
    }

    /// The axis.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// What the node must be. `None` is any node, the document node included, as in `..`.
    pub fn test(&self) -> Option<&NodeTest> {
        self.test.as_ref()
    }

    /// The conditions in brackets. Their order matters: a position counts among the nodes that
    /// passed the conditions before it.
    pub fn predicates(&self) -> &[Predicate] {
        &self.predicates
    }

    /// The bytes of the axis and test in the query text.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// Steps are equal wherever they were written.
impl PartialEq for OrderedStep {
    fn eq(&self, other: &Self) -> bool {
        self.direction == other.direction
            && self.test == other.test
            && self.predicates == other.predicates
    }
}

/// What `position()` is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Position {
    /// This number. The first node has position 1.
    Number(u32),
    /// `last()` minus this number.
    BeforeLast(u32),
}

/// A path that a join compares or `count()` counts. It starts at the node that the predicate stands
/// on, or at the document node.
#[derive(Clone, Debug, PartialEq)]
pub struct Operand {
    pub(crate) is_absolute: bool,
    pub(crate) path: OrderedPath,
}

impl Operand {
    /// A path from the node: `b/@k`.
    pub fn relative(path: OrderedPath) -> Self {
        Operand { is_absolute: false, path }
    }

    /// A path from the document node: `//b/@k`.
    pub fn absolute(path: OrderedPath) -> Self {
        Operand { is_absolute: true, path }
    }

    /// Whether it starts at the document node.
    pub fn is_absolute(&self) -> bool {
        self.is_absolute
    }

    /// Its steps.
    pub fn path(&self) -> &OrderedPath {
        &self.path
    }

    /// The name, if the operand is no more than the name of a child.
    pub(crate) fn bare_word(&self) -> Option<&str> {
        let [step] = &self.path.steps[..] else { return None };
        let NodeTest::Element(name) = step.test()? else { return None };
        let is_child = !self.is_absolute && step.plain_axis() == Some(Axis::Child);
        name.local().filter(|_| is_child && step.predicates.is_empty())
    }
}
