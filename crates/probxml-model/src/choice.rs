//! The independent random choices that a document makes.

use crate::{Document, Fraction, Kind, NodeId};

/// One way that a choice can fall.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    probability: Fraction,
    kept: Vec<NodeId>,
}

impl Outcome {
    /// The probability of this outcome, which is above 0.
    pub fn probability(&self) -> &Fraction {
        &self.probability
    }

    /// The children that it keeps, in document order.
    pub fn kept(&self) -> &[NodeId] {
        &self.kept
    }
}

impl Document {
    /// The outcomes of the one choice that a `mux` or `exp` node makes, ending with the one that
    /// keeps nothing. They sum to 1. Other nodes have none: an `ind` makes a choice for each child.
    pub fn outcomes(&self, node: NodeId) -> Vec<Outcome> {
        let mut outcomes: Vec<Outcome> = match self.kind(node) {
            Kind::Mux => (self.children(node))
                .filter_map(|child| Some((self.probability(child)?.clone(), vec![child])))
                .map(|(probability, kept)| Outcome { probability, kept })
                .collect(),
            Kind::Exp => {
                let children: Vec<NodeId> = self.children(node).collect();
                let find = |&ordinal: &u32| {
                    let found = children.binary_search_by_key(&Some(ordinal), |&c| self.ordinal(c));
                    found.ok().map(|index| children[index])
                };
                (self.subsets(node).iter())
                    .map(|subset| Outcome {
                        probability: subset.probability.clone(),
                        kept: subset.ordinals.iter().filter_map(find).collect(),
                    })
                    .collect()
            }
            Kind::Element | Kind::Attribute | Kind::Text | Kind::Ind | Kind::Det | Kind::Cond => {
                return Vec::new();
            }
        };
        let rest = outcomes.iter().map(Outcome::probability).sum::<Fraction>().complement();
        outcomes.push(Outcome { probability: rest, kept: Vec::new() });
        outcomes.retain(|outcome| !outcome.probability.is_zero());
        outcomes
    }
}
