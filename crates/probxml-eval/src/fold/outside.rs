//! The way back down, which weighs every node as the marked one in a single pass.
//!
//! The *outside weight* of a node's summary is the weight of all the ways in which the rest of the
//! document keeps the node and, if its subtree has that summary, makes the whole accepted. This is
//! the inside-outside algorithm of grammars, or the backward pass of automatic differentiation.
//!
//! Among siblings, the weight of each prefix is known from the way up. Going from right to left
//! gives each prefix's outside weight, and a child's follows from the prefix before it and the
//! outside weight after it. Nothing is divided, and the cost is that of the way up.

use probxml_model::{Kind, NodeId};

use super::parts::{self, Part};
use super::prefixes::Prefixes;
use super::{Analysis, Distribution, Fold, Key};
use crate::choices::{ChoiceId, Conditionals};
use crate::mass::Mass;
use crate::{EvalError, Semiring};

/// What a pass down finds.
pub(super) struct Descent<W> {
    /// Whether the pass is about marked summaries. If not, it is about unmarked ones, and choices.
    is_marked: bool,
    /// By entry of the fold.
    outside: Vec<W>,
    pub(super) marginals: Vec<(NodeId, W)>,
    /// For each outcome of a choice: the weight of reaching the choice and being accepted, if the
    /// choice falls that way.
    pub(super) choices: Conditionals<W>,
}

