//! The weight of acceptance under each outcome of each choice, for explanations.

use std::collections::BTreeMap;

use probxml_model::{Kind, NodeId};

use super::{Factor, Measure, Scope};
use crate::automaton::Residual;
use crate::choices::{ChoiceId, Conditionals, outcomes, weight_without_child};
use crate::error::Bounded;
use crate::weight::Weight;

impl<W: Weight> Scope<'_, W> {
    /// A down pass to every choice. Here a measure also holds, under [`Residual::TRUE`], the weight
    /// of the accepted worlds that do not reach the node.
    pub(crate) fn conditionals(&mut self) -> Bounded<Conditionals<W>> {
        let (document, slots) = (self.run.document, self.slots);
        let mut found = Conditionals::new();
        let mut pending = vec![(NodeId::ROOT, self.start()?)];
        while let Some((node, mut measure)) = pending.pop() {
            probxml_model::interrupt::checkpoint();
            if slots.get(node).is_certain() || measure.is_empty() {
                continue;
            }
            if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
                let id = (node, None);
                found.insert(id, self.split(id, &measure, &mut pending)?);
                continue;
            }
            if document.kind(node) == Kind::Element {
                measure = self.enter(&measure, node, self.run.is_answer(node))?;
            }
            let mut shares = Vec::new();
            let give = |factor, share: &Measure<W>| shares.push((factor, share.clone()));
            self.spread(measure, slots.factors(node), |factor| !slots.is_silent(factor), give)?;
            for (Factor { node: child, chance }, share) in shares {
                match document.parent(child).filter(|_| chance.is_some()) {
                    Some(ind) => {
                        let id = (ind, Some(child));
                        found.insert(id, self.split(id, &share, &mut pending)?);
                    }
                    None => pending.push((child, share)),
                }
            }
        }
        Ok(found)
    }

    /// The weight of acceptance under each outcome of a choice. Its children go on the stack.
    fn split(
        &mut self,
        id: ChoiceId,
        measure: &Measure<W>,
        pending: &mut Vec<(NodeId, Measure<W>)>,
    ) -> Bounded<Vec<W>> {
        let slots = self.slots;
        let (outcomes, mut values) = (outcomes(self.run.document, id), Vec::new());
        let mut children = BTreeMap::<NodeId, Measure<W>>::new();
        for (chance, kept) in &outcomes {
            let (chance, kept) = (W::of(chance), kept.iter().copied().map(Factor::certain));
            values.push(self.settle(measure.clone(), &kept.clone().collect::<Vec<_>>())?);
            let is_wanted = |child: Factor<'_>| !slots.get(child.node).is_certain();
            self.spread(measure.clone(), kept, is_wanted, |child, share| {
                children.entry(child.node).or_insert_with(Measure::new).add_scaled(share, &chance);
            })?;
        }
        for (child, absent) in weight_without_child(&outcomes, &values) {
            if let Some(mut measure) = children.remove(&child) {
                measure.add(Residual::TRUE, absent);
                pending.push((child, measure));
            }
        }
        Ok(values)
    }
}
