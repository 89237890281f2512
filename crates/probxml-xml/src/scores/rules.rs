//! Finding scores by rules: the user's, and the one that a simple format consists of.

use std::ops::Range;

use super::Rule;
use super::element::Opened;
use super::rule_path::Step;
use super::text::Tesseract;
use super::values::{Habit, Values};
use super::weights::{Account, FORMAT, Member, Weights};
use crate::error::{Fault, Result, shown};
use crate::interner::Interner;
use crate::meaning::Attributes;
use crate::number::Arithmetic;

/// A step of a rule, with the numbers of its local names.
#[derive(Debug)]
struct Test {
    name: Option<u32>,
    attributes: Vec<(u32, Option<String>)>,
}

impl Test {
    fn new(step: &Step, locals: &mut Interner) -> Self {
        let name = step.name.as_ref().map(|name| locals.insert(name).0);
        let attributes =
            step.tests.iter().map(|(name, value)| (locals.insert(name).0, value.clone()));
        Test { name, attributes: attributes.collect() }
    }

    #[inline]
    fn accepts(&self, local: u32, attributes: &Attributes<'_>) -> bool {
        self.name.is_none_or(|name| name == local)
            && self.attributes.iter().all(|(name, wanted)| {
                attributes.named(*name).any(|(value, _)| wanted.as_ref().is_none_or(|w| w == value))
            })
    }
}

/// A rule with the numbers of its local names.
#[derive(Debug)]
struct Matcher {
    rule: Rule,
    habit: Habit,
    account: Account,
    element: Test,
    parent: Option<u32>,
    holder: Option<(Test, bool)>,
    attribute: Option<u32>,
    rank: Option<u32>,
    /// The innermost of its candidates.
    innermost: Option<usize>,
    has_found_score: bool,
}

/// An open element that a rule matches.
#[derive(Debug)]
struct Candidate {
    matcher: usize,
    depth: usize,
    outer: Option<usize>,
    /// Whether an earlier rule has scored the element, so that this one's score is not even read.
    is_overruled: bool,
    member: Member,
}

/// The children of an open element that one exclusive rule matches.
#[derive(Debug)]
struct Siblings {
    depth: usize,
    matcher: usize,
    members: Vec<Member>,
}

/// A closed element, and the rule that it belongs to.
pub(super) struct Match {
    matcher: usize,
    pub(super) member: Member,
    pub(super) is_exclusive: bool,
}

#[derive(Debug, Default)]
pub(super) struct Rules {
    matchers: Vec<Matcher>,
    candidates: Vec<Candidate>,
    /// The depths of open elements whose text is a score, with the candidate it is for.
    listeners: Vec<(usize, usize)>,
    siblings: Vec<Siblings>,
    /// Whether a user's rule has scored an element of the format.
    pub(super) replaces_format: bool,
    /// Inside ALTO that names Tesseract, whether its scores are taken as miswritten.
    pub(super) repairs_tesseract: Option<bool>,
    pub(super) tesseract: Option<Tesseract>,
}

impl Rules {
    /// Adds the next rule. That of the format comes last.
    pub(super) fn push(
        &mut self,
        rule: Rule,
        habit: Habit,
        account: Account,
        locals: &mut Interner,
    ) {
        let element = Test::new(&rule.path.element, locals);
        let holder = rule.path.holder.as_ref().map(|(step, deep)| (Test::new(step, locals), *deep));
        let mut number = |name: &Option<String>| name.as_ref().map(|name| locals.insert(name).0);
        self.matchers.push(Matcher {
            parent: number(&rule.parent),
            attribute: number(&rule.path.attribute),
            rank: number(&rule.rank),
            rule,
            habit,
            account,
            element,
            holder,
            innermost: None,
            has_found_score: false,
        });
    }

    /// Each of the user's rules, with its account and whether it has found a score.
    pub(super) fn of_user(&self) -> impl Iterator<Item = (&Rule, Account, bool)> {
        let own = self.matchers.iter().filter(|matcher| matcher.account != FORMAT);
        own.map(|matcher| (&matcher.rule, matcher.account, matcher.has_found_score))
    }

    pub(super) fn looks_at(&self, local: u32) -> bool {
        self.matchers.iter().any(|matcher| {
            matcher.element.name.is_none_or(|element| element == local)
                || matcher.holder.as_ref().is_some_and(|(holder, _)| holder.name == Some(local))
                || (matcher.rule.dissolves && matcher.parent == Some(local))
        })
    }

