//! The paths that a join compares, or that `count()` counts.

use crate::{Axis, NodeTest, OrderedPath};

/// A path from the node that the predicate stands on, or from the document node.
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
