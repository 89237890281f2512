//! From scores, present or missing, to probabilities.
//!
//! Three things hold for every format and rule, because they are decided here. A missing score
//! never beats a present one among alternatives, unless a rank marks a correction. Alternatives
//! never share a world. And all that is assumed on the way is counted.

use std::ops::Range;

use probxml_model::Fraction;

use super::counts::Counts;
use super::layout::{Layout, Weighted};
use super::values::{Habit, Value, Values};
use super::{Rule, ScoreMap};
use crate::error::{Fault, Result, Tally};
use crate::number::{Arithmetic, shown_sum};
use crate::{ReadOptions, Remedy};

/// An element on which a score is looked for.
#[derive(Debug)]
pub(super) struct Member {
    /// Its subtree, as node indices of the plain document.
    pub(super) nodes: Range<u32>,
    pub(super) at: usize,
    pub(super) score: Option<Fraction>,
    /// Whether the score comes from the floor, so that the file is not to blame for its sum.
    pub(super) is_floored: bool,
    /// Its rank, or the text that should have been one.
    pub(super) rank: Option<Result<i64, String>>,
}

impl Member {
    pub(super) fn new(index: u32, at: usize) -> Self {
        Member { nodes: index..index, at, score: None, is_floored: false, rank: None }
    }

    fn into_weighted(self) -> Weighted {
        (self.nodes, self.score.unwrap_or(Fraction::ZERO))
    }
}

/// Whose counts an element goes to: the format's, or from 1 on those of the user's rules.
pub(super) type Account = usize;
pub(super) const FORMAT: Account = 0;

#[derive(Debug)]
pub(super) struct Weights {
    strict: bool,
    floor: Option<Fraction>,
    map: Option<ScoreMap>,
    pub(super) values: Values,
    pub(super) layout: Layout,
    pub(super) counts: Vec<Counts>,
    /// Elements without a score that get 0 if their account turns out to have any score: how many
    /// of each account, and those that are kept.
    waiting_counts: Vec<u64>,
    waiting: Vec<(Account, Range<u32>)>,
    /// The place of the first score or choice.
    pub(super) first_at: Option<usize>,
    scaled: Tally,
    largest_sum: Fraction,
}

