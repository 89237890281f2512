//! protXML, where a group and each protein in it have a probability of their own.
//!
//! A protein exists only if its group does, so its score is divided by the group's: in a group of
//! 0.8, a protein of 0.4 gets 1/2. Rounding can leave a group below a member. It is then raised.

use probxml_model::Fraction;

use super::Rule;
use super::element::{Closed, Opened};
use super::values::Habit;
use super::weights::{FORMAT, Member, Weights, divide};
use crate::error::Result;
use crate::interner::Interner;
use crate::number::Arithmetic;

/// An open group or protein.
#[derive(Debug)]
struct Frame {
    depth: usize,
    member: Member,
    /// For a group, its closed proteins.
    proteins: Option<Vec<Member>>,
}

#[derive(Debug)]
pub(super) struct ProtXml {
    /// For a protein and for a group: the name, and the rule that gives the scale.
    kinds: [(u32, Rule); 2],
    probability: u32,
    open: Vec<Frame>,
}

impl ProtXml {
    pub(super) fn new(rule: Rule, locals: &mut Interner) -> Self {
        let kinds = ["protein", "protein_group"].map(|name| {
            let mut rule = rule.clone();
            rule.path.element.name = Some(name.to_owned());
            (locals.insert(name).0, rule)
        });
        ProtXml { kinds, probability: locals.insert("probability").0, open: Vec::new() }
    }

    pub(super) fn looks_at(&self, local: u32) -> bool {
        self.kinds.iter().any(|(name, _)| *name == local)
    }

    pub(super) fn open(
        &mut self,
        element: &Opened<'_, '_>,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let Some(kind) = self.kinds.iter().position(|(name, _)| *name == element.local) else {
            return Ok(());
        };
        let mut member = Member::new(element.index, element.at);
        if let Some((value, offset)) = element.attributes.named(self.probability).next() {
            let (rule, at) = ((&self.kinds[kind].1, Habit::None), element.at + offset);
            member.score = weights.read(value.trim_ascii(), rule, FORMAT, at, arithmetic)?;
        }
        self.open.push(Frame {
            depth: element.depth,
            member,
            proteins: (kind == 1).then(Vec::new),
        });
        Ok(())
    }

    /// Returns whether the element is the format's, so that no rule of the user's applies to it.
    pub(super) fn close(&mut self, closed: Closed, weights: &mut Weights) -> Result<bool> {
        let Some(frame) = self.open.pop_if(|frame| frame.depth == closed.depth) else {
            return Ok(false);
        };
        let Frame { mut member, proteins, .. } = frame;
        member.nodes.end = closed.end;
        // A user's score takes the place of the format's, so that it is not multiplied in either.
        if let Some((score, false)) = &closed.user_score {
            member.score = Some(score.clone());
        }
        let is_ours = !matches!(closed.user_score, Some((_, true)));
        if is_ours {
            weights.admit(&mut member, FORMAT);
        }
        let group = self.open.last_mut().and_then(|outer| outer.proteins.as_mut());
        match (proteins, group) {
            (Some(mut proteins), _) => {
                if is_ours {
                    make_room(&mut member, &mut proteins, weights);
                }
                proteins.retain(|protein| protein.score.is_some());
                proteins.into_iter().try_for_each(|p| weights.add_independent(p, FORMAT))?;
                // A certain group needs no distributional node.
                if is_ours && !member.score.as_ref().is_some_and(Fraction::is_one) {
                    add(member, weights)?;
                }
            }
            (None, _) if !is_ours => {}
            (None, Some(group)) => group.push(member),
            (None, None) => add(member, weights)?,
        }
        Ok(is_ours)
    }
}

fn add(member: Member, weights: &mut Weights) -> Result<()> {
    if member.score.is_some() {
        return weights.add_independent(member, FORMAT);
    }
    weights.add_unscored(member, FORMAT, true);
    Ok(())
}

/// Raises a group to its best protein, and makes the proteins' scores conditional on it.
fn make_room(group: &mut Member, proteins: &mut [Member], weights: &mut Weights) {
    if group.score.is_none() && proteins.iter().all(|protein| protein.score.is_none()) {
        return;
    }
    weights.outrank_unscored(proteins, FORMAT);
    let best = proteins.iter().filter_map(|protein| protein.score.clone()).max();
    if best > group.score {
        weights.counts[FORMAT].raised += 1;
        group.score = best;
    }
    group.score.iter().for_each(|whole| divide(proteins, whole));
}