    /// Whether the text of the open element with `depth` ancestors is a score.
    pub(super) fn awaits_text(&self, depth: usize) -> bool {
        self.listeners.last().is_some_and(|listener| listener.0 == depth)
    }

    /// Whether the open element with `depth` ancestors has exclusive children.
    #[inline]
    pub(super) fn has_siblings_below(&self, depth: usize) -> bool {
        self.siblings.last().is_some_and(|siblings| siblings.depth > depth)
    }

    pub(super) fn dissolves(&self) -> bool {
        self.matchers.iter().any(|matcher| matcher.rule.dissolves)
    }

    #[inline]
    pub(super) fn open(
        &mut self,
        element: &Opened<'_, '_>,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let &Opened { local, parent, depth, index, attributes, at } = element;
        for number in 0..self.matchers.len() {
            if let Matcher { holder: Some((holder, is_deep)), innermost: Some(candidate), .. } =
                &self.matchers[number]
                && (*is_deep || self.candidates[*candidate].depth + 1 == depth)
                && holder.accepts(local, attributes)
            {
                self.look_for_score(*candidate, element, weights, arithmetic)?;
            }
        }
        let mut is_overruled = false;
        for number in 0..self.matchers.len() {
            let matcher = &mut self.matchers[number];
            let is_match = matcher.element.accepts(local, attributes)
                && (matcher.parent.is_none() || matcher.parent == parent);
            if !is_match || (is_overruled && matcher.account != FORMAT) {
                continue;
            }
            let rank = matcher.rank.and_then(|rank| attributes.named(rank).next());
            let rank = rank.map(|(value, _)| value.trim_ascii().parse().map_err(|_| shown(value)));
            let (member, candidate) =
                (Member { rank, ..Member::new(index, at) }, self.candidates.len());
            let outer = matcher.innermost.replace(candidate);
            self.candidates.push(Candidate { matcher: number, depth, outer, is_overruled, member });
            if matcher.holder.is_none() {
                self.look_for_score(candidate, element, weights, arithmetic)?;
                is_overruled |= self.candidates[candidate].member.score.is_some();
            }
        }
        Ok(())
    }

    /// The element just opened holds the candidate's score, if it has one.
    fn look_for_score(
        &mut self,
        candidate: usize,
        holder: &Opened<'_, '_>,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let Some(attribute) = self.matchers[self.candidates[candidate].matcher].attribute else {
            self.listeners.push((holder.depth, candidate));
            return Ok(());
        };
        holder.attributes.named(attribute).try_for_each(|(value, offset)| {
            self.record(candidate, value, holder.at + offset, weights, arithmetic)
        })
    }

    /// Takes the text of an element for which [`awaits_text`](Self::awaits_text) holds.
    pub(super) fn text(
        &mut self,
        value: &str,
        (depth, at): (usize, usize),
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        for listener in (0..self.listeners.len()).rev() {
            let (listening_at, candidate) = self.listeners[listener];
            if listening_at != depth {
                break;
            }
            self.record(candidate, value, at, weights, arithmetic)?;
        }
        Ok(())
    }

    fn record(
        &mut self,
        candidate: usize,
        value: &str,
        at: usize,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let Candidate { matcher, member, is_overruled, .. } = &mut self.candidates[candidate];
        let Matcher { rule, habit, account, has_found_score, .. } = &mut self.matchers[*matcher];
        let Some(text) = Values::score_in(value, rule).filter(|_| !*is_overruled) else {
            return Ok(());
        };
        let Some(mut score) = weights.read(text, (rule, *habit), *account, at, arithmetic)? else {
            return Ok(());
        };
        if let (FORMAT, Some(repairs), Some(tesseract)) =
            (*account, self.repairs_tesseract, &mut self.tesseract)
        {
            tesseract.observe(text);
            score = Tesseract::meant(text).filter(|_| repairs).unwrap_or(score);
        }
        if member.score.as_ref().is_some_and(|first| *first != score) {
            return Err(Fault::new(at, format!("{} gives one element two scores", rule.source())));
        }
        (member.score, *has_found_score) = (Some(score), true);
        Ok(())
    }

