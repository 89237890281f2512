//! Joins and counts by their definitions, on one world.

use std::collections::BTreeSet;

use probxml_model::{Kind, NodeId};
use probxml_xpath::{Axis, Comparison, Literal, Operand, ValueTest};

use super::Walk;
use crate::values::{attribute_passes, normalize_space};

impl Walk<'_> {
    /// Every pair of values is tried.
    pub(super) fn joins(
        &self,
        from: Option<NodeId>,
        left: &[Operand],
        comparison: Comparison,
        right: &[Operand],
    ) -> bool {
        let left = self.values(from, left);
        self.values(from, right).into_iter().any(|other| {
            let test = ValueTest::Compare(comparison, Literal::String(other));
            left.iter().any(|value| attribute_passes(value, &test))
        })
    }

    pub(super) fn counts(
        &self,
        from: Option<NodeId>,
        nodes: &[Operand],
        comparison: Comparison,
        number: f64,
    ) -> bool {
        let test = ValueTest::Compare(comparison, Literal::Number(number));
        attribute_passes(&self.union(from, nodes).len().to_string(), &test)
    }

    fn union(&self, from: Option<NodeId>, operands: &[Operand]) -> BTreeSet<Option<NodeId>> {
        let each = |o: &Operand| self.ordered_path(from.filter(|_| !o.is_absolute()), o.path());
        operands.iter().flat_map(each).collect()
    }

    fn values(&self, from: Option<NodeId>, operands: &[Operand]) -> Vec<String> {
        let document = self.document;
        let own_text =
            |node| self.below(node, Axis::Child).filter(|&n| document.kind(n) == Kind::Text);
        let nodes =
            self.union(from, operands).into_iter().flat_map(|n| n.into_iter().chain(own_text(n)));
        let value = |node| match document.kind(node) {
            Kind::Text => document.value(node).map(normalize_space),
            _ => document.value(node).map(str::to_owned),
        };
        nodes.filter_map(value).collect()
    }
}
