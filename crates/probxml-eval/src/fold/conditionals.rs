//! The weight of acceptance under each outcome of each choice, for explanations.

use probxml_model::NodeId;

use super::{Analysis, Fold};
use crate::choices::{Conditionals, outcomes, weight_without_child};
use crate::{EvalError, Semiring};

impl<A: Analysis, W: Semiring> Fold<'_, A, W> {
    /// The pass down weighs the accepted worlds that reach each choice. Those that do not reach it
    /// count for all its outcomes alike. They are added up from the choices above, and not found by
    /// subtracting from the total.
    pub(crate) fn conditionals(
        &mut self,
        accepts: impl FnMut(&mut A, &A::Summary) -> bool,
    ) -> Result<Conditionals<W>, EvalError> {
        let document = self.document;
        let mut choices = self.descend(&[(NodeId::ROOT, W::one())], false, accepts)?.choices;
        // By node: the weight of the accepted worlds that lack it. Its parent's is added on arrival.
        let mut absent = vec![W::zero(); document.node_count()];
        for node in document.nodes() {
            probxml_model::interrupt::checkpoint();
            if let Some(parent) = document.parent(node) {
                absent[node.index()] = absent[node.index()].plus(&absent[parent.index()]);
            }
            let own = (node, None)..(NodeId::from_index(node.index() + 1), None);
            for (&id, by_outcome) in choices.range_mut(own) {
                for (child, weight) in weight_without_child(&outcomes(document, id), by_outcome) {
                    absent[child.index()] = weight;
                }
                by_outcome
                    .iter_mut()
                    .for_each(|weight| *weight = weight.plus(&absent[node.index()]));
            }
        }
        Ok(choices)
    }
}
