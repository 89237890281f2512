//! Holding a plan that the planner did not make against the definitions.

use probxml_pattern::{Budget, Pattern, PatternError, equivalent};
use probxml_xpath::Query;

use crate::candidates::fixes_path;
use crate::factors::Factors;
use crate::navigation::{divided_route, route};
use crate::problem::{Problem, Source, rests};
use crate::search::Search;
use crate::single::Finding;
use crate::solve::multiplies_to;
use crate::{Member, Navigation, Options, Plan, PlanError, Rational, View, ViewKind};

/// Proves that `plan` answers `query` from `views` in every document, or says which step fails.
///
/// Each member must give the probabilities of a pattern that contains the query. The exponents must
/// solve the [system](crate::LinearSystem) of those patterns. And together the members must keep
/// only nodes on the query's path. The proof is never wrong, but it can fail for a plan that is
/// right: hold such a plan against possible worlds, with `probxml-testkit`.
///
/// ```
/// use probxml_rewrite::{Member, Navigation, Options, Plan, View, check_plan};
///
/// let (query, options) = ("r/a[x]/b".parse()?, Options::new());
/// let views = [View::new("v", "r/a[x]".parse()?)];
/// let plan = |navigation| Plan::Formula(vec![Member::new(0).with_navigation(navigation)]);
///
/// // The stored probability has counted `[x]` already, so it must be divided away.
/// let twice = Navigation::new("a[x]/b".parse()?);
/// assert!(check_plan(&query, &plan(twice.clone()), &views, &options).is_err());
/// check_plan(&query, &plan(twice.with_divisor("a[x]".parse()?)), &views, &options)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check_plan(
    query: &Query,
    plan: &Plan,
    views: &[View],
    options: &Options,
) -> Result<(), PlanError> {
    let _span = tracing::debug_span!("check plan").entered();
    plan.validate()?;
    if let Some(view) = plan.views().into_iter().find(|&view| view >= views.len()) {
        let count = views.len();
        return Err(PlanError::Malformed(format!("it reads view {view}, but there are {count}")));
    }
    if let Plan::Formula(members) = plan {
        for (member, view) in members.iter().map(|member| (member, &views[member.view])) {
            if let Some(event) = view.entanglement.in_the_way(plan, member) {
                return Err(PlanError::Unproved(format!("in the view {}, {event}", view.name())));
            }
        }
    }
    let problem = Problem::new(query, views, options);
    match plan {
        Plan::Formula(members) => check_formula(&problem, members),
        Plan::Provenance(merged) => check_merge(&problem, merged),
    }
}

fn check_merge(problem: &Problem, merged: &[usize]) -> Result<(), PlanError> {
    let mut views = merged.iter().map(|&view| &problem.views[view]);
    if let Some(view) = views.find(|view| view.kind() != ViewKind::Provenance) {
        return Err(PlanError::Unproved(format!("the view {} keeps no provenance", view.name())));
    }
    let mut search = Search::new(problem);
    let answers_alone = search.routes().any(|(view, _)| merged.contains(&view));
    if answers_alone || search.nodes(|view| merged.contains(&view)).is_some() {
        return Ok(());
    }
    Err(match problem.error.clone().or(search.limit) {
        Some(error) => error.into(),
        None => PlanError::Unproved("its views do not give the answer nodes".into()),
    })
}

fn check_formula(problem: &Problem, members: &[Member]) -> Result<(), PlanError> {
    let budget = &mut problem.budget();
    // One view alone can also answer a union, which has no system, and can be a copy.
    if let [only] = members
        && only.exponent == (1, 1)
        && let Finding::Answers(route) = &Search::new(problem).findings[only.view]
        && is_same(only.navigation(), route.navigation.as_ref(), budget)?
    {
        return Ok(());
    }
    let targets = problem.product_targets()?;
    let mut factors = Factors::new(targets);
    let target = factors.of(targets, budget)?;
    let (mut patterns, mut products) = (Vec::new(), Vec::new());
    for (number, member) in members.iter().enumerate() {
        let name = problem.views[member.view].name();
        let unproved = |why| PlanError::Unproved(format!("member {number} (view {name}) {why}"));
        if !problem.has_ids(member.view) {
            return Err(unproved("is a copy, which can only answer alone"));
        }
        let mut meaning = Err("is not one tree pattern that contains the query");
        for source in &problem.entries[member.view].sources {
            if meaning.is_err() {
                meaning = pattern_of(member, source, targets, budget)?;
            }
        }
        let pattern = meaning.map_err(unproved)?.minimized();
        if let Some(exponent) = Rational::new(member.exponent.0, member.exponent.1)
            && member.exponent.0 != 0
        {
            products.push((factors.of(std::slice::from_ref(&pattern), budget)?, exponent));
        }
        patterns.push(pattern);
    }
    let powers = products.iter().map(|(product, power)| ((0, &product[..]), power.clone()));
    if !multiplies_to(&powers.collect::<Vec<_>>(), &target) {
        return Err(PlanError::Unproved("its factors do not multiply to the query's".into()));
    }
    if !fixes_path(patterns.iter(), &factors.context, budget)? {
        return Err(PlanError::Unproved("it may return nodes off the query's path".into()));
    }
    Ok(())
}

