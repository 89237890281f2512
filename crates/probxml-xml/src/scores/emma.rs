//! EMMA, whose interpretations nest in `one-of`, `group` and `sequence`.
//!
//! All children of a `one-of` exclude each other, containers too. A confidence is an element's own
//! probability, and not one given its parent. So a container without one gets the least that leaves
//! room for its members: their sum for a `one-of`, and their maximum for the others. The members are
//! then divided by that.
//!
//! In `one-of(one-of(a 0.4, b 0.2), c 0.3)` the inner `one-of` gets 0.6 and, inside it, `a` gets
//! 2/3. So `a` has 0.4 in the end, and never shares a world with `c`.

use probxml_model::Fraction;

use super::Rule;
use super::element::{Closed, Opened};
use super::values::Habit;
use super::weights::{FORMAT, Member, Weights, divide, sum};
use crate::error::Result;
use crate::interner::Interner;
use crate::number::Arithmetic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Interpretation,
    OneOf,
    /// Its members go together.
    Group,
    /// Its members are earlier stages of the same result.
    Derivation,
    Other,
}

/// The elements whose confidence is read.
pub(super) const SCORED: [&str; 4] = ["interpretation", "one-of", "group", "sequence"];

#[derive(Debug)]
struct Frame {
    role: Role,
    member: Member,
    /// Whether it is an alternative, or part of one.
    is_in_one_of: bool,
    /// Whether it is an interpretation, or part of an application's data in one.
    is_data: bool,
    has_score_inside: bool,
    /// Where its members begin in `members`.
    first_member: usize,
}

#[derive(Debug)]
pub(super) struct Emma {
    /// The rule for each of [`SCORED`], which gives the scale and the words of messages.
    rules: [Rule; 4],
    names: [u32; 4],
    derivation: u32,
    confidence: u32,
    open: Vec<Frame>,
    /// The closed interpretations and containers that are children of open elements.
    members: Vec<Member>,
    unused: u64,
}

impl Emma {
    pub(super) fn new(rule: Rule, locals: &mut Interner) -> Self {
        let rules = SCORED.map(|name| {
            let mut rule = rule.clone();
            rule.path.element.name = Some(name.to_owned());
            rule
        });
        Emma {
            rules,
            names: SCORED.map(|name| locals.insert(name).0),
            derivation: locals.insert("derivation").0,
            confidence: locals.insert("confidence").0,
            open: Vec::new(),
            members: Vec::new(),
            unused: 0,
        }
    }

    pub(super) fn looks_at(&self, local: u32) -> bool {
        self.names.contains(&local)
    }

    pub(super) fn open(
        &mut self,
        element: &Opened<'_, '_>,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let (parent, name) =
            (self.open.last(), self.names.iter().position(|&n| n == element.local));
        let is_data = parent.is_some_and(|parent| parent.is_data);
        let role = match name {
            Some(0) => Role::Interpretation,
            _ if is_data => Role::Other,
            Some(1) => Role::OneOf,
            Some(_) => Role::Group,
            None if element.local == self.derivation => Role::Derivation,
            None => Role::Other,
        };
        let is_in_one_of = role != Role::Other
            && parent.is_some_and(|p| {
                p.role == Role::OneOf || (p.role == Role::Group && p.is_in_one_of)
            });
        let mut member = Member::new(element.index, element.at);
        if let (Some(name), Some((value, offset))) =
            (name, element.attributes.named(self.confidence).next())
        {
            if role == Role::Other {
                self.unused += 1;
            } else {
                let (rule, at) = ((&self.rules[name], Habit::None), element.at + offset);
                member.score = weights.read(value.trim_ascii(), rule, FORMAT, at, arithmetic)?;
            }
        }
        let (is_data, first_member) = (is_data || role == Role::Interpretation, self.members.len());
        self.open.push(Frame {
            role,
            member,
            is_in_one_of,
            is_data,
            has_score_inside: false,
            first_member,
        });
        Ok(())
    }

