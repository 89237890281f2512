//! The search for pairwise c-independent views (the paper's Theorems 3 and 4). It is NP-hard.

use probxml_pattern::{Budget, Pattern, PatternError};

use crate::Rule;
use crate::candidates::Candidate;
use crate::factors::EXISTENCE;
use crate::formula::{Formula, FormulaSearch};
use crate::nodes::{is_within, smallest_subset};

/// The product of c-independent members whose intersection is the query, divided by a power of a
/// member that gives the probability that the node exists.
pub(crate) fn search(
    system: &FormulaSearch,
    targets: &[Pattern],
    budget: &mut Budget,
) -> Result<Option<Formula>, PatternError> {
    let all = &system.candidates.all;
    let bare = system.equations().filter(|(_, factors)| *factors == [EXISTENCE]);
    let existence = bare
        .map(|(index, _)| index)
        .find(|&index| all[index].pattern.uncertain_depths().next().is_none());
    let mut search = SubsetSearch { all, targets, budget };
    let exact: Vec<_> = system.equations().map(|(index, _)| index).collect();
    let chosen = match existence {
        Some(_) => search.subset(exact)?,
        None => search.alone(&exact)?,
    };
    let Some(chosen) = chosen else { return Ok(None) };
    let surplus = chosen.len() as i64 - 1;
    let mut choice: Vec<_> = chosen.iter().map(|&index| (index, (1, 1))).collect();
    if let Some(existence) = existence.filter(|_| surplus > 0) {
        match choice.iter_mut().find(|(index, _)| *index == existence) {
            Some((_, exponent)) => exponent.0 -= surplus,
            None => choice.push((existence, (-surplus, 1))),
        }
    }
    Ok(Some(Formula { rule: Rule::IndependentViews, ..system.formula(choice) }))
}

struct SubsetSearch<'a> {
    all: &'a [Candidate],
    targets: &'a [Pattern],
    budget: &'a mut Budget,
}

impl SubsetSearch<'_> {
    fn suffices(&mut self, chosen: impl Iterator<Item = usize>) -> Result<bool, PatternError> {
        let patterns = chosen.map(|index| self.all[index].pattern.clone());
        is_within(patterns.collect(), self.targets, self.budget)
    }

    /// A candidate that is the query, and so needs no division.
    fn alone(&mut self, candidates: &[usize]) -> Result<Option<Vec<usize>>, PatternError> {
        for &index in candidates {
            if self.suffices([index].into_iter())? {
                return Ok(Some(vec![index]));
            }
        }
        Ok(None)
    }

    /// Backtracks over the subsets. `untried` holds, for the empty choice and after each chosen
    /// candidate, those still to try that are independent of all chosen; the cheapest is last.
    fn subset(&mut self, mut candidates: Vec<usize>) -> Result<Option<Vec<usize>>, PatternError> {
        candidates.reverse();
        let (mut chosen, mut untried) = (Vec::new(), vec![candidates]);
        while let Some(rest) = untried.last_mut() {
            let promising = self.suffices(chosen.iter().chain(&*rest).copied())?;
            let Some(next) = rest.pop().filter(|_| promising) else {
                untried.pop();
                chosen.pop();
                continue;
            };
            chosen.push(next);
            if self.suffices(chosen.iter().copied())? {
                return smallest_subset(&chosen, |some| self.suffices(some.iter().copied()));
            }
            let (pattern, mut compatible) = (&self.all[next].pattern, Vec::new());
            for &other in &*rest {
                if pattern.is_independent_of(&self.all[other].pattern, self.budget)? {
                    compatible.push(other);
                }
            }
            untried.push(compatible);
        }
        Ok(None)
    }
}