/// The pattern whose probabilities the member gives; or whose nodes, if it only filters.
fn pattern_of(
    member: &Member,
    source: &Source,
    targets: &[Pattern],
    budget: &mut Budget,
) -> Result<Result<Pattern, &'static str>, PatternError> {
    let (view, navigation) = (&source.pattern, member.navigation());
    let output = view.suffix(view.depth());
    let compensation = match navigation.map(Navigation::compensation) {
        None => output.clone(),
        Some(Query::Path(path)) if path.steps().first().is_some_and(starts_at_result) => {
            Pattern::new(path)?
        }
        Some(_) => return Ok(Err("has a compensation that is not one path from the result")),
    };
    let contains_query = rests(source, targets).any(|rest| compensation.contains(&rest));
    let Some(unfolded) = view.compensate(&compensation).filter(|_| contains_query) else {
        return Ok(Err("may lack answers of the query"));
    };
    // Of a view that is a union, the compensation must select only results of this branch.
    let only_filters = member.exponent.0 == 0
        && navigation.is_some_and(|n| n.divisor.is_none() && n.lower_matches.is_none())
        && (source.whole || output.main_branch().contains(&compensation.truncated(1)));
    if only_filters {
        return Ok(Ok(unfolded));
    }
    if let Ok(route) = route(source, std::slice::from_ref(&unfolded), budget)?
        && is_same(navigation, route.navigation.as_ref(), budget)?
    {
        return Ok(Ok(unfolded));
    }
    if let Some(divided) = view.without_output_predicates().compensate(&compensation)
        && let Some(needed) = divided_route(view, &divided, budget)?
        && is_same(navigation, Some(&needed), budget)?
    {
        return Ok(Ok(divided));
    }
    Ok(Err("does not give the probabilities of its pattern: \
            its divisor or lower matches are wrong, or the view does not hold them"))
}

fn starts_at_result(step: &probxml_xpath::Step) -> bool {
    step.axis() == probxml_xpath::Axis::Child
}

/// Whether the navigations differ at most in how their queries are written.
fn is_same(
    a: Option<&Navigation>,
    b: Option<&Navigation>,
    budget: &mut Budget,
) -> Result<bool, PatternError> {
    let (Some(a), Some(b)) = (a, b) else { return Ok(a == b) };
    let pairs = [
        (Some(a.compensation()), Some(b.compensation())),
        (a.lower_matches(), b.lower_matches()),
        (a.divisor(), b.divisor()),
    ];
    for pair in pairs {
        let same = match pair {
            (a, b) if a == b => true,
            // The algebra reads a first step as the root element, so it takes two queries that
            // start at an attribute or a text node for equal: both select nothing.
            (Some(a), Some(b)) if starts_at_element(a) && starts_at_element(b) => {
                match equivalent(a, b, budget) {
                    Err(error) if error.is_limit() => return Err(error),
                    proved => proved == Ok(true),
                }
            }
            _ => false,
        };
        if !same {
            return Ok(false);
        }
    }
    Ok(true)
}

fn starts_at_element(query: &Query) -> bool {
    match query {
        Query::Path(path) => (path.steps().first())
            .is_some_and(|step| matches!(step.test(), probxml_xpath::NodeTest::Element(_))),
        Query::Union(all) | Query::Intersect(all) => all.iter().all(starts_at_element),
        _ => false,
    }
}
