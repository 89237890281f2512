//! From scored elements to the distributional nodes around them.

use std::ops::Range;

use probxml_model::{Fraction, Kind};

use super::Rule;
use super::weigh::{Edge, Layer, Wrap};
use crate::error::{Fault, Result, Tally};
use crate::number::{Arithmetic, shown_sum};
use crate::{Remedy, limits};

/// An element that a rule matches.
#[derive(Debug)]
pub(super) struct Member {
    /// Its subtree, as node indices of the plain document.
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) at: usize,
    pub(super) score: Option<Fraction>,
    /// Its rank, or the text that should have been one.
    pub(super) rank: Option<Result<i64, String>>,
}

/// The children of an open element that one exclusive rule matches.
#[derive(Debug)]
struct Group {
    depth: usize,
    rule: usize,
    dissolves: bool,
    members: Vec<Member>,
}

#[derive(Debug)]
pub(super) struct Groups {
    strict: bool,
    open: Vec<Group>,
    wraps: Vec<Wrap>,
    /// Elements whose name marks a choice. They do so even without alternatives, but only in a
    /// document where some have them.
    choices: Vec<Range<u32>>,
    has_dissolved: bool,
    first_at: Option<usize>,
    scaled: Tally,
    largest_sum: Fraction,
}

impl Groups {
    pub(super) fn new(strict: bool) -> Self {
        let (open, wraps, scaled) = (Vec::new(), Vec::new(), Tally::default());
        Groups {
            strict,
            open,
            wraps,
            choices: Vec::new(),
            has_dissolved: false,
            first_at: None,
            scaled,
            largest_sum: Fraction::ONE,
        }
    }

    /// The place of the first element that was made uncertain.
    pub(super) fn first_at(&self) -> Option<usize> {
        self.first_at
    }

    pub(super) fn add_choice(&mut self, nodes: Range<u32>) {
        self.choices.push(nodes);
    }

    pub(super) fn into_wraps(mut self) -> Vec<Wrap> {
        if self.has_dissolved {
            for nodes in std::mem::take(&mut self.choices) {
                self.push(nodes, Layer::Instead(Kind::Mux), Edge::Certain);
            }
        }
        self.wraps
    }

    pub(super) fn warning(&self) -> Option<Fault> {
        let (count, largest) = (self.scaled.count, shown_sum(&self.largest_sum));
        let groups = match count {
            0 => return None,
            1 => format!("these exclusive scores sum to {largest}, and were"),
            _ => format!(
                "{count} groups of exclusive scores, of which this is the first, sum to more than \
                 1 (up to {largest}), and were"
            ),
        };
        let message = format!("{groups} scaled to 1");
        Some(Fault::new(self.scaled.first_at, message).with_remedy(Remedy::Strict))
    }

    /// Takes a closed element that has `depth` ancestors.
    pub(super) fn add(
        &mut self,
        member: Member,
        depth: usize,
        number: usize,
        rule: &Rule,
        is_kept: bool,
    ) -> Result<()> {
        if depth == 0 {
            if member.score.is_some_and(|score| !score.is_one()) {
                let message = "the root element has a score, but a root is always certain";
                return Err(Fault::new(member.at, message));
            }
        } else if rule.is_exclusive {
            let mut siblings = self.open.iter_mut().rev().take_while(|group| group.depth == depth);
            match siblings.find(|group| group.rule == number) {
                Some(group) => group.members.push(member),
                None => {
                    let (dissolves, members) = (rule.dissolves, vec![member]);
                    self.open.push(Group { depth, rule: number, dissolves, members });
                }
            }
        } else if is_kept {
            self.add_independent(member);
        }
        Ok(())
    }

    fn push(&mut self, nodes: Range<u32>, layer: Layer, edge: Edge) {
        self.wraps.push(Wrap { start: nodes.start, end: nodes.end, layer, edge });
    }

    fn add_independent(&mut self, member: Member) {
        let probability = member.score.unwrap_or(Fraction::ZERO);
        self.push(member.start..member.end, Layer::Independent(probability), Edge::Certain);
    }

    /// Settles the groups among the children of the element that closes, which spans `nodes`.
    pub(super) fn close_parent(
        &mut self,
        depth: usize,
        nodes: Range<u32>,
        is_kept: bool,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let mut settled: Vec<Vec<u32>> = Vec::new();
        while let Some(mut group) = self.open.pop_if(|group| group.depth > depth) {
            if !self.keep_scored(&mut group)? {
                continue;
            }
            self.first_at.get_or_insert(group.members[0].at);
            let rest = self.normalise(&mut group.members, arithmetic)?;
            if !settled.is_empty() || self.open.last().is_some_and(|other| other.depth > depth) {
                check_order(&group.members, &mut settled)?;
            }
            if group.dissolves {
                self.has_dissolved = true;
                self.push(nodes.clone(), Layer::Instead(Kind::Mux), Edge::Certain);
                self.add_members(group.members, || Layer::Instead(Kind::Det));
            } else {
                self.add_exclusive(group.members, rest)?;
            }
        }
        while !is_kept && self.wraps.pop_if(|wrap| wrap.start >= nodes.start).is_some() {}
        Ok(())
    }

