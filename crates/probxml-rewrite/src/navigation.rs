//! The probabilities of a compensated view, from the view alone (the paper's Section 4).

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};
use probxml_xpath::{Axis, NodeTest, Path, Predicate, Query, Step};

use crate::problem::Source;
use crate::{EventInTheWay, Navigation, Rule};

/// A way to get the probabilities.
#[derive(Clone)]
pub(crate) struct Route {
    pub(crate) rule: Rule,
    pub(crate) navigation: Option<Navigation>,
}

/// Why a compensated view has the right nodes but unknown probabilities.
pub(crate) enum Obstacle {
    /// A predicate above the output sees the output's subtree. The pattern sees nothing but that.
    Dependent { probe: Pattern },
    /// Two matches of the last token can share this many nodes, and the lower match has a condition
    /// on them that the upper one does not imply.
    Overlap { shared: usize },
    /// The definition is no tree pattern, and whether it selects a node may depend on its subtree.
    Order,
    /// The definition is no tree pattern, and several nested results may reach one answer.
    Nested,
    /// With local choices there would be a route.
    Event(EventInTheWay),
}

pub(crate) fn union(patterns: &[Pattern]) -> Query {
    match patterns {
        [only] => only.to_query(),
        _ => Query::Union(patterns.iter().map(Pattern::to_query).collect()),
    }
}

/// The route to the probabilities of the union of `unfolded`, each of which is the source's pattern
/// with a compensation, not minimised.
pub(crate) fn route(
    source: &Source,
    unfolded: &[Pattern],
    budget: &mut Budget,
) -> Result<Result<Route, Obstacle>, PatternError> {
    let view = &source.pattern;
    let compensations: Vec<_> =
        unfolded.iter().map(|whole| whole.suffix(view.depth()).minimized()).collect();
    if let Some(route) = certain_route(source, &compensations) {
        return Ok(Ok(route));
    }
    for whole in unfolded {
        let probe = output_probe(whole, view.depth())?;
        if !view.without_output_predicates().is_independent_of(&probe, budget)? {
            return Ok(Err(Obstacle::Dependent { probe }));
        }
    }
    let mut navigation = Navigation::new(union(&compensations));
    navigation.divisor = divisor(view);
    let equally_deep = |c: &Pattern| c.has_fixed_depth() && c.depth() == compensations[0].depth();
    let rule = if view.has_fixed_depth() || compensations.iter().all(equally_deep) {
        Rule::Restricted
    } else if !source.may_nest {
        Rule::UnnestedResults
    } else {
        match lower_matches(view, unfolded, budget)? {
            Ok(lower) => navigation.lower_matches = (!lower.is_empty()).then(|| union(&lower)),
            Err(obstacle) => return Ok(Err(obstacle)),
        }
        Rule::Unrestricted
    };
    Ok(Ok(Route { rule, navigation: Some(navigation) }))
}

/// The navigation for `unfolded`, a compensation of the view *without* its output's predicates. Its
/// values are right, but exist only below the view's results. So it needs one result for each node.
pub(crate) fn divided_route(
    view: &Pattern,
    unfolded: &Pattern,
    budget: &mut Budget,
) -> Result<Option<Navigation>, PatternError> {
    let compensation = unfolded.suffix(view.depth()).minimized();
    let usable = (view.has_fixed_depth() || compensation.has_fixed_depth())
        && (view.without_output_predicates())
            .is_independent_of(&output_probe(unfolded, view.depth())?, budget)?;
    let navigation =
        || Navigation { divisor: divisor(view), ..Navigation::new(compensation.to_query()) };
    Ok(usable.then(navigation))
}

fn divisor(view: &Pattern) -> Option<Query> {
    let output = view.suffix(view.depth());
    output.uncertain_depths().next().map(|_| output.to_query())
}

/// If the compensations add only what is certain given a result, its probability carries over.
fn certain_route(source: &Source, compensations: &[Pattern]) -> Option<Route> {
    let view = &source.pattern;
    let added: Vec<_> = compensations.iter().map(|c| c.without_implied_by(view)).collect();
    if let [only] = &added[..]
        && source.whole
        && only.contains(&view.suffix(view.depth()))
    {
        return Some(Route { rule: Rule::EquivalentView, navigation: None });
    }
    added.iter().all(adds_only_certain).then(|| Route {
        rule: Rule::CertainCompensation,
        navigation: Some(Navigation::new(union(&added))),
    })
}

/// Whether a compensation reads and selects only the result's own attributes and values.
pub(crate) fn adds_only_certain(added: &Pattern) -> bool {
    added.uncertain_depths().next().is_none()
        && added.has_fixed_depth()
        && (added.to_path().steps()[1..].iter())
            .all(|step| matches!(step.test(), NodeTest::Attribute(_)))
}

/// The first `depth` steps of the main branch, looking at the subtree of the last and nowhere else.
/// It stands for the paper's q″, and for the divisor too.
pub(crate) fn output_probe(unfolded: &Pattern, depth: usize) -> Result<Pattern, PatternError> {
    let path = unfolded.main_branch().truncated(depth);
    let text = Path::new(vec![Step::new(Axis::Child, NodeTest::Text, Vec::new())]);
    let output = path.to_path().steps()[depth - 1].test().clone();
    let look = Path::new(vec![Step::new(Axis::Child, output, vec![Predicate::Exists(text)])]);
    path.compensate(&Pattern::new(&look)?)
        .ok_or_else(|| PatternError::Unsupported(path.to_string()))
}

/// The patterns, rooted at a result, that select a node from a lower match of the view's last token.
/// Given the result, the rest of the view holds for any such match.
fn lower_matches(
    view: &Pattern,
    unfolded: &[Pattern],
    budget: &mut Budget,
) -> Result<Result<Vec<Pattern>, Obstacle>, PatternError> {
    let (depth, token) = (view.depth(), view.last_token_depth());
    let mut found = Vec::new();
    for lower in unfolded.iter().map(|whole| whole.suffix(depth - token + 1)) {
        let below = view.suffix(depth).main_branch().followed_by_descendant(&lower);
        if may_coincide(unfolded.iter().map(|whole| whole.suffix(depth)), &below, budget)? {
            found.push(below.minimized());
        }
        // The lower match starts inside the upper one, and its step `shared` is at the result.
        for shared in 1..token {
            let uppers = unfolded.iter().map(|whole| whole.suffix(depth - shared + 1));
            if !may_coincide(uppers.clone(), &lower, budget)? {
                continue;
            }
            // The steps above the result are not stored, so the upper match must imply them.
            if shared > 1 {
                let above = lower.truncated(shared - 1);
                if !uppers.into_iter().all(|upper| above.contains(&upper.prefix(shared - 1))) {
                    return Ok(Err(Obstacle::Overlap { shared }));
                }
            }
            found.push(lower.suffix(shared).minimized());
        }
    }
    Ok(Ok(found))
}

/// Whether one of `uppers` may select the same node as `lower`, from the same root.
fn may_coincide(
    uppers: impl Iterator<Item = Pattern>,
    lower: &Pattern,
    budget: &mut Budget,
) -> Result<bool, PatternError> {
    for upper in uppers {
        budget.spend(upper.depth() + lower.depth())?;
        if Intersection::new([upper, lower.clone()]).is_satisfiable(budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}
