//! The way up: from a document to its circuit.

use probxml_model::{Document, Fraction, Kind, NodeId};

use super::AggregateError;
use super::circuit::{Circuit, Gates, Tap};
use super::events::{Events, Family, added};
use super::shapes::Plain;
use crate::error::UNKNOWN;
use crate::passes::is_transparent;

type Built<T> = Result<T, AggregateError>;

/// An ordered list of up to this many siblings is always joined from left to right.
const SHORT_LIST: usize = 16;

/// How a list of siblings is joined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joining {
    /// By halves, with those side by side that share events. Only where order cannot matter.
    Freely,
    /// By halves, which is far quicker for a distribution.
    ByHalves,
    /// From left to right. Every forest then begins at a start tag, and may have far fewer summaries.
    InTurn,
}

pub(super) struct Builder<'s, 'a> {
    document: &'a Document,
    gates: Gates<'s, 'a>,
    events: Events<'a>,
    joining: Joining,
    /// The finished subtrees whose parents are not, the first in the document on top.
    finished: Vec<Family>,
    /// Lists that are reused from node to node.
    parts: Vec<Family>,
    holders: Vec<NodeId>,
}

impl<'s, 'a> Builder<'s, 'a> {
    pub(super) fn new(
        document: &'a Document,
        gates: Gates<'s, 'a>,
        events: Events<'a>,
        joining: Joining,
    ) -> Self {
        let (finished, parts, holders) = Default::default();
        Builder { document, gates, events, joining, finished, parts, holders }
    }

    pub(super) fn build(mut self) -> Built<Circuit> {
        let document = self.document;
        for node in document.nodes().rev().filter(|&node| !is_transparent(document, node)) {
            probxml_model::interrupt::checkpoint();
            let forest = match document.kind(node) {
                Kind::Element | Kind::Attribute | Kind::Text => {
                    self.content(node)?.map(|children| self.gates.node(node, children))?
                }
                Kind::Det | Kind::Ind | Kind::Cond => self.content(node)?,
                Kind::Mux | Kind::Exp => self.choice(node)?,
                _ => return Err(UNKNOWN.into()),
            };
            self.finished.push(forest);
        }
        let root = self.next_finished();
        let root = self.events.close(root, &mut self.gates)?;
        assert!(root.open.is_empty(), "the root holds every mention");
        self.gates.shapes.check()?;
        self.gates.circuit.root = root.gates[0];
        Ok(self.gates.circuit)
    }

    fn next_finished(&mut self) -> Family {
        self.finished.pop().expect("children are finished before their parents")
    }

    /// The children of a node that is no `mux` or `exp`, with the blanks between them.
    fn content(&mut self, top: NodeId) -> Built<Family> {
        let (document, mut parts) = (self.document, std::mem::take(&mut self.parts));
        if self.joining != Joining::Freely && document.kind(top) == Kind::Element {
            let start = self.gates.shapes.each(|track, _| track.start(top));
            self.add_constant(start, &mut parts)?;
        }
        let mut next = top.index() + 1;
        self.holders.push(top);
        while let Some(&holder) = self.holders.last() {
            if next == document.subtree_end(holder) {
                self.add_blanks(holder, document.blanks_at_end(holder), &mut parts)?;
                self.holders.pop();
                continue;
            }
            let node = NodeId::from_index(next);
            self.add_blanks(holder, document.blanks_before(node), &mut parts)?;
            if is_transparent(document, node) {
                self.holders.push(node);
                next += 1;
            } else {
                let child = self.child(node)?;
                parts.extend((child.gates[..] != [Gates::EMPTY]).then_some(child));
                next = document.subtree_end(node);
            }
        }
        let joined = self.join_all(&mut parts);
        parts.clear();
        self.parts = parts;
        joined
    }

    fn add_constant(&mut self, summary: Plain, parts: &mut Vec<Family>) -> Built<()> {
        if summary != Plain::default() {
            parts.push(Family::of(self.gates.constant(summary)?));
        }
        Ok(())
    }

    #[inline]
    fn add_blanks(&mut self, holder: NodeId, count: u32, parts: &mut Vec<Family>) -> Built<()> {
        if count == 0 || self.joining == Joining::Freely {
            return Ok(());
        }
        let blank = self.gates.shapes.each(|track, _| track.blank(holder));
        (0..count).try_for_each(|_| self.add_constant(blank, parts))
    }