    /// Deals with the members that have no score. Returns whether any with a score are left.
    fn keep_scored(&mut self, group: &mut Group) -> Result<bool> {
        let members = &mut group.members;
        if group.dissolves {
            if let [only] = &mut members[..] {
                only.score.get_or_insert(Fraction::ONE);
            }
            return match members.iter().find(|member| member.score.is_none()) {
                Some(member) => Err(Fault::new(member.at, "this alternative needs a score")),
                None => Ok(true),
            };
        }
        if members.iter().any(|member| member.score.is_some()) {
            members.retain(|member| member.score.is_some());
            return Ok(true);
        }
        if members.len() > 1 {
            let mut best = (i64::MAX, usize::MAX);
            for (index, member) in members.iter_mut().enumerate() {
                let rank = member.rank.take().unwrap_or(Ok(i64::MAX)).map_err(|text| {
                    Fault::new(member.at, format!("the rank \"{text}\" is not a whole number"))
                })?;
                best = best.min((rank, index));
            }
            self.first_at.get_or_insert(members.remove(best.1).at);
            members.drain(..).for_each(|member| self.add_independent(member));
        }
        Ok(false)
    }

    /// Scales a sum above 1 down to 1, and returns the probability that no member is chosen.
    fn normalise(
        &mut self,
        members: &mut [Member],
        arithmetic: &mut Arithmetic,
    ) -> Result<Fraction> {
        let (at, mut sum) = (members[0].at, Fraction::ZERO);
        for score in members.iter().filter_map(|member| member.score.as_ref()) {
            arithmetic.add(&mut sum, score, at)?;
        }
        if sum <= Fraction::ONE {
            return Ok(sum.complement());
        }
        for score in members.iter_mut().filter_map(|member| member.score.as_mut()) {
            *score = score.checked_div(&sum).unwrap_or(Fraction::ZERO);
        }
        if !sum.is_valid_total() {
            if self.strict {
                let sum = shown_sum(&sum);
                let message =
                    format!("these exclusive scores sum to {sum}, which strict reading refuses");
                return Err(Fault::new(at, message));
            }
            self.scaled.add(at, "");
            self.largest_sum = sum.max(self.largest_sum.clone());
        }
        Ok(Fraction::ZERO)
    }

    fn add_members(&mut self, members: Vec<Member>, layer: impl Fn() -> Layer) {
        for Member { start, end, score, .. } in members {
            self.push(start..end, layer(), score.map_or(Edge::Certain, Edge::Probability));
        }
    }

    /// Adjacent members go under a `mux`. Otherwise an `exp` keeps the order of the document: each
    /// of its subsets has at most one member, and all that lies between the members.
    fn add_exclusive(&mut self, members: Vec<Member>, rest: Fraction) -> Result<()> {
        let span = members[0].start..members[members.len() - 1].end;
        if members.windows(2).all(|pair| pair[0].end == pair[1].start) {
            self.push(span, Layer::Around(Kind::Mux, Box::default()), Edge::Certain);
            self.add_members(members, || Layer::Element);
            return Ok(());
        }
        if members.len() > limits::SCATTERED_SIBLINGS {
            let most = limits::SCATTERED_SIBLINGS;
            let message = format!(
                "limit on exclusive siblings with other nodes between them reached: {most}"
            );
            return Err(Fault::limit(members[0].at, message));
        }
        let (mut ordinal, mut reached) = (0, span.start);
        let (mut gaps, mut subsets) = (Vec::new(), Vec::new());
        for Member { start, end, score, .. } in members {
            if reached < start {
                ordinal += 1;
                gaps.push(ordinal);
                self.push(reached..start, Layer::Gap, Edge::Ordinal(ordinal));
            }
            (ordinal, reached) = (ordinal + 1, end);
            self.push(start..end, Layer::Element, Edge::Ordinal(ordinal));
            subsets.push((score.unwrap_or(Fraction::ZERO), Some(ordinal)));
        }
        subsets.extend((!rest.is_zero()).then_some((rest, None)));
        self.push(span, Layer::Around(Kind::Exp, Box::new((gaps, subsets))), Edge::Certain);
        Ok(())
    }
}

/// Two groups of siblings fit in a tree only if one lies wholly between two members of the other,
/// or beside it. `settled` has the starts of the members of the earlier groups.
fn check_order(members: &[Member], settled: &mut Vec<Vec<u32>>) -> Result<()> {
    let starts: Vec<u32> = members.iter().map(|member| member.start).collect();
    let splits = |outer: &[u32], inner: &[u32]| {
        let span = inner[0]..inner[inner.len() - 1];
        outer.iter().any(|start| span.contains(start))
    };
    if settled.iter().any(|other| splits(other, &starts) && splits(&starts, other)) {
        let message = "the siblings of two exclusive rules alternate here, which a p-document \
                       cannot express in that order";
        return Err(Fault::new(members[0].at, message));
    }
    settled.push(starts);
    Ok(())
}