    /// Settles the exclusive groups among the children of the element that closes.
    #[inline]
    pub(super) fn close_children(
        &mut self,
        (local, depth): (u32, usize),
        nodes: &Range<u32>,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        while self.listeners.pop_if(|listener| listener.0 == depth).is_some() {}
        while let Some(Siblings { matcher, members, .. }) =
            self.siblings.pop_if(|s| s.depth > depth)
        {
            let Matcher { rule, account, .. } = &self.matchers[matcher];
            if rule.dissolves {
                weights.add_dissolved(nodes.clone(), members, *account, arithmetic)?;
            } else if rule.missing_is_zero
                && members.iter().all(|m| m.score.is_none() && m.rank.is_none())
            {
                members.into_iter().for_each(|member| weights.add_unscored(member, *account, true));
            } else {
                weights.add_exclusive(members, *account, rule.is_ordered, arithmetic)?;
            }
        }
        if self.matchers.iter().any(|m| m.rule.dissolves && m.parent == Some(local)) {
            weights.layout.add_choice_marker(nodes.clone());
        }
        Ok(())
    }

    /// The rule for the element that closes: the first that found a score. If none did, it is the
    /// format's, or else the first that makes something of a missing score.
    ///
    /// Alternatives of the format stay in one group when an exclusive rule scores only some of them.
    #[inline]
    pub(super) fn close(&mut self, depth: usize, end: u32) -> Option<Match> {
        let [only @ Matcher { account: FORMAT, .. }] = &mut self.matchers[..] else {
            return self.choose(depth, end);
        };
        let Candidate { outer, mut member, .. } = self.candidates.pop_if(|c| c.depth == depth)?;
        (only.innermost, member.nodes.end) = (outer, end);
        Some(Match { matcher: 0, member, is_exclusive: only.rule.is_exclusive })
    }

    /// [`close`](Self::close), when there are rules of the user's.
    #[inline(never)]
    fn choose(&mut self, depth: usize, end: u32) -> Option<Match> {
        let (mut of_format, mut of_user): (Option<Candidate>, Option<(u8, Candidate)>) =
            (None, None);
        while let Some(candidate) = self.candidates.pop_if(|candidate| candidate.depth == depth) {
            let Matcher { rule, account, innermost, .. } = &mut self.matchers[candidate.matcher];
            *innermost = candidate.outer;
            let claim = match &candidate.member {
                _ if *account == FORMAT => {
                    of_format = Some(candidate);
                    continue;
                }
                Member { score: Some(_), .. } => 3,
                Member { rank: None, .. } if rule.matches_anything() && !rule.dissolves => continue,
                _ if rule.is_exclusive || rule.missing_is_zero => 2,
                _ => 1,
            };
            // Later rules come off the stack first.
            if of_user.as_ref().is_none_or(|(best, _)| claim >= *best) {
                of_user = Some((claim, candidate));
            }
        }
        let excludes = |candidate: &Candidate| {
            let rule = &self.matchers[candidate.matcher].rule;
            rule.is_exclusive && !rule.dissolves
        };
        let mut chosen = match (of_user.map(|(_, candidate)| candidate), of_format) {
            (Some(user), Some(mut format)) if user.member.score.is_some() => {
                self.replaces_format = true;
                if excludes(&user) && excludes(&format) {
                    format.member.score = user.member.score;
                    format
                } else {
                    user
                }
            }
            (Some(user), Some(format))
                if format.member.score.is_none()
                    && !self.matchers[format.matcher].rule.is_exclusive
                    && (excludes(&user) || self.matchers[user.matcher].rule.missing_is_zero) =>
            {
                user
            }
            (user, format) => format.or(user)?,
        };
        chosen.member.nodes.end = end;
        let is_exclusive = excludes(&chosen);
        Some(Match { matcher: chosen.matcher, member: chosen.member, is_exclusive })
    }

    pub(super) fn is_of_format(&self, found: &Match) -> bool {
        self.matchers[found.matcher].account == FORMAT
    }

    /// Applies its rule to a closed element that has `depth` ancestors.
    #[inline]
    pub(super) fn apply(
        &mut self,
        Match { matcher, mut member, .. }: Match,
        depth: usize,
        is_kept: bool,
        weights: &mut Weights,
    ) -> Result<()> {
        let Matcher { rule, account, .. } = &self.matchers[matcher];
        if depth == 0 && member.score.is_none() {
            return Ok(());
        }
        weights.admit(&mut member, *account);
        if rule.is_exclusive && depth > 0 {
            let mut here = self.siblings.iter_mut().rev().take_while(|group| group.depth == depth);
            match here.find(|group| group.matcher == matcher) {
                Some(group) => group.members.push(member),
                None => self.siblings.push(Siblings { depth, matcher, members: vec![member] }),
            }
        } else if member.score.is_none() && rule.missing_is_zero {
            weights.add_unscored(member, *account, is_kept);
        } else if is_kept || member.score.is_none() || depth == 0 {
            weights.add_independent(member, *account)?;
        }
        Ok(())
    }
}