    /// Returns whether the element is the format's, so that no rule of the user's applies to it.
    pub(super) fn close(
        &mut self,
        closed: Closed,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<bool> {
        let Some(mut frame) = self.open.pop() else { return Ok(false) };
        frame.member.nodes.end = closed.end;
        let mut members = self.members.split_off(frame.first_member);
        let parent = self.open.last().map_or(Role::Other, |parent| parent.role);
        let is_alternative = match parent {
            Role::OneOf => true,
            Role::Group | Role::Derivation => false,
            Role::Interpretation | Role::Other => frame.role == Role::Interpretation,
        };
        let is_scored_role = !matches!(frame.role, Role::Derivation | Role::Other);
        let is_ours = is_scored_role && !closed.is_taken_by_user(is_alternative);
        if let Some((score, _)) = closed.user_score {
            frame.member.score = Some(score);
        }
        if let Some(parent) = self.open.last_mut() {
            parent.has_score_inside |= frame.has_score_inside || frame.member.score.is_some();
        }
        let is_container = frame.role != Role::Interpretation;
        let has_scored_members = members.iter().any(|member| member.score.is_some());
        // Outside every choice, a container's score says nothing that its members' do not.
        if is_ours && is_container && frame.has_score_inside && !frame.is_in_one_of {
            self.unused += u64::from(frame.member.score.take().is_some());
        }
        if is_ours && (!is_container || frame.member.score.is_some()) {
            weights.admit(&mut frame.member, FORMAT);
        }
        if is_ours && is_container && has_scored_members && frame.is_in_one_of {
            make_room(&mut frame, &mut members, weights, arithmetic)?;
        }
        let is_weighed = frame.is_in_one_of || frame.member.score.is_some();
        match frame.role {
            Role::OneOf => weights.add_exclusive(members, FORMAT, true, arithmetic)?,
            Role::Group | Role::Derivation => {
                // In a group with a probability, a member without a score has the group's.
                members.retain(|member| member.score.is_some() || !is_weighed);
                members
                    .into_iter()
                    .try_for_each(|member| weights.add_independent(member, FORMAT))?;
            }
            Role::Interpretation | Role::Other => {
                weights.add_exclusive(members, FORMAT, false, arithmetic)?;
            }
        }
        if is_ours && is_container && frame.member.score.is_none() {
            if parent != Role::OneOf {
                return Ok(false);
            }
            weights.admit(&mut frame.member, FORMAT);
        }
        let joins_parent = is_alternative || matches!(parent, Role::Group | Role::Derivation);
        if is_ours && joins_parent && closed.depth > 0 {
            self.members.push(frame.member);
        } else if is_ours {
            weights.add_independent(frame.member, FORMAT)?;
        }
        Ok(is_ours)
    }

    pub(super) fn finish(&self, weights: &mut Weights) {
        weights.counts[FORMAT].add_unused("@confidence of a container", self.unused);
    }
}

/// Gives a container the score that its members need, unless it has its own, and makes their scores
/// conditional on it. Members that need more than its own score are lowered.
fn make_room(
    container: &mut Frame,
    members: &mut [Member],
    weights: &mut Weights,
    arithmetic: &mut Arithmetic,
) -> Result<()> {
    let is_one_of = container.role == Role::OneOf;
    let needed = if is_one_of {
        weights.outrank_unscored(members, FORMAT);
        sum(members.iter(), arithmetic)?
    } else {
        members.iter().filter_map(|member| member.score.clone()).max().unwrap_or(Fraction::ZERO)
    };
    let own = container.member.score.get_or_insert_with(|| {
        let is_lifted = |m: &Member| m.is_floored && m.score.as_ref().is_some_and(|s| !s.is_zero());
        container.member.is_floored = members.iter().any(is_lifted);
        needed.clone()
    });
    weights.counts[FORMAT].lowered += u64::from(*own < needed);
    divide(members, if is_one_of { (&*own).max(&needed) } else { own });
    Ok(())
}