    /// The next finished subtree, which is dropped in some worlds if its parent is an `ind` or `cond`.
    fn child(&mut self, node: NodeId) -> Built<Family> {
        let (kept, chance, when) =
            (self.next_finished(), self.document.probability(node), self.document.condition(node));
        let dropped = match (chance.is_some() || when.is_some()) && self.gates.holds_group(node) {
            true => self.gates.tap(Gates::EMPTY, Tap::Dropped(node))?,
            false => Gates::EMPTY,
        };
        if let Some(chance) = chance {
            let shares = [chance.clone(), chance.complement()];
            return kept.map(|gate| self.gates.mix([gate, dropped], &shares));
        }
        let Some(when) = when else { return Ok(kept) };
        let forest = self.events.under(when, kept, dropped)?;
        self.events.close(forest, &mut self.gates)
    }

    fn join_all(&mut self, parts: &mut [Family]) -> Built<Family> {
        match self.joining {
            Joining::Freely if self.document.has_conditions() => parts.sort_by(|a, b| {
                a.open.iter().rev().map(|open| open.0).cmp(b.open.iter().rev().map(|open| open.0))
            }),
            Joining::Freely => {}
            Joining::ByHalves if parts.len() > SHORT_LIST => {}
            Joining::ByHalves | Joining::InTurn => {
                let empty = Family::of(Gates::EMPTY);
                return parts.iter().try_fold(empty, |prefix, part| self.join(&prefix, part));
            }
        }
        self.by_halves(parts)
    }

    fn by_halves(&mut self, parts: &mut [Family]) -> Built<Family> {
        match parts {
            [] => Ok(Family::of(Gates::EMPTY)),
            [only] => Ok(std::mem::replace(only, Family::of(Gates::EMPTY))),
            _ => {
                let (left, right) = parts.split_at_mut(parts.len() / 2);
                let (left, right) = (self.by_halves(left)?, self.by_halves(right)?);
                self.join(&left, &right)
            }
        }
    }

    #[inline]
    fn join(&mut self, left: &Family, right: &Family) -> Built<Family> {
        let joined = self.events.zip(left, right, |left, right| self.gates.join(left, right))?;
        self.events.close(joined, &mut self.gates)
    }

    /// A `mux` or `exp`.
    fn choice(&mut self, node: NodeId) -> Built<Family> {
        let (document, holds_group) = (self.document, self.gates.holds_group(node));
        let children: Vec<NodeId> = document.children(node).collect();
        let forests: Vec<Family> = children.iter().map(|_| self.next_finished()).collect();
        let (mut outcomes, mut uses) = (Vec::new(), vec![0; children.len()]);
        for (index, outcome) in document.outcomes(node).iter().enumerate() {
            let kept = outcome.kept().iter().map(|&child| children.partition_point(|&c| c < child));
            let kept = kept.inspect(|&child| uses[child] += 1);
            let mut forest =
                self.join_all(&mut Vec::from_iter(kept.map(|c| forests[c].clone())))?;
            if holds_group {
                forest = forest.map(|gate| self.gates.tap(gate, Tap::Outcome(node, index)))?;
            }
            outcomes.push((forest, outcome.probability().clone()));
        }
        // Where outcomes share a child, their mentions of an event do not add up.
        let are_disjoint = uses.iter().all(|&uses| uses <= 1);
        let mut mixed = self.mix_all(&outcomes, are_disjoint)?.0;
        let with_uses = || forests.iter().zip(&uses);
        with_uses().filter(|(_, uses)| **uses == 0).for_each(|(f, _)| self.events.forget(&f.open));
        if !are_disjoint {
            let all = added(with_uses().filter(|(_, uses)| **uses > 0).map(|(forest, _)| forest));
            mixed
                .open
                .iter_mut()
                .for_each(|open| *open = all[all.partition_point(|a| a.0 < open.0)]);
        }
        self.events.close(mixed, &mut self.gates)
    }

    /// The forest given one of these outcomes, and the probability of that.
    fn mix_all(&mut self, all: &[(Family, Fraction)], closes: bool) -> Built<(Family, Fraction)> {
        if let [only] = all {
            return Ok(only.clone());
        }
        let (left, right) = all.split_at(all.len() / 2);
        let ((left, p), (right, q)) = (self.mix_all(left, closes)?, self.mix_all(right, closes)?);
        let total = &p + &q;
        let shares = [p, q].map(|part| part.checked_div(&total).expect("an outcome is possible"));
        let mixed = self.events.zip(&left, &right, |a, b| self.gates.mix([a, b], &shares))?;
        Ok((if closes { self.events.close(mixed, &mut self.gates)? } else { mixed }, total))
    }
}
