//! Views as products of independent factors (the paper's d-views, Section 5.3).
//!
//! Everything here is about a node whose path passes the certain part of the query. Factor 0 is the
//! probability that it exists; each other is that of some predicates, given that it does.

use std::collections::hash_map::Entry;

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};
use probxml_xpath::Query;
use rustc_hash::FxHashMap;

use crate::problem::SIMPLIFICATION;

pub(crate) const EXISTENCE: usize = 0;

/// The factor with this index and definition, in words.
pub(crate) fn in_words(factor: usize, definition: &Query) -> String {
    match factor {
        EXISTENCE => "Pr(n exists)".to_owned(),
        _ => format!("Pr({definition} selects n, given that n exists)"),
    }
}

pub(crate) struct Factors {
    /// The certain part of the query.
    pub(crate) context: Intersection,
    /// For each factor, the query that tests it.
    pub(crate) definitions: Vec<Intersection>,
    /// Factors by what they mean in the context, and by the members and numbers of their pieces.
    by_meaning: FxHashMap<String, usize>,
    by_pieces: FxHashMap<Vec<(usize, usize)>, usize>,
    /// Views repeat the same pieces, so each gets a number, or `None` if the context implies it.
    pieces: FxHashMap<String, Option<usize>>,
    independent: FxHashMap<(usize, usize), bool>,
}

/// The predicates at some depths of one of the patterns.
struct Piece {
    member: usize,
    number: usize,
    depths: Vec<usize>,
    pattern: Pattern,
}

fn key(patterns: &[Pattern]) -> String {
    let mut keys: Vec<_> = patterns.iter().map(Pattern::key).collect();
    keys.sort();
    keys.join(" ")
}

impl Factors {
    pub(crate) fn new(targets: &[Pattern]) -> Self {
        let context = Intersection::new(targets.iter().map(Pattern::certain_part));
        let (by_meaning, by_pieces, pieces, independent) = Default::default();
        let definitions = vec![context.clone()];
        Factors { context, definitions, by_meaning, by_pieces, pieces, independent }
    }

    /// The factors whose product is the probability that all of `patterns` select the node. Each
    /// pattern contains the query.
    pub(crate) fn of(
        &mut self,
        patterns: &[Pattern],
        budget: &mut Budget,
    ) -> Result<Vec<usize>, PatternError> {
        let tightened = self.in_context(patterns, budget)?.filter(|all| all.len() == 1);
        let patterns = tightened.as_deref().unwrap_or(patterns);
        let mut groups: Vec<Vec<Piece>> = Vec::new();
        for (member, whole) in patterns.iter().enumerate() {
            for depths in cut(whole) {
                probxml_pattern::interrupt::checkpoint();
                let pattern = whole.keep_predicates_at(|depth| depths.contains(&depth));
                budget.spend(pattern.size())?;
                let Some(number) = self.number(&pattern) else { continue };
                let (piece, mut joined) = (Piece { member, number, depths, pattern }, Vec::new());
                for group in std::mem::take(&mut groups) {
                    match self.depends(&piece, &group, budget)? {
                        true => joined.extend(group),
                        false => groups.push(group),
                    }
                }
                joined.push(piece);
                groups.push(joined);
            }
        }
        let mut factors = vec![EXISTENCE];
        for group in groups {
            factors.push(self.factor(patterns, &group, budget)?);
        }
        factors.sort_unstable();
        Ok(factors)
    }

    fn number(&mut self, piece: &Pattern) -> Option<usize> {
        let fresh = self.pieces.len();
        let certain = || self.context.members().iter().any(|path| piece.contains(path));
        *self.pieces.entry(piece.key()).or_insert_with(|| (!certain()).then_some(fresh))
    }

    fn depends(
        &mut self,
        piece: &Piece,
        group: &[Piece],
        budget: &mut Budget,
    ) -> Result<bool, PatternError> {
        for other in group {
            let independent = match self.independent.entry((piece.number, other.number)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    *new.insert(piece.pattern.is_independent_of(&other.pattern, budget)?)
                }
            };
            if !independent {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The intersection of `patterns` and the context, as a union, unless that takes too long.
    fn in_context(
        &self,
        patterns: &[Pattern],
        budget: &mut Budget,
    ) -> Result<Option<Vec<Pattern>>, PatternError> {
        let implied = |certain: &&Pattern| patterns.iter().any(|pattern| certain.contains(pattern));
        let rest = self.context.members().iter().filter(|certain| !implied(certain));
        let all = Intersection::new(patterns.iter().chain(rest).cloned());
        budget.attempt(SIMPLIFICATION, |budget| all.alternatives(budget))
    }

    /// The factor that is the conjunction of a group of pieces of `wholes`.
    fn factor(
        &mut self,
        wholes: &[Pattern],
        group: &[Piece],
        budget: &mut Budget,
    ) -> Result<usize, PatternError> {
        let numbers: Vec<_> = group.iter().map(|piece| (piece.member, piece.number)).collect();
        if let Some(&factor) = self.by_pieces.get(&numbers) {
            return Ok(factor);
        }
        let part = |(member, whole): (usize, &Pattern)| {
            let own = || group.iter().filter(|piece| piece.member == member);
            own().next()?;
            Some(whole.keep_predicates_at(|depth| own().any(|piece| piece.depths.contains(&depth))))
        };
        let patterns: Vec<_> = wholes.iter().enumerate().filter_map(part).collect();
        let (fresh, meaning) = (self.definitions.len(), self.in_context(&patterns, budget)?);
        let factor = match &meaning {
            Some(alternatives) => *self.by_meaning.entry(key(alternatives)).or_insert(fresh),
            None => fresh,
        };
        if factor == fresh {
            let shown = meaning.filter(|all| all.len() == 1).unwrap_or(patterns);
            self.definitions.push(Intersection::new(shown));
        }
        self.by_pieces.insert(numbers, factor);
        Ok(factor)
    }
}

/// The depths of a piece for each step of the first and last token, whose place on the path is
/// known, and one for all the steps between.
fn cut(pattern: &Pattern) -> Vec<Vec<usize>> {
    let floating = pattern.rooted_depth() + 1..=pattern.depth() - pattern.last_token_depth();
    let (middle, ends): (Vec<_>, Vec<_>) =
        pattern.uncertain_depths().partition(|depth| floating.contains(depth));
    let mut sets: Vec<_> = ends.into_iter().map(|depth| vec![depth]).collect();
    sets.extend((!middle.is_empty()).then_some(middle));
    sets.sort();
    sets
}
