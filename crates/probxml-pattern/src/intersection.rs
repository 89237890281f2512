//! Intersections of tree patterns.

use std::collections::BTreeSet;

use probxml_xpath::{Namespace, Query};
use rustc_hash::FxHashSet;

use crate::convert::refusal;
use crate::ends::Ends;
use crate::{Budget, Interleavings, Pattern, PatternError, labels, skeleton};

/// The nodes that all of some patterns select (the paper's TP∩).
#[derive(Clone, Debug)]
pub struct Intersection {
    members: Vec<Pattern>,
}

impl Intersection {
    /// The intersection of `members`.
    ///
    /// # Panics
    /// If there are none.
    pub fn new(members: impl IntoIterator<Item = Pattern>) -> Self {
        let members: Vec<_> = members.into_iter().collect();
        assert!(!members.is_empty(), "an intersection needs a member");
        Intersection { members }
    }

    /// The query as a union of intersections, without those that have an unsatisfiable member.
    pub fn branches_of(query: &Query, budget: &mut Budget) -> Result<Vec<Self>, PatternError> {
        let mut branches = Vec::new();
        match query {
            Query::Path(path) => {
                let pattern = Some(Pattern::new(path)?).filter(Pattern::is_satisfiable);
                branches.extend(pattern.map(|pattern| Intersection::new([pattern])));
            }
            Query::Union(members) => {
                for member in members {
                    branches.extend(Self::branches_of(member, budget)?);
                }
            }
            Query::Intersect(members) if !members.is_empty() => {
                branches.push(Intersection { members: Vec::new() });
                for member in members {
                    branches = distribute(branches, &Self::branches_of(member, budget)?, budget)?;
                }
            }
            other => return Err(refusal(other, PatternError::Unsupported(other.to_string()))),
        }
        Ok(branches)
    }

    /// The intersected patterns.
    pub fn members(&self) -> &[Pattern] {
        &self.members
    }

    /// The query that selects the same nodes.
    pub fn to_query(&self) -> Query {
        match &self.members[..] {
            [only] => only.to_query(),
            all => Query::Intersect(all.iter().map(Pattern::to_query).collect()),
        }
    }

    /// The patterns whose union this is. Where only a document could say whether two prefixes
    /// agree, an interleaving keeps one of them, and so selects more.
    pub fn interleavings<'a>(&'a self, budget: &'a mut Budget) -> Interleavings<'a> {
        Interleavings::new(&self.members, budget)
    }

    /// Whether some document may give the intersection an answer.
    pub fn is_satisfiable(&self, budget: &mut Budget) -> Result<bool, PatternError> {
        let Some(ends) = Ends::of(&self.members) else { return Ok(false) };
        if ends.rigid {
            return Ok(self.interleavings(budget).next().transpose()?.is_some());
        }
        // The middle tokens can follow one another between the ends.
        let outline = Pattern::from_steps([ends.head, ends.tail].concat());
        Ok(outline.is_consistent() && self.members.iter().all(Pattern::is_consistent))
    }

    /// Whether `target` selects every node that this does. The time is polynomial if `target` is an
    /// extended skeleton that every member contains; otherwise interleavings may be tried.
    pub fn is_contained_in(
        &self,
        target: &Pattern,
        budget: &mut Budget,
    ) -> Result<bool, PatternError> {
        if self.members.iter().any(|member| target.contains(member)) {
            return Ok(true);
        }
        let Some(ends) = Ends::of(&self.members) else { return Ok(true) };
        let target = target.minimized();
        if skeleton::proves_containment(&self.members, &ends, &target) {
            return Ok(true);
        }
        if skeleton::is_decisive(&self.members, &target) {
            return Ok(false);
        }
        let Some(reduced) = self.reduced(budget)? else { return Ok(true) };
        reduced.interleavings(budget).all_within(&target)
    }

    /// The fewest minimal patterns whose union this is: the interleavings that no other contains.
    /// For plain patterns they are unique, but for their order.
    pub fn alternatives(&self, budget: &mut Budget) -> Result<Vec<Pattern>, PatternError> {
        if let [only] = &self.members[..] {
            return Ok(Vec::from_iter(only.is_consistent().then(|| only.minimized())));
        }
        self.check_prefixes()?;
        let Some(reduced) = self.reduced(budget)? else { return Ok(Vec::new()) };
        let all: Vec<_> = reduced.interleavings(budget).collect::<Result<_, _>>()?;
        let widest = undominated(all, Pattern::contains, budget)?;
        Ok(widest.iter().map(Pattern::minimized).collect())
    }

    /// Fails if two steps could coalesce into a node that no single test describes.
    pub(crate) fn check_prefixes(&self) -> Result<(), PatternError> {
        let steps = self.members.iter().flat_map(|member| &member.steps);
        let tests: BTreeSet<_> = steps.map(|step| &step.test).collect();
        let prefixed = tests.iter().filter(|test| {
            test.name().is_some_and(|name| matches!(name.namespace(), Namespace::Prefix(_)))
        });
        let mut pairs = prefixed.flat_map(|a| tests.iter().map(move |b| (a, b)));
        match pairs.find(|(a, b)| !labels::meet_is_exact(a, b)) {
            Some((a, b)) => Err(PatternError::UnboundPrefix(a.to_string(), b.to_string())),
            None => Ok(()),
        }
    }

    /// An equivalent intersection with fewer interleavings, or `None` if it is found to be empty.
    fn reduced(&self, budget: &mut Budget) -> Result<Option<Self>, PatternError> {
        let Some(ends) = Ends::of(&self.members) else { return Ok(None) };
        let (mut seen, mut members) = (FxHashSet::default(), Vec::new());
        for member in &self.members {
            let Some(member) = ends.strengthen(member) else { return Ok(None) };
            budget.spend(member.size())?;
            if seen.insert(member.minimized().key()) {
                members.push(member);
            }
        }
        Ok(Some(Intersection { members: undominated(members, |a, b| b.contains(a), budget)? }))
    }
}

/// The intersection of two unions, as one union.
fn distribute(
    mut left: Vec<Intersection>,
    right: &[Intersection],
    budget: &mut Budget,
) -> Result<Vec<Intersection>, PatternError> {
    if let [only] = right {
        budget.spend(left.len() * only.members.iter().map(Pattern::size).sum::<usize>())?;
        left.iter_mut().for_each(|branch| branch.members.extend_from_slice(&only.members));
        return Ok(left);
    }
    let mut product = Vec::new();
    for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
        let members = [&a.members[..], &b.members].concat();
        // These are all kept, so they are priced by their memory.
        budget.spend(16 * members.iter().map(Pattern::size).sum::<usize>())?;
        product.push(Intersection { members });
    }
    Ok(product)
}

/// The patterns that no other `dominates`; of equals, the first.
pub(crate) fn undominated(
    patterns: Vec<Pattern>,
    dominates: fn(&Pattern, &Pattern) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Pattern>, PatternError> {
    let mut kept: Vec<Pattern> = Vec::new();
    for pattern in patterns {
        budget.spend(kept.len() * pattern.depth())?;
        if !kept.iter().any(|other| dominates(other, &pattern)) {
            kept.retain(|other| !dominates(&pattern, other));
            kept.push(pattern);
        }
    }
    Ok(kept)
}
