//! Containment mappings.

use std::ops::Range;

use probxml_xpath::{Axis, NodeTest};
use rustc_hash::FxHashMap;

use crate::node::{self, Condition, Node, branches, values};
use crate::{Pattern, labels};

impl Pattern {
    /// Whether this pattern maps into `other`, and so selects every answer of `other`.
    pub fn contains(&self, other: &Pattern) -> bool {
        !self.output_images(other, other.depth() - 1..other.depth()).is_empty()
    }

    /// Whether each pattern contains the other.
    pub fn is_equivalent_to(&self, other: &Pattern) -> bool {
        self.depth() == other.depth() && self.contains(other) && other.contains(self)
    }

    /// The depths at which this pattern contains the [prefix](Self::prefix) of `other`: 2 and
    /// 3 for `r//a` and `r/a/a/b`. At these depths a view can be compensated to contain a query.
    #[doc(hidden)]
    pub fn contained_prefixes(&self, other: &Pattern) -> Vec<usize> {
        self.output_images(other, 0..other.depth()).into_iter().map(|index| index + 1).collect()
    }

    fn output_images(&self, other: &Pattern, ends: Range<usize>) -> Vec<usize> {
        let mut prover = Prover::default();
        embed(&self.steps, &other.steps, ends, |step, index| {
            prover.matches(step, Facts::at(&other.steps, index))
        })
    }
}

/// The indices in `ends` at which the last of `steps` can lie when they are laid along `path`, each
/// where it `fits`. Every token but the last goes to its earliest place, which loses nothing.
pub(crate) fn embed<'a>(
    steps: &'a [Node],
    path: &[Node],
    ends: Range<usize>,
    mut fits: impl FnMut(&'a Node, usize) -> bool,
) -> Vec<usize> {
    let mut lies_at = |token: &'a [Node], start: usize| {
        (token[0].axis == Axis::Descendant || start == 0)
            && start + token.len() <= path.len()
            && token.iter().zip(start..).all(|(step, index)| {
                (step.axis == Axis::Descendant || path[index].axis == Axis::Child)
                    && fits(step, index)
            })
    };
    let (upper, last) = steps.split_at(node::last_token_start(steps));
    let mut free = 0;
    for token in node::tokens(upper) {
        match (free..path.len()).find(|&start| lies_at(token, start)) {
            Some(start) => free = start + token.len(),
            None => return Vec::new(),
        }
    }
    ends.filter(|end| end + 1 >= free + last.len() && lies_at(last, end + 1 - last.len())).collect()
}

/// Whether `steps` can lie along all of `path`, each where its test may pass and it is `allowed`.
pub(crate) fn may_span<'a>(
    steps: &'a [Node],
    path: &[Node],
    mut allowed: impl FnMut(&'a Node, usize) -> bool,
) -> bool {
    if steps.is_empty() || path.is_empty() {
        return steps.is_empty() && path.is_empty();
    }
    let fits = |step: &'a Node, index: usize| {
        labels::overlap(&step.test, &path[index].test) && allowed(step, index)
    };
    !embed(steps, path, path.len() - 1..path.len(), fits).is_empty()
}

/// What is known of a node: its test, its conditions, and the main branch below it.
#[derive(Clone, Copy)]
pub(crate) struct Facts<'a> {
    pub(crate) test: &'a NodeTest,
    pub(crate) conditions: &'a [Condition],
    pub(crate) below: &'a [Node],
}

impl<'a> Facts<'a> {
    pub(crate) fn of(node: &'a Node) -> Self {
        Facts { test: &node.test, conditions: &node.conditions, below: &[] }
    }

    pub(crate) fn at(steps: &'a [Node], index: usize) -> Self {
        Facts { below: &steps[index + 1..], ..Facts::of(&steps[index]) }
    }

    fn assuming(self, conditions: &'a [Condition]) -> Self {
        Facts { test: self.test, conditions, below: &[] }
    }
}

/// Derives conditions from facts. It remembers the questions that can come up twice, by address,
/// which keeps the time polynomial.
#[derive(Default)]
pub(crate) struct Prover<'a> {
    known: FxHashMap<[usize; 6], bool>,
    borrowed: std::marker::PhantomData<std::cell::Cell<&'a Condition>>,
}

impl<'a> Prover<'a> {
    /// Whether a node with these facts passes the test and the conditions of `node`.
    pub(crate) fn matches(&mut self, node: &'a Node, facts: Facts<'a>) -> bool {
        labels::covers(&node.test, facts.test) && self.implies_all(facts, &node.conditions)
    }

    fn implies_all(&mut self, facts: Facts<'a>, conditions: &'a [Condition]) -> bool {
        conditions.iter().all(|condition| self.implies(facts, condition))
    }

    pub(crate) fn implies(&mut self, facts: Facts<'a>, condition: &'a Condition) -> bool {
        if matches!(condition, Condition::Value(_))
            || matches!(condition, Condition::Branch(node) if node.axis == Axis::Child)
        {
            return self.directly(facts, condition) || self.by_cases(facts, condition);
        }
        let question = [
            std::ptr::from_ref(condition).addr(),
            std::ptr::from_ref(facts.test).addr(),
            facts.conditions.as_ptr().addr(),
            facts.conditions.len(),
            facts.below.as_ptr().addr(),
            facts.below.len(),
        ];
        if let Some(&answer) = self.known.get(&question) {
            return answer;
        }
        let answer = self.directly(facts, condition) || self.by_cases(facts, condition);
        self.known.insert(question, answer);
        answer
    }

    fn directly(&mut self, facts: Facts<'a>, condition: &'a Condition) -> bool {
        let below = facts.below;
        match condition {
            Condition::Branch(node) if node.axis == Axis::Child => {
                branches(facts.conditions)
                    .any(|child| child.axis == Axis::Child && self.matches(node, Facts::of(child)))
                    || below.first().is_some_and(|next| {
                        next.axis == Axis::Child && self.matches(node, Facts::at(below, 0))
                    })
            }
            Condition::Branch(node) => {
                let main = (0..below.len()).map(|index| Facts::at(below, index));
                branches(facts.conditions).map(Facts::of).chain(main).any(|lower| {
                    self.matches(node, lower)
                        || (!lower.conditions.is_empty()
                            && self.implies(lower.assuming(lower.conditions), condition))
                })
            }
            Condition::Value(test) => values(facts.conditions)
                .any(|known| labels::value_implies(known, test, *facts.test == NodeTest::Text)),
            Condition::Opaque(wanted) => (facts.conditions.iter()).any(|known| {
 matches!(known, Condition::Opaque(known) if known.predicate == wanted.predicate) }),
            Condition::Any(alternatives) => {
                alternatives.iter().any(|alternative| self.implies_all(facts, alternative))
            }
            Condition::Not(body) => facts.conditions.iter().any(|known| {
                matches!(known, Condition::Not(denied)
                    if self.implies_all(facts.assuming(body), denied))
            }),
        }
    }

    /// Whether the facts hold an `or` whose every alternative gives the condition.
    fn by_cases(&mut self, facts: Facts<'a>, condition: &'a Condition) -> bool {
        facts.conditions.iter().any(|known| {
            matches!(known, Condition::Any(cases)
                if cases.iter().all(|case| self.implies(facts.assuming(case), condition)))
        })
    }
}