impl<A: Analysis, W: Semiring> Fold<'_, A, W> {
    /// For each node in document order: the weight of the worlds that have the node, and whose
    /// summary `accepts` accepts when that node is [marked](Analysis::marked). Nodes with weight
    /// zero are left out. All nodes together cost about as much as the fold did.
    pub fn marginals(
        &mut self,
        accepts: impl FnMut(&mut A, &A::Summary) -> bool,
    ) -> Result<Vec<(NodeId, W)>, EvalError> {
        Ok(self.descend(&[(NodeId::ROOT, W::one())], true, accepts)?.marginals)
    }

    /// The weighted sum of the marginals in the subtrees of several ordinary nodes, each taken as a
    /// document of its own.
    pub(crate) fn marginals_from(
        &mut self,
        roots: &[(NodeId, W)],
        accepts: impl FnMut(&mut A, &A::Summary) -> bool,
    ) -> Result<Vec<(NodeId, W)>, EvalError> {
        Ok(self.descend(roots, true, accepts)?.marginals)
    }

    pub(super) fn descend(
        &mut self,
        roots: &[(NodeId, W)],
        is_marked: bool,
        mut accepts: impl FnMut(&mut A, &A::Summary) -> bool,
    ) -> Result<Descent<W>, EvalError> {
        let outside = vec![W::zero(); self.entries.len()];
        let (marginals, choices) = Default::default();
        let mut descent = Descent { is_marked, outside, marginals, choices };
        for (root, weight) in roots {
            for entry in self.range(*root) {
                let key = &self.entries[entry].0;
                if key.1 == is_marked && accepts(&mut self.analysis, &key.0) {
                    descent.outside[entry] = weight.clone();
                }
            }
        }
        self.combined = 0;
        for node in self.document.nodes() {
            probxml_model::interrupt::checkpoint();
            let range = self.range(node);
            // A node with a single summary holds no choice that matters.
            if is_marked || range.len() > 1 {
                let mut outside = Mass::new();
                range.for_each(|e| {
                    outside.add(self.entries[e].0.clone(), descent.outside[e].clone())
                });
                self.check(&outside)?;
                if !outside.is_empty() {
                    self.visit(node, &outside, &mut descent)?;
                }
            }
        }
        self.analysis.check().map(|()| descent)
    }

    /// Hands the outside weights of a node on to its children.
    fn visit(
        &mut self,
        node: NodeId,
        outside: &Distribution<A, W>,
        descent: &mut Descent<W>,
    ) -> Result<(), EvalError> {
        let document = self.document;
        let of = |key: &Key<A>| outside.get(key).cloned().unwrap_or_else(W::zero);
        if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
            let mut by_outcome = Vec::new();
            for outcome in document.outcomes(node) {
                let (parts, chance) = (parts::kept_by(&outcome), W::of(outcome.probability()));
                let prefixes = self.prefixes(node, &parts)?;
                let whole = prefixes.longest();
                by_outcome
                    .push(whole.iter().fold(W::zero(), |sum, (k, w)| sum.plus(&w.times(&of(k)))));
                let after = whole.iter().map(|(key, _)| of(key).times(&chance)).collect();
                self.go_back(prefixes, after, descent)?;
            }
            if !descent.is_marked {
                descent.choices.insert((node, None), by_outcome);
            }
            return Ok(());
        }
        let parts = parts::inside(document, node);
        let prefixes = self.prefixes(node, &parts)?;
        let (mut after, mut marginal) = (Vec::new(), W::zero());
        for (key @ (summary, is_marked), weight) in prefixes.longest().iter() {
            if !document.kind(node).is_ordinary() {
                after.push(of(key));
                continue;
            }
            after.push(of(&(self.analysis.node(document, node, summary), *is_marked)));
            if descent.is_marked
                && !is_marked
                && let Some(marked) = self.analysis.marked(document, node, summary)
            {
                marginal = marginal.plus(&weight.times(&of(&(marked, true))));
            }
        }
        if !marginal.is_zero() {
            descent.marginals.push((node, marginal));
        }
        self.go_back(prefixes, after, descent)
    }

    /// Goes through the parts from right to left. `after` has the outside weight of each summary of
    /// the longest prefix.
    fn go_back(
        &mut self,
        mut prefixes: Prefixes<'_, A, W>,
        mut after: Vec<W>,
        descent: &mut Descent<W>,
    ) -> Result<(), EvalError> {
        while !after.iter().all(W::is_zero)
            && let Some((part, longer)) = self.pop_part(&mut prefixes)?
        {
            let (part, shorter) = (&part, prefixes.longest());
            let (variants, mut before) = (self.variants(part), vec![W::zero(); shorter.len()]);
            let (mut if_kept, mut if_dropped) = (W::zero(), W::zero());
            for variant in &variants {
                probxml_model::interrupt::checkpoint();
                let mut outside = W::zero();
                for ((key, weight), before) in shorter.iter().zip(&mut before) {
                    if (key.1 || variant.key.1) != descent.is_marked {
                        continue;
                    }
                    let joined = self.join(key, &variant.key);
                    let Some(at) = joined.and_then(|key| longer.position(&key)) else { continue };
                    if key.1 == descent.is_marked {
                        *before = before.plus(&variant.weight.times(&after[at]));
                    }
                    if variant.key.1 == descent.is_marked {
                        outside = outside.plus(&weight.times(&after[at]));
                    }
                }
                if let (Some(entry), Part::Child { chance, .. }) = (variant.entry, part) {
                    if_kept = if_kept.plus(&outside.times(&self.entries[entry].1));
                    let share = outside.times(&chance.map_or_else(W::one, W::of));
                    descent.outside[entry] = descent.outside[entry].plus(&share);
                } else {
                    if_dropped = outside;
                }
            }
            if let Some(choice) = self.choice_of(part).filter(|_| !descent.is_marked) {
                descent.choices.insert(choice, vec![if_kept, if_dropped]);
            }
            if before.iter().any(|weight| weight.bits() > self.options.fraction_bits) {
                return Err(EvalError::FractionSize(self.options.fraction_bits));
            }
            after = before;
        }
        Ok(())
    }

    fn choice_of(&self, part: &Part<'_>) -> Option<ChoiceId> {
        let Part::Child { node, chance: Some(_) } = *part else { return None };
        Some((self.document.parent(node)?, Some(node)))
    }
}
