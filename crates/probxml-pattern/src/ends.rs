//! The parts of an intersection that every interleaving shares.

use probxml_xpath::Axis;

use crate::mapping::{Facts, Prover};
use crate::node::{self, Node};
use crate::{Pattern, labels};

/// The members' first tokens merged from the root, and their last tokens merged from the output.
pub(crate) struct Ends {
    pub(crate) head: Vec<Node>,
    pub(crate) tail: Vec<Node>,
    /// Whether a member has no `//`. Head and tail are then both the whole path.
    pub(crate) rigid: bool,
}

impl Ends {
    /// `None` if the ends do not fit together, so that the intersection is empty.
    pub(crate) fn of(members: &[Pattern]) -> Option<Ends> {
        let (mut head, mut tail) = (Vec::new(), Vec::new());
        for Pattern { steps } in members {
            overlay(&mut head, steps[..node::rooted_length(steps)].iter())?;
            overlay(&mut tail, steps[node::last_token_start(steps)..].iter().rev())?;
        }
        tail.reverse();
        let mut rigid = members.iter().filter(|member| member.has_fixed_depth()).peekable();
        if rigid.peek().is_none() {
            tail.iter_mut().for_each(|step| step.axis = Axis::Child);
            tail.first_mut()?.axis = Axis::Descendant;
            return Some(Ends { head, tail, rigid: false });
        }
        if head.len() != tail.len() || rigid.any(|member| member.depth() != head.len()) {
            return None;
        }
        overlay(&mut head, tail.iter())?;
        Some(Ends { tail: head.clone(), head, rigid: true })
    }

    /// The member with all that the others ask of the nodes in its first and last token.
    pub(crate) fn strengthen(&self, member: &Pattern) -> Option<Pattern> {
        let mut steps = member.steps.clone();
        let (first, last) = (member.rooted_depth(), member.last_token_depth());
        for (step, shared) in steps.iter_mut().zip(&self.head).take(first) {
            absorb(step, shared)?;
        }
        for (step, shared) in steps.iter_mut().rev().zip(self.tail.iter().rev()).take(last) {
            absorb(step, shared)?;
        }
        Some(Pattern::from_steps(steps))
    }
}

fn overlay<'a>(merged: &mut Vec<Node>, steps: impl Iterator<Item = &'a Node>) -> Option<()> {
    for (index, step) in steps.enumerate() {
        match merged.get_mut(index) {
            Some(node) => absorb(node, step)?,
            None => merged.push(step.clone()),
        }
    }
    Some(())
}

/// Makes `node` ask what `other` asks too. `None` if no node passes both tests.
pub(crate) fn absorb(node: &mut Node, other: &Node) -> Option<()> {
    node.test = labels::meet(&node.test, &other.test)?;
    for condition in &other.conditions {
        if !Prover::default().implies(Facts::of(node), condition) {
            node.conditions.push(condition.clone());
        }
    }
    Some(())
}
