//! The nodes along an axis, with every choice taken as present.

use std::iter::successors;
use std::rc::Rc;

use probxml_lineage::Formula;
use probxml_model::{Document, Kind, NodeId};

use super::{Result, Writer};
use crate::lineage::{Node, Selected};
use crate::ordered::syntax::Axis;

/// The indexes of the nodes below a node.
fn inside(document: &Document, node: Node) -> std::ops::Range<usize> {
    node.map_or(0..document.node_count(), |node| node.index() + 1..document.subtree_end(node))
}

/// The topmost ordinary nodes among those with these indexes.
fn rightwards(
    document: &Document,
    mut range: std::ops::Range<usize>,
) -> impl Iterator<Item = NodeId> {
    std::iter::from_fn(move || {
        let node =
            range.by_ref().map(NodeId::from_index).find(|&n| document.kind(n).is_ordinary())?;
        range.start = document.subtree_end(node);
        Some(node)
    })
}

fn previous_sibling(document: &Document, node: NodeId) -> Option<NodeId> {
    let parent = document.parent_element(node)?;
    let mut before = (parent.index() + 1..node.index()).rev().map(NodeId::from_index);
    let last = before.find(|&node| document.kind(node).is_ordinary())?;
    successors(Some(last), |&node| document.parent_element(node).filter(|&above| above != parent))
        .last()
}

impl Writer<'_, '_> {
    fn matches(&self, test: Option<usize>, node: Node) -> bool {
        let document = self.document;
        test.is_none_or(|test| {
            let test = &self.syntax.tests[test];
            node.is_some_and(|n| self.prefixes.matches(test, document.kind(n), document.name(n)))
        })
    }

    fn list(&mut self, test: Option<usize>) -> Rc<[NodeId]> {
        if !self.lists.contains_key(&test) {
            let passes = |&node: &NodeId| {
                self.document.kind(node).is_ordinary() && self.matches(test, Some(node))
            };
            self.lists.insert(test, self.document.nodes().filter(passes).collect());
        }
        self.lists[&test].clone()
    }

    /// The nodes that pass the test, nearest first, until `wants_more` has seen enough.
    pub(super) fn along(
        &mut self,
        axis: Axis,
        test: Option<usize>,
        from: Node,
        mut wants_more: impl FnMut(&mut Self, Node) -> Result<bool>,
    ) -> Result<Vec<Node>> {
        use Axis::*;
        let (document, below) = (self.document, inside(self.document, from));
        let is_far = matches!(axis, Descendant | DescendantOrSelf | Following | Preceding);
        let list = is_far.then(|| self.list(test));
        let list = list.as_deref().unwrap_or_default();
        let at = |index: usize| list.partition_point(|node| node.index() < index);
        let parent = |node: &Node| node.map(|node| document.parent_element(node));
        let sibling = from.filter(|&node| document.kind(node) != Kind::Attribute);
        let mut found = Vec::new();
        let mut take = |nodes: &mut dyn Iterator<Item = Node>| {
            for node in nodes {
                self.spend(1)?;
                if self.matches(test, node) {
                    found.push(node);
                    if !wants_more(self, node)? {
                        break;
                    }
                }
            }
            Result::Ok(())
        };
        match axis {
            Itself => take(&mut [from].into_iter()),
            Child => take(&mut rightwards(document, below).map(Some)),
            Descendant | DescendantOrSelf => {
                let descendants = list[at(below.start)..at(below.end)].iter().copied().map(Some);
                take(&mut (axis == DescendantOrSelf).then_some(from).into_iter().chain(descendants))
            }
            Parent => take(&mut parent(&from).into_iter()),
            Ancestor => take(&mut successors(parent(&from), parent)),
            AncestorOrSelf => take(&mut successors(Some(from), parent)),
            FollowingSibling => {
                let end = parent(&sibling).map_or(0, |parent| inside(document, parent).end);
                take(&mut rightwards(document, below.end..end).map(Some))
            }
            PrecedingSibling => {
                take(&mut successors(sibling, |&n| previous_sibling(document, n)).skip(1).map(Some))
            }
            Following => take(&mut list[at(below.end)..].iter().copied().map(Some)),
            Preceding => {
                let own = below.start.saturating_sub(1);
                let earlier = list[..at(own)].iter().rev().copied();
                take(&mut earlier.filter(|&node| document.subtree_end(node) <= own).map(Some))
            }
        }?;
        Ok(found)
    }

    /// The descendants of all of `from` in one sweep, however those nest.
    pub(super) fn below(
        &mut self,
        from: &[(Node, Formula)],
        test: Option<usize>,
        or_self: bool,
    ) -> Result<Selected> {
        let (document, list) = (self.document, self.list(test));
        let top = from.first().filter(|first| or_self && first.0.is_none() && test.is_none());
        let (mut reached, mut from, mut rest) =
            (Vec::from_iter(top.copied()), from.iter().peekable(), &list[..]);
        // The nodes of `from` above this place: where each ends, and that it or a higher one is selected.
        let mut open: Vec<(usize, Formula)> = Vec::new();
        loop {
            if open.is_empty() {
                let Some(next) = from.peek() else { return Ok(reached) };
                rest = &rest[rest.partition_point(|&node| Some(node) < next.0)..];
            }
            let Some(&node) = rest.split_off_first() else { return Ok(reached) };
            while let Some(&(above, formula)) =
                from.next_if(|f| f.0 < Some(node) || (or_self && f.0 == Some(node)))
            {
                let range = inside(document, above);
                while open.pop_if(|outer| outer.0 < range.start).is_some() {}
                let outer = open.last().map_or(Formula::FALSE, |outer| outer.1);
                open.push((range.end, self.choices.circuit.or([outer, formula])));
            }
            while open.pop_if(|outer| outer.0 <= node.index()).is_some() {}
            reached.extend(open.last().map(|outer| (Some(node), outer.1)));
            self.spend(1)?;
        }
    }
}
