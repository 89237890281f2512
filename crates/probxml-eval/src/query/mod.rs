//! A query as the evaluator sees it: steps, each with a formula over the steps below it.
//!
//! A step *holds* at a node when a child of the node (for `//`, a descendant) passes the step's
//! tests and satisfies its formula. Every query whose result cannot depend on order
//! reduces to this.

mod compile;
mod formula;
mod intersection;
mod projection;

use std::sync::Arc;

use probxml_xpath::{NodeTest, ValueTest};

use crate::{EvalError, ordered};
use compile::Compiler;
pub(crate) use compile::compile;
pub(crate) use formula::Formula;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// A node that passes all of these.
    Node(Vec<NodeTest>),
    /// An index into [`Program::values`]. The value of an attribute or text node counts as its
    /// only child, so a test of it is a step like any other.
    Value(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub(crate) descendant: bool,
    pub(crate) test: Test,
    /// Over earlier steps only.
    pub(crate) formula: Formula,
    /// Whether the step is on a main branch, and so holds only above the answer.
    pub(crate) on_path: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) steps: Arc<[Step]>,
    pub(crate) values: Arc<[ValueTest]>,
    /// What must hold at the document node.
    pub(crate) accept: Formula,
    /// The same question in the form that a lineage is written from.
    pub(crate) general: Arc<Result<ordered::Program, EvalError>>,
}

impl Program {
    pub(crate) fn node_tests(&self) -> impl Iterator<Item = &NodeTest> {
        self.steps.iter().flat_map(|step| match &step.test {
            Test::Node(tests) => &tests[..],
            Test::Value(_) => &[],
        })
    }
}