impl Weights {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let (accounts, floor) = (options.rules.len() + 1, options.floor.as_ref());
        Weights {
            strict: options.strict,
            floor: floor.map(|floor| floor.probability().clone()).filter(|floor| !floor.is_zero()),
            map: options.score_map.clone(),
            values: Values::new(options.strict),
            layout: Layout::default(),
            counts: vec![Counts::default(); accounts],
            waiting_counts: vec![0; accounts],
            waiting: Vec::new(),
            first_at: None,
            scaled: Tally::default(),
            largest_sum: Fraction::ONE,
        }
    }

    /// The probability that the text of a score gives, if any.
    #[inline]
    pub(super) fn read(
        &mut self,
        text: &str,
        rule: (&Rule, Habit),
        account: Account,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<Option<Fraction>> {
        match self.values.read(text, rule, at, arithmetic)? {
            Value::Probability(probability) => {
                self.first_at.get_or_insert(at);
                return Ok(Some(probability));
            }
            Value::Unknown => self.counts[account].unknown += 1,
            Value::Absent => {}
        }
        Ok(None)
    }

    /// Counts an element, maps its score and lifts it to the floor. Call it once, before it is added.
    #[inline]
    pub(super) fn admit(&mut self, member: &mut Member, account: Account) {
        let counts = &mut self.counts[account];
        counts.elements += 1;
        let Some(score) = &mut member.score else { return };
        counts.scored += 1;
        if let Some(map) = &self.map {
            *score = map.apply(score);
        }
        match &self.floor {
            Some(floor) if *score < *floor => {
                (*score, member.is_floored) = (floor.clone(), true);
                counts.floored += 1;
            }
            _ => counts.zero += u64::from(score.is_zero()),
        }
    }

    fn lowest(&self) -> Fraction {
        self.floor.clone().unwrap_or(Fraction::ZERO)
    }

    /// Lets an element exist by its score, independently. Without one it is certain.
    #[inline]
    pub(super) fn add_independent(&mut self, member: Member, account: Account) -> Result<()> {
        match &member.score {
            None => self.counts[account].certain += 1,
            Some(score) if member.nodes.start == 0 => {
                if !score.is_one() {
                    let message = "the root element has a score, but a root is always certain";
                    return Err(Fault::new(member.at, message));
                }
            }
            Some(_) => self.layout.add_independent(member.into_weighted()),
        }
        Ok(())
    }

    /// Gives 0 to an element without a score, unless it turns out that nothing has one.
    pub(super) fn add_unscored(&mut self, member: Member, account: Account, is_kept: bool) {
        self.waiting_counts[account] += 1;
        if is_kept && member.nodes.start > 0 {
            self.waiting.push((account, member.nodes));
        }
    }

    /// Gives 0, or the floor, to the members without a score.
    pub(super) fn outrank_unscored(&mut self, members: &mut [Member], account: Account) {
        for member in members.iter_mut().filter(|member| member.score.is_none()) {
            (member.score, member.is_floored) = (Some(self.lowest()), true);
            self.counts[account].outranked += 1;
        }
    }

    /// Lets at most one of some siblings exist. `is_ordered` says that the best comes first.
    pub(super) fn add_exclusive(
        &mut self,
        mut members: Vec<Member>,
        account: Account,
        is_ordered: bool,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let Some(at) = members.first().map(|first| first.at) else { return Ok(()) };
        let unscored = members.iter().filter(|member| member.score.is_none()).count();
        let has_scores = unscored < members.len();
        if unscored > 0 {
            let mut winner = if members.len() > 1 { best_by_rank(&members)? } else { None };
            if winner.is_none() && !has_scores {
                if members.len() == 1 || !is_ordered {
                    self.counts[account].certain += unscored as u64;
                    return Ok(());
                }
                self.counts[account].groups_in_order += 1;
                winner = Some(0);
            } else {
                self.counts[account].certain += u64::from(winner.is_some());
            }
            self.first_at.get_or_insert(at);
            match winner {
                Some(winner) => self.let_win(&mut members, winner, account),
                None => self.outrank_unscored(&mut members, account),
            }
            if let (Some(winner), None) = (winner, &self.floor) {
                // Nothing is left to chance, so the winner stays as it is.
                members.remove(winner);
                members.into_iter().for_each(|m| self.layout.add_independent(m.into_weighted()));
                return Ok(());
            }
        }
        let rest = self.normalise(&mut members, arithmetic)?;
        self.layout.add_exclusive(
            members.into_iter().map(Member::into_weighted).collect(),
            rest,
            at,
        )
    }

    /// Gives the others 0 or the floor, and the winner what is left.
    fn let_win(&mut self, members: &mut [Member], winner: usize, account: Account) {
        let others = Fraction::new(members.len() as u64 - 1, 1).unwrap_or(Fraction::ZERO);
        let lowest = self.lowest();
        let left = (&others * &lowest).min(Fraction::ONE).complement().max(lowest.clone());
        let counts = &mut self.counts[account];
        for (index, member) in members.iter_mut().enumerate() {
            match (index == winner, &member.score) {
                (true, _) => {}
                (false, Some(_)) => counts.corrected += 1,
                (false, None) => counts.outranked += 1,
            }
            member.score = Some(if index == winner { left.clone() } else { lowest.clone() });
            member.is_floored = true;
        }
    }

    /// Turns `parent` into the choice of one of its children, all of which must have a score.
    pub(super) fn add_dissolved(
        &mut self,
        parent: Range<u32>,
        mut members: Vec<Member>,
        account: Account,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        if let [only @ Member { score: None, .. }] = &mut members[..] {
            only.score = Some(Fraction::ONE);
            self.counts[account].scored += 1;
            self.first_at.get_or_insert(only.at);
        }
        if let Some(member) = members.iter().find(|member| member.score.is_none()) {
            return Err(Fault::new(member.at, "this alternative needs a score"));
        }
        self.normalise(&mut members, arithmetic)?;
        self.layout.dissolve(parent, members.into_iter().map(Member::into_weighted).collect());
        Ok(())
    }

    /// Scales a sum above 1 down to 1, and returns the probability that no member is chosen.
    fn normalise(
        &mut self,
        members: &mut [Member],
        arithmetic: &mut Arithmetic,
    ) -> Result<Fraction> {
        let (at, total) = (members[0].at, sum(members.iter(), arithmetic)?);
        if total <= Fraction::ONE {
            return Ok(total.complement());
        }
        let written = match members.iter().any(|member| member.is_floored) {
            true => sum(members.iter().filter(|member| !member.is_floored), arithmetic)?,
            false => total.clone(),
        };
        divide(members, &total);
        if !written.is_valid_total() {
            if self.strict {
                let sum = shown_sum(&written);
                let message =
                    format!("these exclusive scores sum to {sum}, which strict reading refuses");
                return Err(Fault::new(at, message));
            }
            self.scaled.add(at, "");
            self.largest_sum = written.max(self.largest_sum.clone());
        }
        Ok(Fraction::ZERO)
    }

    /// Settles the elements that waited to see whether their account has any score.
    pub(super) fn settle_unscored(&mut self, has_scores: impl Fn(Account) -> bool) {
        for (account, (counts, waiting)) in
            self.counts.iter_mut().zip(&self.waiting_counts).enumerate()
        {
            *(if has_scores(account) { &mut counts.outranked } else { &mut counts.certain }) +=
                waiting;
        }
        for (account, nodes) in std::mem::take(&mut self.waiting) {
            if has_scores(account) {
                self.layout.add_independent((nodes, self.lowest()));
            }
        }
    }

    pub(super) fn warning_of_sums(&self) -> Option<Fault> {
        let (count, largest) = (self.scaled.count, || shown_sum(&self.largest_sum));
        let groups = match count {
            0 => return None,
            1 => format!("these exclusive scores sum to {}, and were", largest()),
            _ => format!(
                "{count} groups of exclusive scores, of which this is the first, sum to more than \
                 1 (up to {}), and were",
                largest()
            ),
        };
        let warning = Fault::new(self.scaled.first_at, format!("{groups} scaled to 1"));
        Some(warning.with_remedy(Remedy::Strict))
    }
}

