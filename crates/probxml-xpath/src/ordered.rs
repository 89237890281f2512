//! Facts about paths with positions and other axes, and their conversion to and from plain paths.

use crate::{
    Axis, Comparison, Direction, NodeTest, OrderedPath, OrderedStep, Path, Predicate, Query, Step,
};

impl From<&Step> for OrderedStep {
    fn from(step: &Step) -> Self {
        let direction = match step.axis {
            Axis::Child => Direction::Child,
            Axis::Descendant => Direction::ChildAtAnyDepth,
        };
        let (test, predicates) = (Some(step.test.clone()), step.predicates.clone());
        OrderedStep { direction, test, predicates, span: step.span() }
    }
}

impl From<&Path> for OrderedPath {
    fn from(path: &Path) -> Self {
        OrderedPath::new(path.steps.iter().map(OrderedStep::from).collect())
    }
}

/// A [`Query::Path`] if the path is plain, and else a [`Query::Ordered`].
impl From<OrderedPath> for Query {
    fn from(path: OrderedPath) -> Self {
        path.into_plain().map_or_else(Query::Ordered, Query::Path)
    }
}

/// The predicate that the path selects a node.
impl From<OrderedPath> for Predicate {
    fn from(path: OrderedPath) -> Self {
        path.into_plain().map_or_else(Predicate::Ordered, Predicate::Exists)
    }
}

impl Predicate {
    /// Whether it reads the position of the node that it stands on. Positions in the paths inside
    /// it belong to the steps of those paths.
    pub fn is_positional(&self) -> bool {
        match self {
            Predicate::Position(..) => true,
            Predicate::And(parts) | Predicate::Or(parts) => parts.iter().any(Self::is_positional),
            Predicate::Not(inner) => inner.is_positional(),
            Predicate::Exists(_)
            | Predicate::Value(..)
            | Predicate::Ordered(_)
            | Predicate::Text(..)
            | Predicate::Absolute(_)
            | Predicate::Join(..)
            | Predicate::Count(..) => false,
        }
    }
}

impl OrderedStep {
    /// Whether one of its predicates reads a position.
    pub fn is_positional(&self) -> bool {
        self.predicates.iter().any(Predicate::is_positional)
    }

    /// The axis of the plain [`Step`] that means the same, if there is one.
    pub fn plain_axis(&self) -> Option<Axis> {
        use Direction::*;
        let axis = match self.direction {
            Child => Axis::Child,
            ChildAtAnyDepth | Descendant => Axis::Descendant,
            DescendantOrSelf | Itself | Parent | Ancestor | AncestorOrSelf | FollowingSibling
            | PrecedingSibling | Following | Preceding => return None,
        };
        (self.test.is_some() && !self.is_positional()).then_some(axis)
    }

    /// Whether it leads from one node to at most one.
    fn is_single(&self) -> bool {
        let picks_one = |p: &Predicate| matches!(p, Predicate::Position(Comparison::Equal, _));
        matches!(self.direction, Direction::Itself | Direction::Parent)
            || (self.direction != Direction::ChildAtAnyDepth
                && self.predicates.iter().any(picks_one))
    }
}

impl OrderedPath {
    /// The plain path that means the same, or else this path.
    pub fn into_plain(self) -> Result<Path, OrderedPath> {
        if self.steps.iter().any(|step| step.plain_axis().is_none()) {
            return Err(self);
        }
        let plain = self.steps.into_iter().filter_map(|step| {
            let (axis, span) = (step.plain_axis()?, step.span);
            Some(Step { axis, test: step.test?, predicates: step.predicates, span })
        });
        Ok(Path::new(plain.collect()))
    }

    /// Whether the path's first node in document order is found by taking, at each step, the first
    /// node from which the rest leads anywhere. `string()` takes only such paths.
    ///
    /// It holds for `a/b`. It fails for `.//a/b`: in `<a><a><b/></a><b/></a>` the first `b` is not
    /// a child of the first `a`.
    #[doc(hidden)]
    pub fn has_stepwise_first(&self) -> bool {
        use Direction::*;
        let is_attribute = |step: &OrderedStep| matches!(step.test, Some(NodeTest::Attribute(_)));
        self.steps.iter().enumerate().all(|(index, step)| {
            let rest = &self.steps[index + 1..];
            let stays_below = || {
                let down = [Child, ChildAtAnyDepth, Descendant, DescendantOrSelf, Itself];
                rest.iter().all(|later| down.contains(&later.direction))
            };
            // Where one result lies inside another, the outer one must still reach the first node.
            let outer_comes_first = match rest {
                [] => true,
                [last] if last.direction == Child => is_attribute(last),
                [last] => last.plain_axis() == Some(Axis::Descendant),
                _ => false,
            };
            match step.direction {
                ChildAtAnyDepth if step.is_positional() => false,
                _ if step.is_single() => true,
                Child | FollowingSibling | PrecedingSibling | Itself | Parent => stays_below(),
                ChildAtAnyDepth | Descendant | DescendantOrSelf | Ancestor | AncestorOrSelf
                | Following | Preceding => outer_comes_first,
            }
        })
    }
}
