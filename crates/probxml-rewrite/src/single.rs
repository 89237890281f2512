//! What each view can do alone (the paper's TPrewrite).

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};
use probxml_xpath::{Axis, NameTest, Namespace, NodeTest, Path, Predicate, Query, Step};

use crate::continuation::Continuation;
use crate::cost::Access;
use crate::navigation::{Obstacle, Route, route, union};
use crate::problem::{Problem, Source};
use crate::tails::has_placeholder;
use crate::{Member, Navigation, Plan, Rule, View};

/// What one view gives of the query.
pub(crate) enum Finding {
    /// The answers and their probabilities.
    Answers(Route),
    /// The answers, by this compensation of the source with this index.
    Nodes {
        source: usize,
        compensation: Query,
        obstacle: Obstacle,
    },
    /// Less than that.
    Insufficient,
    /// The query or the view uses something that patterns cannot express.
    Unsupported(PatternError),
    Undecided(PatternError),
}

impl Route {
    pub(crate) fn plan(&self, view: usize) -> Plan {
        Plan::Formula(vec![Member { view, exponent: (1, 1), navigation: self.navigation.clone() }])
    }

    pub(crate) fn access(&self) -> Access {
        if self.navigation.is_some() { Access::Navigate } else { Access::List }
    }
}

/// The finding for each view.
pub(crate) fn examine_all(problem: &Problem) -> Vec<Finding> {
    let budget = &mut problem.budget();
    let finding = |view| examine(problem, view, budget).unwrap_or_else(Finding::Undecided);
    let each = problem.views.iter().zip((0..problem.views.len()).map(finding));
    each.map(|(view, finding)| under_events(view, finding)).collect()
}

/// Where an event breaks a route, the compensation still gives the nodes.
fn under_events(view: &View, finding: Finding) -> Finding {
    if let Finding::Answers(Route { navigation: Some(navigation), .. }) = &finding
        && let Some(event) = view.entanglement.obstacle(Some(navigation), true)
    {
        let compensation = navigation.compensation.clone();
        return Finding::Nodes { source: 0, compensation, obstacle: Obstacle::Event(event) };
    }
    finding
}

fn examine(problem: &Problem, view: usize, budget: &mut Budget) -> Result<Finding, PatternError> {
    let entry = &problem.entries[view];
    let same = Finding::Answers(Route { rule: Rule::EquivalentView, navigation: None });
    if problem.views[view].definition() == problem.query {
        return Ok(same);
    }
    if let Some(error) = entry.error.iter().chain(&problem.error).find(|error| !error.is_limit())
        && !matches!(error, PatternError::UnboundPrefix(..))
    {
        let finding = match entry.error {
            Some(_) => examine_continuation(problem, view, budget)?,
            None => examine_stand_in(problem, view, budget)?,
        };
        return Ok(finding.unwrap_or_else(|| Finding::Unsupported(error.clone())));
    }
    if let Some(error) = problem.error.as_ref().or(entry.error.as_ref()) {
        return Err(error.clone());
    }
    if problem.forms.branches.is_empty() {
        let navigation = Some(Navigation::new(contradiction()));
        return Ok(Finding::Answers(Route { rule: Rule::NoAnswer, navigation }));
    }
    if entry.unrelated {
        return Ok(Finding::Insufficient);
    }
    if is_equivalent(problem, view, budget)? {
        return Ok(same);
    }
    for source in &entry.sources {
        if let Some(route) = route_of_intersections(source, &problem.forms.branches, budget)? {
            return Ok(Finding::Answers(route));
        }
    }
    let Some(wanted) = &problem.forms.alternatives else { return Ok(Finding::Insufficient) };
    for (index, source) in entry.sources.iter().enumerate() {
        let unfolded: Option<Vec<_>> = wanted.iter().map(|q| unfold(source, q, wanted)).collect();
        let Some(unfolded) = unfolded else { continue };
        return Ok(match route(source, &unfolded, budget)? {
            Ok(route) => Finding::Answers(route),
            Err(obstacle) => {
                let lower = |whole: &Pattern| whole.suffix(source.pattern.depth()).minimized();
                let compensation = union(&unfolded.iter().map(lower).collect::<Vec<_>>());
                Finding::Nodes { source: index, compensation, obstacle }
            }
        });
    }
    Ok(Finding::Insufficient)
}

