//! A node's children as independent factors.

use probxml_model::{Document, Fraction, Kind, NodeId};

use super::{Distribution, Mass, Slot};
use crate::automaton::{State, Worker};
use crate::error::Bounded;
use crate::weight::Weight;

/// A subtree whose existence and state are independent of its fellow factors.
#[derive(Clone, Copy)]
pub(crate) struct Factor<'a> {
    pub(crate) node: NodeId,
    /// The probability that it is kept, if it is the child of an `ind`.
    pub(crate) chance: Option<&'a Fraction>,
}

impl Factor<'_> {
    pub(crate) fn certain(node: NodeId) -> Self {
        Factor { node, chance: None }
    }
}

/// Whether a node is a `det` or `ind` that surely exists if its parent does. Its children then
/// count as factors of the parent, and it needs no distribution of its own.
#[inline]
pub(crate) fn is_transparent(document: &Document, node: NodeId) -> bool {
    matches!(document.kind(node), Kind::Det | Kind::Ind)
        && (document.parent(node))
            .is_some_and(|parent| matches!(document.kind(parent), Kind::Element | Kind::Det))
}

/// The slots of a range of nodes.
pub(crate) struct Slots<'a, W> {
    document: &'a Document,
    slots: &'a [Slot<W>],
    first: usize,
}

impl<W> Clone for Slots<'_, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<W> Copy for Slots<'_, W> {}

impl<'a, W: Weight> Slots<'a, W> {
    pub(super) fn new(document: &'a Document, slots: &'a [Slot<W>], first: usize) -> Self {
        Slots { document, slots, first }
    }

    #[inline]
    pub(crate) fn get(self, node: NodeId) -> &'a Slot<W> {
        &self.slots[node.index() - self.first]
    }

    /// The factors below an element, `det` or `ind`.
    #[inline]
    pub(crate) fn factors(self, node: NodeId) -> impl Iterator<Item = Factor<'a>> + Clone {
        let document = self.document;
        let (mut next, end) = (node.index() + 1, document.subtree_end(node));
        std::iter::from_fn(move || {
            while next < end && is_transparent(document, NodeId::from_index(next)) {
                next += 1;
            }
            let node = (next < end).then_some(NodeId::from_index(next))?;
            next = document.subtree_end(node);
            Some(Factor { node, chance: document.probability(node) })
        })
    }

    /// Whether a factor can be left out of a product.
    #[inline]
    pub(crate) fn is_silent(self, factor: Factor<'_>) -> bool {
        self.get(factor.node).is_silent() && (W::SUMS_TO_ONE || factor.chance.is_none())
    }

    /// Adds the distribution of a node's state, times `weight`.
    #[inline]
    pub(crate) fn add_states(self, node: NodeId, weight: W, into: &mut Mass<State, W>) {
        match &self.get(node).states {
            Distribution::Certain(state) => into.add(*state, weight),
            Distribution::Mixed(states) => into.add_scaled(states, &weight),
        }
    }

    /// The distribution of a factor's state, which is empty if the factor is dropped.
    #[inline]
    pub(crate) fn states(self, factor: Factor<'_>) -> Mass<State, W> {
        let mut states = Mass::new();
        self.add_states(factor.node, factor.chance.map_or(W::one(), W::of), &mut states);
        if let Some(chance) = factor.chance {
            states.add(State::EMPTY, W::of(&chance.complement()));
        }
        states
    }

    /// `others` and the steps that can hold for the node.
    #[inline]
    pub(crate) fn possible(
        self,
        worker: &mut Worker<'_>,
        node: NodeId,
        others: State,
    ) -> Bounded<State> {
        match &self.get(node).states {
            Distribution::Certain(state) => worker.union(others, *state),
            Distribution::Mixed(states) => {
                states.iter().try_fold(others, |all, (state, _)| worker.union(all, *state))
            }
        }
    }
}
