//! Joins on values.
//!
//! One side is sorted by value, with one formula for each: "some node here has it". The other side
//! looks its values up. A side that starts at the document node, or climbs with `..`, is the same
//! for many nodes and is sorted once. So `//a[@k = //b/@k]` takes no work for each pair.

use std::borrow::Cow;
use std::cmp::Ordering;

use probxml_lineage::{Circuit, Formula};
use probxml_model::Kind;
use probxml_xpath::{Comparison, ValueTest};
use rustc_hash::FxHashMap;

use super::{Memo, Result, Writer, key};
use crate::lineage::{Node, Selected};
use crate::ordered::syntax::{Axis, Operand, Step};

/// By side.
pub(super) type Indexes<'d> = FxHashMap<Memo, Index<'d>>;

/// `=` and `!=` compare strings, and the others numbers.
#[derive(PartialEq, PartialOrd)]
enum Value<'d> {
    Text(Cow<'d, str>),
    Number(f64),
}

pub(super) struct Index<'d> {
    /// Ascending, each with the formula that some node has it.
    values: Vec<(Value<'d>, Formula)>,
    /// That some node has one of the first 0, 1, 2, … values, and one of the last. They grow as asked.
    from_start: Vec<Formula>,
    from_end: Vec<Formula>,
}

impl Index<'_> {
    /// That `value` compares so with some node's.
    fn find(
        &mut self,
        value: &Value<'_>,
        comparison: Comparison,
        circuit: &mut Circuit,
    ) -> Formula {
        let lower = self.values.partition_point(|(own, _)| own < value);
        let equal = self.values.get(lower).filter(|(own, _)| own == value).map(|entry| entry.1);
        let not_higher = lower + usize::from(equal.is_some());
        let (first, after) = match comparison {
            Comparison::Equal => return equal.unwrap_or(Formula::FALSE),
            Comparison::NotEqual => (lower, not_higher),
            Comparison::Greater => (lower, self.values.len()),
            Comparison::GreaterOrEqual => (not_higher, self.values.len()),
            Comparison::Less => (0, not_higher),
            Comparison::LessOrEqual => (0, lower),
        };
        let last = self.values.len() - after;
        while let Some(next) = self.values[..first].get(self.from_start.len() - 1) {
            self.from_start.push(circuit.or([self.from_start[self.from_start.len() - 1], next.1]));
        }
        while self.from_end.len() <= last {
            let next = self.values[self.values.len() - self.from_end.len()].1;
            self.from_end.push(circuit.or([self.from_end[self.from_end.len() - 1], next]));
        }
        circuit.or([self.from_start[first], self.from_end[last]])
    }
}

/// How many times a path begins with a bare `..`.
pub(super) fn leading_parents(steps: &[Step]) -> usize {
    let is_bare = |step: &&Step| {
        step.axis == Axis::Parent && step.test.is_none() && step.predicates.is_empty()
    };
    steps.iter().take_while(is_bare).count()
}

impl<'d> Writer<'_, 'd> {
    /// The node so many levels up, and that number; or this one and 0, if there is none.
    pub(super) fn climb(&self, node: Node, levels: usize) -> (Node, usize) {
        let parent = |node: &Node| node.map(|node| self.document.parent_element(node));
        let above = std::iter::successors(Some(node), parent).nth(levels);
        above.map_or((node, 0), |above| (above, levels))
    }

    /// The highest node that all the operands go through, and the steps that lead there.
    pub(super) fn anchor(&self, operands: &[Operand], node: Node) -> (Node, usize) {
        let relative = operands.iter().filter(|operand| !operand.is_absolute);
        let levels = relative.map(|operand| leading_parents(&operand.steps)).min();
        levels.map_or((None, 0), |levels| self.climb(node, levels))
    }

    /// The union of the operands, from their [anchor](Self::anchor).
    pub(super) fn operands(
        &mut self,
        operands: &[Operand],
        anchor: Node,
        climbed: usize,
    ) -> Result<Selected> {
        let mut all = Vec::new();
        for Operand { is_absolute, steps } in operands {
            all.extend(if *is_absolute {
                self.path(steps, None)?
            } else {
                self.path(&steps[climbed..], anchor)?
            });
        }
        Ok(self.merged(all))
    }

    pub(super) fn join(
        &mut self,
        left: &[Operand],
        comparison: Comparison,
        right: &[Operand],
        node: Node,
    ) -> Result<Formula> {
        let (near, far) = (self.anchor(left, node), self.anchor(right, node));
        if near.0 < far.0 {
            return self.join(right, comparison.mirrored(), left, node);
        }
        let is_numeric = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let (place, memo) = ((key(right), far.1, far.0), (key(left), near.1, near.0));
        // Where the nearer side climbs too, the whole join is the same for many nodes.
        let is_shared = near.0 != node;
        if let Some(&known) = self.known.get(&memo).filter(|_| is_shared) {
            return Ok(known);
        }
        let own = self.index(left, near, is_numeric)?;
        if own.values.is_empty() {
            return Ok(Formula::FALSE);
        }
        let mut theirs = match self.indexes.remove(&place) {
            Some(index) => index,
            None => self.index(right, far, is_numeric)?,
        };
        let circuit = &mut self.choices.circuit;
        let pairs = own.values.iter().map(|(value, is_here)| {
            let is_there = theirs.find(value, comparison, circuit);
            circuit.and([*is_here, is_there])
        });
        let pairs: Vec<Formula> = pairs.collect();
        let formula = circuit.or(pairs);
        self.indexes.extend((far.0 != node).then_some((place, theirs)));
        self.known.extend(is_shared.then_some((memo, formula)));
        Ok(formula)
    }

    fn index(
        &mut self,
        side: &[Operand],
        (anchor, climbed): (Node, usize),
        is_numeric: bool,
    ) -> Result<Index<'d>> {
        let document = self.document;
        let valued = |(node, formula): (Node, Formula)| {
            let text = document.value(node?)?;
            let value = match document.kind(node?) {
                _ if is_numeric => Value::Number(ValueTest::number_in(text)?),
                Kind::Text => Value::Text(ValueTest::collapsed(text)),
                _ => Value::Text(text.into()),
            };
            Some((value, (node, formula)))
        };
        let mut all: Vec<_> =
            self.operands(side, anchor, climbed)?.into_iter().filter_map(valued).collect();
        all.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
        let (mut values, mut all, mut same) = (Vec::new(), all.into_iter().peekable(), Vec::new());
        while let Some((value, selected)) = all.next() {
            same.push(selected);
            if all.peek().is_none_or(|next| next.0 != value) {
                values.push((value, self.choices.any(anchor, &same)));
                same.clear();
            }
        }
        Ok(Index { values, from_start: vec![Formula::FALSE], from_end: vec![Formula::FALSE] })
    }
}