/// What a view gives whose definition is no tree pattern.
fn examine_continuation(
    problem: &Problem,
    view: usize,
    budget: &mut Budget,
) -> Result<Option<Finding>, PatternError> {
    let view = &problem.views[view];
    let Some(added) = Continuation::new(problem.query, view.definition()) else { return Ok(None) };
    Ok(Some(match added.route(view, budget)? {
        Ok(route) => Finding::Answers(route),
        Err(obstacle) => Finding::Nodes { source: 0, compensation: added.compensation(), obstacle },
    }))
}

/// What a view gives of a query that is no tree pattern.
fn examine_stand_in(
    problem: &Problem,
    view: usize,
    budget: &mut Budget,
) -> Result<Option<Finding>, PatternError> {
    let views = &problem.views[view..=view];
    let stand_in = problem.stand_in.as_ref().filter(|_| !has_placeholder(views[0].definition()));
    let Some(stand_in) = stand_in else { return Ok(None) };
    let mut inner = Problem::new(&stand_in.query, views, problem.options);
    inner.stand_in = None;
    Ok(match examine(&inner, 0, budget)? {
        Finding::Answers(Route { rule, navigation }) => {
            let restored =
                navigation.map_or(Some(None), |n| stand_in.restore_navigation(&n).map(Some));
            restored.map(|navigation| Finding::Answers(Route { rule, navigation }))
        }
        Finding::Nodes { source, compensation, obstacle } => (stand_in.restore(&compensation))
            .map(|compensation| Finding::Nodes { source, compensation, obstacle }),
        Finding::Insufficient | Finding::Unsupported(_) | Finding::Undecided(_) => None,
    })
}

fn is_equivalent(
    problem: &Problem,
    view: usize,
    budget: &mut Budget,
) -> Result<bool, PatternError> {
    let stored = problem.entries[view].alternatives();
    if let (Some(wanted), Some(stored)) = (&problem.forms.alternatives, stored) {
        budget.spend(wanted.len() * stored.len())?;
        return Ok(covers(stored, wanted) && covers(wanted, stored));
    }
    match probxml_pattern::equivalent(problem.query, problem.views[view].definition(), budget) {
        Err(error) if !error.is_limit() => Ok(false),
        decided => decided,
    }
}

/// If one result reaches each answer, and each member of each intersection compensates the view,
/// the compensations can be intersected as they are, without their interleavings.
fn route_of_intersections(
    source: &Source,
    branches: &[Intersection],
    budget: &mut Budget,
) -> Result<Option<Route>, PatternError> {
    if branches.iter().all(|branch| branch.members().len() == 1) {
        return Ok(None);
    }
    let unfold_all = |branch: &Intersection| -> Option<Vec<_>> {
        branch.members().iter().map(|q| unfold(source, q, std::slice::from_ref(q))).collect()
    };
    let Some(unfolded) = branches.iter().map(unfold_all).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let Ok(Route {
        rule: rule @ (Rule::Restricted | Rule::UnnestedResults),
        navigation: Some(found),
    }) = route(source, &unfolded.concat(), budget)?
    else {
        return Ok(None);
    };
    let lower = |whole: &Pattern| whole.suffix(source.pattern.depth()).minimized();
    let mut all: Vec<_> = unfolded
        .iter()
        .map(|members| Intersection::new(members.iter().map(lower)).to_query())
        .collect();
    let compensation = if all.len() == 1 { all.remove(0) } else { Query::Union(all) };
    Ok(Some(Route { rule, navigation: Some(Navigation { compensation, ..found }) }))
}

/// Whether the first union contains the second.
fn covers(wide: &[Pattern], narrow: &[Pattern]) -> bool {
    narrow.iter().all(|narrow| wide.iter().any(|wide| wide.contains(narrow)))
}

/// The compensated view that has all answers of `branch` and none outside `query` (Fact 1).
fn unfold(source: &Source, branch: &Pattern, query: &[Pattern]) -> Option<Pattern> {
    (source.pattern.contained_prefixes(branch).into_iter())
        .filter_map(|depth| source.pattern.compensate(&branch.suffix(depth)))
        .find(|unfolded| covers(query, std::slice::from_ref(unfolded)))
}

/// `*[*][not(*)]`
pub(crate) fn contradiction() -> Query {
    let any = NodeTest::Element(NameTest::new(Namespace::Any, None));
    let step = |predicates| Path::new(vec![Step::new(Axis::Child, any.clone(), predicates)]);
    let child = Predicate::Exists(step(Vec::new()));
    Query::Path(step(vec![child.clone(), Predicate::Not(Box::new(child))]))
}
