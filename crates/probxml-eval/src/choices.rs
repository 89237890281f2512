//! The random choices of a document, as explanations name them.

use std::collections::BTreeMap;

use probxml_model::{Document, Fraction, NodeId};

use crate::Semiring;

/// A choice: its node, and for an `ind` the child.
pub(crate) type ChoiceId = (NodeId, Option<NodeId>);

/// For each choice that can matter, the weight of acceptance under each of its [`outcomes`].
pub(crate) type Conditionals<W> = BTreeMap<ChoiceId, Vec<W>>;

/// The probability of each outcome, and the children that it keeps.
pub(crate) fn outcomes(
    document: &Document,
    (node, child): ChoiceId,
) -> Vec<(Fraction, Vec<NodeId>)> {
    match child.and_then(|child| Some((child, document.probability(child)?))) {
        Some((child, p)) => vec![(p.clone(), vec![child]), (p.complement(), Vec::new())],
        None => (document.outcomes(node).iter())
            .map(|outcome| (outcome.probability().clone(), outcome.kept().to_vec()))
            .collect(),
    }
}

/// For each child that some outcome keeps: the sum, over the outcomes that drop it, of the outcome's
/// probability times its value. Running sums from both ends keep this linear for a wide `mux`.
pub(crate) fn weight_without_child<W: Semiring>(
    outcomes: &[(Fraction, Vec<NodeId>)],
    values: &[W],
) -> Vec<(NodeId, W)> {
    let (mut weighted, mut keeping) = (Vec::new(), BTreeMap::<NodeId, Vec<usize>>::new());
    for (index, ((chance, kept), value)) in outcomes.iter().zip(values).enumerate() {
        weighted.push(value.times(&W::of(chance)));
        kept.iter().for_each(|&child| keeping.entry(child).or_default().push(index));
    }
    let (before, after) = (running_sums(weighted.iter()), running_sums(weighted.iter().rev()));
    let without = |(child, keeping): (NodeId, Vec<usize>)| {
        let (first, last) = (keeping[0], keeping[keeping.len() - 1]);
        let around = before[first].plus(&after[weighted.len() - 1 - last]);
        let between = keeping.windows(2).flat_map(|pair| &weighted[pair[0] + 1..pair[1]]);
        (child, between.fold(around, |sum, weight| sum.plus(weight)))
    };
    keeping.into_iter().map(without).collect()
}

/// The sums of the first 0, 1, 2, … weights.
fn running_sums<'a, W: Semiring + 'a>(weights: impl Iterator<Item = &'a W>) -> Vec<W> {
    let mut sums = vec![W::zero()];
    weights.for_each(|weight| sums.push(weight.plus(&sums[sums.len() - 1])));
    sums
}
