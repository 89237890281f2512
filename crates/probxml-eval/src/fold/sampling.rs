//! One run of the document, picked on the way back down.
//!
//! The root picks an accepted summary. Each node then picks summaries for its parts that produce its
//! own, from right to left, in proportion to the weights of the way up.

use fastrand::Rng;
use probxml_model::{Kind, NodeId};

use super::parts::{self, Part};
use super::{Analysis, Distribution, Fold, Key};
use crate::trace::{Trace, pick};
use crate::weight::Weight;
use crate::{EvalError, Semiring};

struct Picker<'r> {
    /// `None` picks the heaviest option.
    rng: Option<&'r mut Rng>,
    trace: Trace,
    /// Nodes that exist, each with the entry that it must produce.
    pending: Vec<(NodeId, usize)>,
}

impl<A: Analysis, W: Semiring> Fold<'_, A, W> {
    /// One accepted run. There must be one.
    pub(crate) fn trace(
        &mut self,
        rng: Option<&mut Rng>,
        mut accepts: impl FnMut(&mut A, &A::Summary) -> bool,
    ) -> Result<Trace, EvalError>
    where
        W: Weight,
    {
        let mut picker = Picker { rng, trace: Trace::new(self.document), pending: Vec::new() };
        let accepted = self.range(NodeId::ROOT).filter_map(|entry| {
            let ((summary, is_marked), weight) = &self.entries[entry];
            (!is_marked && accepts(&mut self.analysis, summary)).then(|| (entry, weight.clone()))
        });
        picker.pending.extend(pick(&mut picker.rng, accepted).map(|entry| (NodeId::ROOT, entry)));
        while let Some((node, entry)) = picker.pending.pop() {
            probxml_model::interrupt::checkpoint();
            // These products were counted on the way up, and any number of samples may repeat them.
            self.combined = 0;
            picker.trace.kept[node.index()] = true;
            self.pick_content(node, self.entries[entry].0.clone(), &mut picker)?;
        }
        self.analysis.check().map(|()| picker.trace)
    }

    fn pick_content(
        &mut self,
        node: NodeId,
        mut wanted: Key<A>,
        picker: &mut Picker<'_>,
    ) -> Result<(), EvalError>
    where
        W: Weight,
    {
        let document = self.document;
        let parts = if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
            let mut options = Vec::new();
            for outcome in document.outcomes(node) {
                let kept = self.product(node, &parts::kept_by(&outcome))?;
                let chance = W::of(outcome.probability());
                options.extend(kept.get(&wanted).map(|weight| (outcome, weight.times(&chance))));
            }
            let Some(outcome) = pick(&mut picker.rng, options) else { return Ok(()) };
            picker.trace.chances.push(outcome.probability().clone());
            parts::kept_by(&outcome)
        } else {
            parts::inside(document, node)
        };
        let mut prefixes = self.prefixes(node, &parts)?;
        if document.kind(node).is_ordinary() {
            let producing = prefixes.longest().iter().filter(|((summary, is_marked), _)| {
                !is_marked && self.analysis.node(document, node, summary) == wanted.0
            });
            wanted = pick(&mut picker.rng, producing.cloned()).unwrap_or(wanted);
        }
        while let Some((part, _)) = self.pop_part(&mut prefixes)? {
            wanted = self.pick_part(&part, prefixes.longest(), wanted, picker);
        }
        Ok(())
    }

    /// Settles the last part of a prefix, and returns the summary that the others must then have.
    fn pick_part(
        &mut self,
        part: &Part<'_>,
        before: &Distribution<A, W>,
        wanted: Key<A>,
        picker: &mut Picker<'_>,
    ) -> Key<A>
    where
        W: Weight,
    {
        let mut options = Vec::new();
        for variant in self.variants(part) {
            for (key, weight) in before.iter() {
                if self.join(key, &variant.key).as_ref() == Some(&wanted) {
                    options.push(((key, variant.entry), weight.times(&variant.weight)));
                }
            }
        }
        let Some((earlier, entry)) = pick(&mut picker.rng, options) else { return wanted };
        if let Part::Child { node, chance } = *part {
            picker.trace.settle(chance, entry.is_some());
            picker.pending.extend(entry.map(|entry| (node, entry)));
        }
        earlier.clone()
    }
}