/// The member without a score whose rank is lower than that of every member with one. Of
/// `index="0"` and `index="1" conf="0.6"` it is the first: a correction of what OCR read.
fn best_by_rank(members: &[Member]) -> Result<Option<usize>> {
    let mut ranked = Vec::new();
    for (index, member) in members.iter().enumerate() {
        let rank = member.rank.clone().transpose().map_err(|text| {
            Fault::new(member.at, format!("the rank \"{text}\" is not a whole number"))
        })?;
        ranked.extend(rank.map(|rank| (rank, member.score.is_none(), index)));
    }
    Ok(ranked.into_iter().min().filter(|&(_, is_unscored, _)| is_unscored).map(|best| best.2))
}

pub(super) fn sum<'m>(
    members: impl Iterator<Item = &'m Member>,
    arithmetic: &mut Arithmetic,
) -> Result<Fraction> {
    let (mut sum, mut first_at) = (Fraction::ZERO, None);
    for member in members {
        let at = *first_at.get_or_insert(member.at);
        member.score.iter().try_for_each(|score| arithmetic.add(&mut sum, score, at))?;
    }
    Ok(sum)
}

/// Makes scores conditional on something of probability `whole`, and at most 1.
pub(super) fn divide(members: &mut [Member], whole: &Fraction) {
    for score in members.iter_mut().filter_map(|member| member.score.as_mut()) {
        *score = score.checked_div(whole).unwrap_or(Fraction::ZERO).min(Fraction::ONE);
    }
}
