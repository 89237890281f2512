//! Views as products of independent factors (the paper's d-views, Section 5.3).
//!
//! Everything here is about a node whose path passes the certain part of the query. Factor 0 is the
//! probability that it exists; each other is that of some predicates, given that it does.

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};
use rustc_hash::FxHashMap;

use crate::problem::SIMPLIFICATION;

pub(crate) const EXISTENCE: usize = 0;

pub(crate) struct Factors {
    /// The certain part of the query.
    pub(crate) context: Intersection,
    /// For each factor, the query that tests it.
    pub(crate) definitions: Vec<Intersection>,
    /// Factors by what they mean in the context, and by how they were written.
    by_meaning: FxHashMap<String, usize>,
    by_text: FxHashMap<String, usize>,
}

/// The predicates at some depths of one of the patterns.
struct Piece {
    member: usize,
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
        let (by_meaning, by_text) = Default::default();
        Factors { definitions: vec![context.clone()], context, by_meaning, by_text }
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
        for piece in patterns.iter().enumerate().flat_map(|(member, pattern)| cut(member, pattern))
        {
            budget.spend(piece.pattern.size())?;
            if self.context.members().iter().any(|certain| piece.pattern.contains(certain)) {
                continue;
            }
            let mut joined = Vec::new();
            for group in std::mem::take(&mut groups) {
                if depends(&piece, &group, budget)? {
                    joined.extend(group)
                } else {
                    groups.push(group)
                }
            }
            joined.push(piece);
            groups.push(joined);
        }
        let mut factors = vec![EXISTENCE];
        for group in groups {
            let part = |(member, pattern): (usize, &Pattern)| {
                let own = || group.iter().filter(|piece| piece.member == member);
                own().next()?;
                Some(
                    pattern
                        .keep_uncertain(|depth| own().any(|piece| piece.depths.contains(&depth))),
                )
            };
            factors
                .push(self.name(patterns.iter().enumerate().filter_map(part).collect(), budget)?);
        }
        factors.sort_unstable();
        Ok(factors)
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

    fn name(&mut self, patterns: Vec<Pattern>, budget: &mut Budget) -> Result<usize, PatternError> {
        let text = key(&patterns);
        if let Some(&factor) = self.by_text.get(&text) {
            return Ok(factor);
        }
        let (fresh, meaning) = (self.definitions.len(), self.in_context(&patterns, budget)?);
        let factor = match &meaning {
            Some(alternatives) => *self.by_meaning.entry(key(alternatives)).or_insert(fresh),
            None => fresh,
        };
        if factor == fresh {
            let shown = meaning.filter(|all| all.len() == 1).unwrap_or(patterns);
            self.definitions.push(Intersection::new(shown));
        }
        self.by_text.insert(text, factor);
        Ok(factor)
    }
}

/// A piece for each step of the first and last token, whose place on the path is known, and one for
/// all the steps between.
fn cut(member: usize, pattern: &Pattern) -> impl Iterator<Item = Piece> {
    let floating = pattern.rooted_depth() + 1..=pattern.depth() - pattern.last_token_depth();
    let (middle, ends): (Vec<_>, Vec<_>) =
        pattern.uncertain_depths().partition(|depth| floating.contains(depth));
    let mut sets: Vec<_> = ends.into_iter().map(|depth| vec![depth]).collect();
    sets.extend((!middle.is_empty()).then_some(middle));
    sets.sort();
    sets.into_iter().map(move |depths| Piece {
        member,
        pattern: pattern.keep_uncertain(|depth| depths.contains(&depth)),
        depths,
    })
}

fn depends(piece: &Piece, group: &[Piece], budget: &mut Budget) -> Result<bool, PatternError> {
    for other in group {
        if !piece.pattern.is_independent_of(&other.pattern, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}
