//! Questions about whole queries, unions and intersections included.

use probxml_xpath::Query;
use rustc_hash::FxHashSet;

use crate::intersection::undominated;
use crate::{Budget, Intersection, Pattern, PatternError};

/// Fails unless the algebra is complete for these branches.
fn require_plain<'a>(
    branches: impl IntoIterator<Item = &'a Intersection>,
) -> Result<(), PatternError> {
    for branch in branches {
        if let Some(part) = branch.members().iter().find_map(Pattern::rich_part) {
            return Err(PatternError::Unsupported(part));
        }
        if branch.members().len() > 1 {
            branch.check_prefixes()?;
        }
    }
    Ok(())
}

/// Whether `right` selects every answer of `left`, in every document.
///
/// Beyond plain patterns the answer is yes where that can be proved, and otherwise an error.
pub fn contained(left: &Query, right: &Query, budget: &mut Budget) -> Result<bool, PatternError> {
    let _span = tracing::debug_span!("contained").entered();
    if left == right {
        return Ok(true);
    }
    let left = Intersection::branches_of(left, budget)?;
    let right = Intersection::branches_of(right, budget)?;
    for branch in &left {
        if !is_covered(branch, &right, budget)? {
            return require_plain(right.iter().chain([branch])).map(|()| false);
        }
    }
    Ok(true)
}

fn is_covered(
    branch: &Intersection,
    union: &[Intersection],
    budget: &mut Budget,
) -> Result<bool, PatternError> {
    if let [only] = union {
        for member in only.members() {
            budget.spend(branch.members().len())?;
            if !branch.is_contained_in(member, budget)? {
                return Ok(false);
            }
        }
        return Ok(true);
    }
    let covers = |pattern: &Pattern| {
        union.iter().any(|other| other.members().iter().all(|member| member.contains(pattern)))
    };
    let mut interleavings = branch.interleavings(budget);
    let comparisons = union.iter().map(|other| other.members().len()).sum();
    while let Some(interleaving) = interleavings.next() {
        interleavings.budget.spend(comparisons)?;
        if !covers(&interleaving?) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether each query is [`contained`] in the other.
pub fn equivalent(left: &Query, right: &Query, budget: &mut Budget) -> Result<bool, PatternError> {
    match contained(left, right, budget) {
        Ok(true) => contained(right, left, budget),
        Err(_) if contained(right, left, budget) == Ok(false) => Ok(false),
        other => other,
    }
}

/// Whether the queries are c-independent; see [`Pattern::is_independent_of`].
///
/// A yes is always right. A no means that both may look at the same part of a document.
pub fn independent(left: &Query, right: &Query, budget: &mut Budget) -> Result<bool, PatternError> {
    let _span = tracing::debug_span!("independent").entered();
    let mut patterns = |query| -> Result<Vec<Pattern>, PatternError> {
        let mut patterns = Vec::new();
        for branch in Intersection::branches_of(query, budget)? {
            match budget.attempt(100_000, |budget| branch.alternatives(budget))? {
                Some(alternatives) => patterns.extend(alternatives),
                None => patterns.extend(branch.members().iter().map(Pattern::minimized)),
            }
        }
        Ok(patterns)
    };
    let (left, right) = (patterns(left)?, patterns(right)?);
    for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
        budget.spend(1)?;
        if !a.is_independent_of(b, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// An equivalent query without needless predicates, members or branches. An intersection that is
/// one tree pattern becomes that pattern.
pub fn minimize(query: &Query, budget: &mut Budget) -> Result<Query, PatternError> {
    let _span = tracing::debug_span!("minimize").entered();
    let branches = Intersection::branches_of(query, budget)?;
    require_plain(&branches)?;
    let (mut patterns, mut intersections) = (Vec::new(), Vec::new());
    for branch in branches {
        let alternatives = branch.alternatives(budget)?;
        if alternatives.len() < 2 {
            patterns.extend(alternatives);
            continue;
        }
        let members = undominated(branch.members().to_vec(), |a, b| b.contains(a), budget)?;
        intersections.push(Intersection::new(members.iter().map(Pattern::minimized)).to_query());
    }
    let patterns = undominated(patterns, Pattern::contains, budget)?;
    let mut all: Vec<_> = patterns.iter().map(Pattern::to_query).chain(intersections).collect();
    match all.len() {
        0 => Err(PatternError::Unsatisfiable),
        1 => Ok(all.remove(0)),
        _ => Ok(Query::Union(all)),
    }
}

/// The interleavings of an intersection, minimised and each once. There are none if it is
/// unsatisfiable.
pub fn interleavings(query: &Query, budget: &mut Budget) -> Result<Vec<Query>, PatternError> {
    let _span = tracing::debug_span!("interleavings").entered();
    let branches = Intersection::branches_of(query, budget)?;
    require_plain(&branches)?;
    let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
    for branch in &branches {
        let mut interleavings = branch.interleavings(budget);
        while let Some(interleaving) = interleavings.next() {
            let pattern = interleaving?.minimized();
            if seen.insert(pattern.key()) {
                // These are all kept, so they are priced by their memory.
                interleavings.budget.spend(8 * pattern.size())?;
                all.push(pattern.to_query());
            }
        }
    }
    Ok(all)
}
