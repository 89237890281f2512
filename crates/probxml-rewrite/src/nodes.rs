//! Deterministic rewritings: whether the views give the answer nodes, probabilities aside.

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};

use crate::cost::Access;
use crate::problem::{Problem, rests};

/// A union of intersections of compensated views: each is a view and its compensation.
pub(crate) type Rewriting = Vec<Vec<(usize, Pattern)>>;

/// Whether the nodes that all `members` select are selected by all `targets`.
pub(crate) fn is_within(
    members: Vec<Pattern>,
    targets: &[Pattern],
    budget: &mut Budget,
) -> Result<bool, PatternError> {
    if members.is_empty() {
        return Ok(false);
    }
    budget.spend(members.iter().map(Pattern::depth).sum::<usize>() * targets.len())?;
    let members = Intersection::new(members);
    for target in targets {
        if !members.is_contained_in(target, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A subset of `items` that `suffices` and has nothing to spare, preferring early items; or `None`
/// if all together do not suffice. Each item taken costs a logarithmic number of tests.
pub(crate) fn smallest_subset<T: Copy>(
    items: &[T],
    mut suffices: impl FnMut(&[T]) -> Result<bool, PatternError>,
) -> Result<Option<Vec<T>>, PatternError> {
    if suffices(&[])? {
        return Ok(Some(Vec::new()));
    }
    if !suffices(items)? {
        return Ok(None);
    }
    // `taken` and the first `enough` items suffice. A test that runs out of budget counts as failed.
    let (mut taken, mut enough) = (Vec::new(), items.len());
    while enough > 0 {
        let (mut low, mut reach) = (0, 1);
        while low < enough {
            let middle = (low + reach - 1).min((low + enough) / 2);
            if suffices(&[&taken, &items[..middle]].concat()) == Ok(true) {
                enough = middle;
            } else {
                (low, reach) = (middle + 1, reach * 2);
            }
        }
        if enough > 0 {
            enough -= 1;
            taken.push(items[enough]);
        }
    }
    Ok(Some(taken))
}

/// A cheap deterministic rewriting over the views with ids that `admits` accepts.
pub(crate) fn rewriting(
    problem: &Problem,
    admits: impl Fn(usize) -> bool,
) -> Result<Option<Rewriting>, PatternError> {
    let budget = &mut problem.budget();
    let mut sources: Vec<_> = problem.sources_with_ids().filter(|s| admits(s.view)).collect();
    sources.sort_by_key(|source| problem.cost(source.view, Access::Merge));
    let mut union = Rewriting::new();
    for branch in &problem.forms.branches {
        let targets = branch.members();
        // A view that an earlier branch reads is free.
        sources.sort_by_key(|source| !union.iter().flatten().any(|used| used.0 == source.view));
        let mut members = Vec::new();
        for source in &sources {
            for rest in rests(source, targets) {
                budget.spend(8 * rest.depth())?;
                let unfolded = source.pattern.compensate(&rest);
                members.extend(unfolded.map(|unfolded| (source.view, rest, unfolded)));
            }
        }
        let members: Vec<_> = members.iter().collect();
        let mut suffices = |some: &[&(_, _, Pattern)]| {
            is_within(some.iter().map(|member| member.2.clone()).collect(), targets, budget)
        };
        let Some(chosen) = smallest_subset(&members, &mut suffices)? else { return Ok(None) };
        union.push(chosen.iter().rev().map(|(view, rest, _)| (*view, rest.clone())).collect());
    }
    Ok(Some(union).filter(|union| !union.is_empty()))
}
