//! Extended skeletons, and the polynomial test of whether an intersection is contained in one.

use std::collections::BTreeSet;

use probxml_xpath::{Axis, NodeTest};

use crate::ends::Ends;
use crate::mapping::{Facts, Prover, embed, may_span};
use crate::node::{self, Condition, Node, branches, nested};
use crate::{Pattern, labels};

impl Pattern {
    /// Whether no `//` in a predicate can be reached along the main branch: the `/`-path that leads
    /// to it is neither a prefix nor an extension of the `/`-path that follows in the main branch.
    /// The predicates of the output are exempt.
    pub fn is_extended_skeleton(&self) -> bool {
        (1..self.depth()).all(|depth| {
            let below = &self.steps[depth..];
            leaves_path(&self.steps[depth - 1].conditions, &below[..node::rooted_length(below)])
        })
    }
}

fn leaves_path(conditions: &[Condition], path: &[Node]) -> bool {
    let Some((next, path)) = path.split_first() else {
        return !nested(conditions)
            .any(|inner| matches!(inner, Condition::Branch(node) if node.axis != Axis::Child));
    };
    branches(conditions).all(|branch| {
        branch.axis == Axis::Child
            && (!labels::overlap(&branch.test, &next.test) || leaves_path(&branch.conditions, path))
    })
}

/// Whether a failure of [`proves_containment`] is a proof too. `target` is minimal.
pub(crate) fn is_decisive(members: &[Pattern], target: &Pattern) -> bool {
    // Members map into the target, so with the same tests they have no others.
    let tests: BTreeSet<&NodeTest> = target.tests().collect();
    let distinct = |test: &NodeTest| {
        !labels::is_single_attribute(test)
            && tests.iter().all(|other| *other == test || !labels::overlap(test, other))
    };
    target.is_plain()
        && target.is_satisfiable()
        && target.is_extended_skeleton()
        && tests.iter().all(|test| distinct(test))
        && members.iter().all(|member| {
            member.is_plain()
                && member.tests().all(|test| tests.contains(test))
                && member.contains(target)
        })
}

/// A sufficient test of whether the intersection is contained in `target`, for any patterns.
pub(crate) fn proves_containment(members: &[Pattern], ends: &Ends, target: &Pattern) -> bool {
    if ends.rigid {
        return along_fixed_path(members, &ends.head, target);
    }
    let (first, middle, last) = split(&target.steps);
    let mut prover = Prover::default();
    let mut implied = |token, shared| {
        let (token, shared): (&[Node], &[Node]) = (token, shared);
        token.len() == shared.len()
            && (0..token.len()).all(|i| prover.matches(&token[i], Facts::at(shared, i)))
    };
    if target.has_fixed_depth() || !implied(first, &ends.head) || !implied(last, &ends.tail) {
        return false;
    }
    if middle.is_empty() {
        return !ends_may_overlap(members, ends);
    }
    members.iter().any(|member| {
        let (path, mut prover) = (between_ends(member, ends), Prover::default());
        let fits = |step, index| prover.matches(step, Facts::at(path, index));
        !embed(middle, path, 0..path.len(), fits).is_empty()
    })
}

/// The steps before the first `//`, those after the last, and those between.
fn split(steps: &[Node]) -> (&[Node], &[Node], &[Node]) {
    let (first, rest) = steps.split_at(node::rooted_length(steps));
    let (middle, last) = rest.split_at(node::last_token_start(rest));
    (first, middle, last)
}

fn along_fixed_path(members: &[Pattern], path: &[Node], target: &Pattern) -> bool {
    if !target.has_fixed_depth() || target.depth() != path.len() {
        return false;
    }
    let floating = members.iter().filter(|member| !split(&member.steps).1.is_empty()).collect();
    let mut search = Denial { path, floating, denied: Vec::new(), prover: Prover::default() };
    target.steps.iter().enumerate().all(|(index, step)| {
        labels::covers(&step.test, &path[index].test)
            && !step.conditions.iter().any(|condition| search.can_deny(index, condition))
    })
}

/// The search for a way in which a predicate is false although every member matches.
struct Denial<'a> {
    path: &'a [Node],
    /// The members with steps that have a choice of places.
    floating: Vec<&'a Pattern>,
    /// Conditions that must be false, each at an index of the path.
    denied: Vec<(usize, &'a Condition)>,
    prover: Prover<'a>,
}

impl<'a> Denial<'a> {
    fn can_deny(&mut self, index: usize, condition: &'a Condition) -> bool {
        if self.prover.implies(Facts::at(self.path, index), condition) {
            return false;
        }
        self.denied.push((index, condition));
        let possible = match (condition, self.path.get(index + 1)) {
            // The path's next node is a candidate witness, so it must fail one of the branches.
            (Condition::Branch(node), Some(next)) if labels::covers(&node.test, &next.test) => {
                node.conditions.iter().any(|inner| self.can_deny(index + 1, inner))
            }
            _ => self.floating.iter().all(|member| {
                may_span(&member.steps, self.path, |step, place| {
                    !self.denied.iter().any(|&(index, denied)| {
                        index == place && self.prover.implies(Facts::of(step), denied)
                    })
                })
            }),
        };
        self.denied.pop();
        possible
    }
}

fn agree<'a>(pairs: impl IntoIterator<Item = (&'a Node, &'a Node)>) -> bool {
    pairs.into_iter().all(|(a, b)| labels::overlap(&a.test, &b.test))
}

/// Whether every member may match a path on which the head and the tail share nodes.
fn ends_may_overlap(members: &[Pattern], Ends { head, tail, .. }: &Ends) -> bool {
    (1..=head.len().min(tail.len())).any(|shared| {
        agree(head[head.len() - shared..].iter().zip(tail)) && {
            let path: Vec<_> = head.iter().chain(&tail[shared..]).map(Node::bare).collect();
            members.iter().all(|member| may_span(&member.steps, &path, |_, _| true))
        }
    })
}

/// The middle tokens of a member that can reach into neither the head nor the tail.
fn between_ends<'a>(member: &'a Pattern, Ends { head, tail, .. }: &Ends) -> &'a [Node] {
    let (first, middle, last) = split(&member.steps);
    let mut free = first.len();
    let in_head = node::tokens(middle).map_while(|token| {
        let start = (free..head.len()).find(|&start| agree(head[start..].iter().zip(token)))?;
        free = start + token.len();
        Some(token.len())
    });
    let start: usize = in_head.sum();
    let mut free = last.len();
    let in_tail = node::tokens(middle).rev().map_while(|token| {
        let lies = |skip| agree(tail.iter().rev().skip(skip).zip(token.iter().rev()));
        free = (free..tail.len()).find(|&skip| lies(skip))? + token.len();
        Some(token.len())
    });
    middle.get(start..middle.len() - in_tail.sum::<usize>()).unwrap_or_default()
}
