//! Tree patterns, and the ways to cut and join them.

use probxml_xpath::{Axis, Comparison, NodeTest, ValueTest};

use crate::convert::{chain, write};
use crate::labels;
use crate::node::{self, Condition, Node, nested};

/// A tree pattern (the paper's TP): a main branch of steps with predicates, below the document
/// node. The last step is the output. Depths count the steps from 1.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(crate) steps: Vec<Node>,
}

impl Pattern {
    pub(crate) fn from_steps(mut steps: Vec<Node>) -> Self {
        for index in 0..steps.len() {
            let (upper, lower) = steps.split_at_mut(index + 1);
            upper[index].join_attributes(lower.first_mut());
        }
        Pattern { steps }
    }

    /// The number of steps in the main branch.
    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    /// The number of steps and conditions, at any level.
    pub fn size(&self) -> usize {
        self.steps.len() + self.conditions().count()
    }

    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.steps.iter().flat_map(|step| nested(&step.conditions))
    }

    pub(crate) fn tests(&self) -> impl Iterator<Item = &NodeTest> {
        let inner = self.conditions().filter_map(|condition| match condition {
            Condition::Branch(node) => Some(&*node.test),
            _ => None,
        });
        self.steps.iter().map(|step| &*step.test).chain(inner)
    }

    /// Whether the pattern has no `*`, `or` or `not`, and no test of a value but `=`.
    pub fn is_plain(&self) -> bool {
        self.rich_part().is_none()
    }

    pub(crate) fn rich_part(&self) -> Option<String> {
        let plain = |condition: &&Condition| match condition {
            Condition::Branch(_) => true,
            Condition::Value(test) => matches!(**test, ValueTest::Compare(Comparison::Equal, _)),
            _ => false,
        };
        let wildcard = self.tests().find(|test| test.name().is_some_and(|n| n.local().is_none()));
        (wildcard.map(NodeTest::to_string))
            .or_else(|| self.conditions().find(|c| !plain(c)).map(|c| write(c).to_string()))
    }

    /// Whether some document may give the pattern an answer.
    pub fn is_satisfiable(&self) -> bool {
        let root = &self.steps[0];
        (root.axis == Axis::Descendant || labels::is_element(&root.test)) && self.is_consistent()
    }

    /// As `is_satisfiable`, but the root may be any node, as that of a compensation may.
    pub(crate) fn is_consistent(&self) -> bool {
        self.steps.iter().rev().skip(1).all(|step| labels::is_element(&step.test))
            && self.steps.iter().all(Node::is_consistent)
    }

    /// How many steps come before the first `//` of the main branch: 2 in `a/b//c`.
    #[doc(hidden)]
    pub fn rooted_depth(&self) -> usize {
        node::rooted_length(&self.steps)
    }

    /// Whether the main branch has no `//`, so that all answers are equally deep.
    pub fn has_fixed_depth(&self) -> bool {
        self.rooted_depth() == self.depth()
    }

    /// The number of steps in the last [token](Self::tokens): 2 in `a//b/c`.
    #[doc(hidden)]
    pub fn last_token_depth(&self) -> usize {
        self.depth() - node::last_token_start(&self.steps)
    }

    /// The parts between the `//` edges of the main branch.
    pub fn tokens(&self) -> Vec<Pattern> {
        node::tokens(&self.steps).map(rooted).collect()
    }

    /// The pattern with its output moved up to `depth`; what follows becomes a predicate.
    ///
    /// # Panics
    /// If there is no step at `depth`.
    pub fn prefix(&self, depth: usize) -> Pattern {
        let mut steps = self.steps[..depth].to_vec();
        steps[depth - 1].conditions.extend(chain(self.steps[depth..].to_vec(), None));
        Pattern { steps }
    }

    /// The steps down to `depth`, without what follows: `a[x]/b` of `a[x]/b/c` at depth 2.
    ///
    /// # Panics
    /// If there is no step at `depth`.
    #[doc(hidden)]
    pub fn truncated(&self, depth: usize) -> Pattern {
        assert!(depth > 0, "depths count from 1");
        Pattern { steps: self.steps[..depth].to_vec() }
    }

    /// This pattern, then `//`, then `lower`.
    #[doc(hidden)]
    pub fn followed_by_descendant(&self, lower: &Pattern) -> Pattern {
        let mut steps = [&self.steps[..], &lower.steps].concat();
        steps[self.depth()].axis = Axis::Descendant;
        Pattern { steps }
    }

    /// The subtree at `depth`, as a pattern of its own.
    ///
    /// # Panics
    /// If there is no step at `depth`.
    pub fn suffix(&self, depth: usize) -> Pattern {
        rooted(&self.steps[depth - 1..])
    }

    /// This pattern with the root of `compensation` laid on its output (the paper's `comp`), or
    /// `None` if one test cannot say what that node must be.
    pub fn compensate(&self, compensation: &Pattern) -> Option<Pattern> {
        let (root, rest) = compensation.steps.split_first()?;
        let mut steps = self.steps.clone();
        let output = steps.last_mut()?;
        if !labels::meet_is_exact(&output.test, &root.test) {
            return None;
        }
        output.test = labels::meet(&output.test, &root.test)?;
        output.conditions.extend_from_slice(&root.conditions);
        steps.extend_from_slice(rest);
        Some(Pattern::from_steps(steps))
    }

    /// The main branch without any predicate (the paper's `mb`).
    pub fn main_branch(&self) -> Pattern {
        Pattern { steps: self.steps.iter().map(Node::bare).collect() }
    }

    /// The main branch with the tests of its own attributes and values. Once a node exists, it is
    /// certain whether this selects it. Of `a[x][@k]/b[y]` it is `a[@k]/b`.
    #[doc(hidden)]
    pub fn certain_part(&self) -> Pattern {
        self.keep_predicates_at(|_| false)
    }

    /// The [certain part](Self::certain_part), and all predicates at the depths that `keep` accepts.
    #[doc(hidden)]
    pub fn keep_predicates_at(&self, keep: impl Fn(usize) -> bool) -> Pattern {
        let mut steps = self.steps.clone();
        for (_, step) in (1..).zip(&mut steps).filter(|(depth, _)| !keep(*depth)) {
            step.conditions.retain(Condition::is_certain);
        }
        Pattern { steps }
    }

    /// The depths with a predicate outside the [certain part](Self::certain_part).
    #[doc(hidden)]
    pub fn uncertain_depths(&self) -> impl Iterator<Item = usize> {
        let uncertain = |step: &Node| !step.conditions.iter().all(Condition::is_certain);
        (1..).zip(&self.steps).filter(move |(_, step)| uncertain(step)).map(|(depth, _)| depth)
    }

    /// For each predicate, its depth and the main branch with that predicate alone:
    /// `(1, a[x]/b)` and `(2, a/b[y])` for `a[x]/b[y]`.
    #[doc(hidden)]
    pub fn single_predicates(&self) -> impl Iterator<Item = (usize, Pattern)> {
        self.steps.iter().enumerate().flat_map(move |(index, step)| {
            step.conditions.iter().map(move |condition| {
                let mut alone = self.main_branch();
                alone.steps[index].conditions.push(condition.clone());
                (index + 1, alone)
            })
        })
    }

    /// The pattern without the predicates of its output (the paper's v′).
    pub fn without_output_predicates(&self) -> Pattern {
        let mut steps = self.steps.clone();
        steps[self.depth() - 1].conditions.clear();
        Pattern { steps }
    }
}

fn rooted(steps: &[Node]) -> Pattern {
    let mut steps = steps.to_vec();
    steps[0].axis = Axis::Child;
    Pattern { steps }
}
