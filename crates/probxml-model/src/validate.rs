//! The rules that every document keeps.

use crate::document::NONE;
use crate::{Document, Fraction, Kind, NodeId};

/// Why the nodes given to a [`Builder`](crate::Builder) are not a p-document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("node {}: {reason}", node.index())]
pub struct BuildError {
    node: NodeId,
    reason: &'static str,
}

impl BuildError {
    pub(crate) fn new(node: NodeId, reason: &'static str) -> Self {
        BuildError { node, reason }
    }

    /// The node at fault.
    pub fn node(&self) -> NodeId {
        self.node
    }
}

#[inline]
fn require(holds: bool, node: NodeId, reason: &'static str) -> Result<(), BuildError> {
    if holds { Ok(()) } else { Err(BuildError::new(node, reason)) }
}

impl Document {
    pub(crate) fn check_shape(&self) -> Result<(), BuildError> {
        let (root, count) = (NodeId::ROOT, self.nodes.len());
        require(count < NONE as usize, root, "the document has 2^32 nodes or more")?;
        let ordinary = self.nodes.first().is_some_and(|node| node.kind == Kind::Element);
        require(ordinary, root, "the root must be an ordinary element")?;
        require(self.subtree_end(root) == count, root, "there is a second root")?;
        let origins = &self.origins;
        let ascend = origins.len() == count && origins.is_sorted_by(|a, b| a < b);
        require(origins.is_empty() || ascend, root, "origins must ascend, one for each node")?;
        let ids_ascend = self.ids.is_sorted_by(|a, b| a.0 < b.0);
        require(ids_ascend, root, "persistent ids must be set once, in document order")?;
        for (id, node) in self.nodes().zip(&self.nodes) {
            let known = node.name == NONE || (node.name as usize) < self.names.len();
            require(known, id, "its name is from another document")?;
            let Some(parent) = self.nodes.get(node.parent as usize) else { continue };
            if node.kind == Kind::Attribute {
                let before = &self.nodes[id.index() - 1];
                let first = node.parent == id.0 - 1
                    || (before.kind == Kind::Attribute && before.parent == node.parent);
                let placed = first && parent.kind == Kind::Element;
                require(placed, id, "attributes must be the first children of an element")?;
                require(node.blanks[0] == 0, id, "a blank cannot stand before an attribute")?;
            }
            match parent.kind {
                Kind::Mux | Kind::Ind => {
                    let probability = self.probabilities.get(node.edge as usize);
                    let valid = probability.is_some_and(|p| *p <= Fraction::ONE);
                    require(valid, id, "it needs a probability from 0 to 1")?;
                }
                Kind::Exp => {}
                Kind::Cond => {
                    require(
                        (node.edge as usize) < self.conditions.len(),
                        id,
                        "it needs a condition",
                    )?;
                }
                Kind::Element | Kind::Attribute | Kind::Text | Kind::Det => {
                    require(node.edge == NONE, id, "its parent takes no probability")?
                }
            }
        }
        Ok(())
    }

    pub(crate) fn check_distributions(&mut self) -> Result<(), BuildError> {
        for node in self.nodes() {
            match self.kind(node) {
                Kind::Mux => {
                    let total = self.children(node).filter_map(|c| self.probability(c)).sum();
                    if exceeds_one(&total, node)? {
                        for child in self.children(node).collect::<Vec<_>>() {
                            let edge = self.nodes[child.index()].edge as usize;
                            scale(&mut self.probabilities[edge], &total);
                        }
                    }
                }
                Kind::Exp => {
                    let ordinals = self.children(node).map(|child| self.nodes[child.index()].edge);
                    let ascend = [0].into_iter().chain(ordinals).chain([NONE]);
                    require(ascend.is_sorted_by(|a, b| a < b), node, "ordinals must ascend")?;
                    let subsets = &mut self.subsets[self.nodes[node.index()].detail as usize];
                    let distinct = subsets.iter().all(|s| s.ordinals.is_sorted_by(|a, b| a < b));
                    require(distinct, node, "a subset lists a child twice")?;
                    let total = subsets.iter().map(|subset| &subset.probability).sum();
                    if exceeds_one(&total, node)? {
                        subsets.iter_mut().for_each(|s| scale(&mut s.probability, &total));
                    }
                }
                Kind::Element
                | Kind::Attribute
                | Kind::Text
                | Kind::Ind
                | Kind::Det
                | Kind::Cond => {}
            }
        }
        Ok(())
    }

    /// Fills in numbers, positions and ordinals of a whole document.
    pub(crate) fn count_places(&mut self) -> Result<(), BuildError> {
        let mut first_with_local = rustc_hash::FxHashMap::default();
        let slots: Vec<usize> = (self.names.iter().enumerate())
            .map(|(index, name)| *first_with_local.entry(&name.local).or_insert(index))
            .collect();
        // For each local name, and last for text: the element counted under, and the count.
        let mut counts = vec![(NONE, 0); slots.len() + 1];
        let (mut number, mut children) = (0, Vec::new());
        self.nodes[0].position = 1;
        for node in self.nodes() {
            if self.kind(node) == Kind::Exp {
                children.clear();
                children.extend(self.children(node));
                for (ordinal, child) in (1..).zip(&children) {
                    self.nodes[child.index()].edge = ordinal;
                }
                let mut listed = self.subsets(node).iter().flat_map(|subset| &subset.ordinals);
                let exist = listed.all(|&ordinal| (1..=children.len() as u32).contains(&ordinal));
                require(exist, node, "a subset lists a child that is not there")?;
            }
            if self.kind(node) != Kind::Element {
                continue;
            }
            number += 1;
            self.nodes[node.index()].detail = number;
            let (mut next, end) = (node.index() + 1, self.subtree_end(node));
            while next < end {
                let child = &mut self.nodes[next];
                next = if child.kind.is_ordinary() { child.end as usize } else { next + 1 };
                let count = match child.kind {
                    Kind::Element => &mut counts[slots[child.name as usize]],
                    Kind::Text => &mut counts[slots.len()],
                    Kind::Attribute
                    | Kind::Mux
                    | Kind::Ind
                    | Kind::Det
                    | Kind::Exp
                    | Kind::Cond => continue,
                };
                *count = (node.0, if count.0 == node.0 { count.1 + 1 } else { 1 });
                child.position = count.1;
            }
        }
        Ok(())
    }
}

impl Fraction {
    /// Whether this sum of exclusive probabilities is at most `1 + 1e-9`, the most that rounding
    /// by the program that wrote them explains.
    #[doc(hidden)]
    pub fn is_valid_total(&self) -> bool {
        Fraction::new(1_000_000_001, 1_000_000_000).is_some_and(|most| *self <= most)
    }
}

fn exceeds_one(total: &Fraction, node: NodeId) -> Result<bool, BuildError> {
    require(total.is_valid_total(), node, "its probabilities sum to more than 1")?;
    Ok(*total > Fraction::ONE)
}

fn scale(probability: &mut Fraction, total: &Fraction) {
    *probability = probability.checked_div(total).unwrap_or(Fraction::ZERO);
}
