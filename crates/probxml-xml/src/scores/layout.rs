//! Which distributional nodes go around the scored elements.

use std::ops::Range;

use probxml_model::{Fraction, Kind};

use super::weigh::{Edge, Layer, Wrap};
use crate::error::{Fault, Result};
use crate::limits;

/// An element, as the node indices of its subtree in the plain document, and its probability.
pub(super) type Weighted = (Range<u32>, Fraction);

#[derive(Debug, Default)]
pub(super) struct Layout {
    wraps: Vec<Wrap>,
    /// Elements whose name marks a choice. They do so even without alternatives, but only in a
    /// document where some have them.
    choice_markers: Vec<Range<u32>>,
    has_dissolved: bool,
    /// The starts of the members of each exclusive group under the element that is closing.
    sibling_groups: Vec<Vec<u32>>,
}

impl Layout {
    fn push(&mut self, nodes: Range<u32>, layer: Layer, edge: Edge) {
        self.wraps.push(Wrap { start: nodes.start, end: nodes.end, layer, edge });
    }

    pub(super) fn add_independent(&mut self, (nodes, probability): Weighted) {
        self.push(nodes, Layer::Independent(probability), Edge::Certain);
    }

    pub(super) fn add_choice_marker(&mut self, nodes: Range<u32>) {
        self.choice_markers.push(nodes);
    }

    /// Turns `parent` into a `mux`, and each member into a `det`.
    pub(super) fn dissolve(&mut self, parent: Range<u32>, members: Vec<Weighted>) {
        self.has_dissolved = true;
        self.push(parent, Layer::Instead(Kind::Mux), Edge::Certain);
        for (nodes, probability) in members {
            self.push(nodes, Layer::Instead(Kind::Det), Edge::Probability(probability));
        }
    }

    /// Adjacent members go under a `mux`. Otherwise an `exp` keeps the order of the document: each
    /// of its subsets has at most one member, and all that lies between the members.
    ///
    /// `rest` is the probability of no member, and `at` the place of the first.
    pub(super) fn add_exclusive(
        &mut self,
        members: Vec<Weighted>,
        rest: Fraction,
        at: usize,
    ) -> Result<()> {
        let span = members[0].0.start..members[members.len() - 1].0.end;
        if members.windows(2).all(|pair| pair[0].0.end == pair[1].0.start) {
            self.push(span, Layer::Around(Kind::Mux, Box::default()), Edge::Certain);
            for (nodes, probability) in members {
                self.push(nodes, Layer::Element, Edge::Probability(probability));
            }
            return Ok(());
        }
        if members.len() > limits::SCATTERED_SIBLINGS {
            let most = limits::SCATTERED_SIBLINGS;
            let message = format!(
                "limit on exclusive siblings with other nodes between them reached: {most}"
            );
            return Err(Fault::limit(at, message));
        }
        self.check_order(&members, at)?;
        let (mut ordinal, mut reached) = (0, span.start);
        let (mut gaps, mut subsets) = (Vec::new(), Vec::new());
        for (nodes, probability) in members {
            if reached < nodes.start {
                ordinal += 1;
                gaps.push(ordinal);
                self.push(reached..nodes.start, Layer::Gap, Edge::Ordinal(ordinal));
            }
            (ordinal, reached) = (ordinal + 1, nodes.end);
            self.push(nodes, Layer::Element, Edge::Ordinal(ordinal));
            subsets.push((probability, Some(ordinal)));
        }
        subsets.extend((!rest.is_zero()).then_some((rest, None)));
        self.push(span, Layer::Around(Kind::Exp, Box::new((gaps, subsets))), Edge::Certain);
        Ok(())
    }

    /// Two groups of siblings fit in a tree only if one lies wholly between two members of the
    /// other, or beside it. A group of adjacent members always does.
    fn check_order(&mut self, members: &[Weighted], at: usize) -> Result<()> {
        let starts: Vec<u32> = members.iter().map(|member| member.0.start).collect();
        let splits = |outer: &[u32], inner: &[u32]| {
            let span = inner[0]..inner[inner.len() - 1];
            outer.iter().any(|start| span.contains(start))
        };
        if self.sibling_groups.iter().any(|other| splits(other, &starts) && splits(&starts, other))
        {
            let message = "the siblings of two exclusive rules alternate here, which a p-document \
                           cannot express in that order";
            return Err(Fault::new(at, message));
        }
        self.sibling_groups.push(starts);
        Ok(())
    }

    /// Call it when the groups among an element's children have been added. If a projection does
    /// not keep the element, which starts at `start`, they are not needed after all.
    #[inline]
    pub(super) fn close_element(&mut self, start: u32, is_kept: bool) {
        self.sibling_groups.clear();
        while !is_kept && self.wraps.pop_if(|wrap| wrap.start >= start).is_some() {}
    }

    pub(super) fn into_wraps(mut self) -> Vec<Wrap> {
        if self.has_dissolved {
            for nodes in std::mem::take(&mut self.choice_markers) {
                self.push(nodes, Layer::Instead(Kind::Mux), Edge::Certain);
            }
        }
        self.wraps
    }
}
