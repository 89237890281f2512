//! Why a view was not used, in plain words.

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};

use crate::navigation::Obstacle;
use crate::problem::{Problem, SIMPLIFICATION, Source, rests};
use crate::search::Search;
use crate::single::Finding;
use crate::{EventInTheWay, Navigation};

const ELSEWHERE: &str = "its path does not lead to all answers of the query, or above them";

/// The reason for leaving `view` out. If there is a plan, `planned` is whether its views have ids.
pub(crate) fn rejection(search: &Search, view: usize, planned: Option<bool>) -> String {
    let (problem, entry) = (search.problem, &search.problem.entries[view]);
    match &search.findings[view] {
        Finding::Answers(_) if planned.is_none() => {
            "it answers the query alone, but not by the strategy that was asked for".to_owned()
        }
        Finding::Answers(_) if planned == Some(true) && !problem.has_ids(view) => {
            "it answers the query too, but it is a copy, whose answers have no ids".to_owned()
        }
        Finding::Answers(_) => "it answers the query too, but costs no less to read".to_owned(),
        Finding::Nodes { source, obstacle, .. } => obstructed(&entry.sources, *source, obstacle),
        Finding::Unsupported(PatternError::Feature(used)) if entry.error.is_some() => format!(
            "its definition uses {}, so it serves only a query that is written as the definition \
             and then stays inside its results",
            used.feature()
        ),
        Finding::Unsupported(PatternError::Feature(used)) => format!(
            "the query uses {}, and the view's results are not known to hold all that it looks at",
            used.feature()
        ),
        Finding::Unsupported(error) if problem.error.as_ref() != Some(error) => {
            format!("its definition cannot be planned over: {error}")
        }
        Finding::Unsupported(error) | Finding::Undecided(error) => error.to_string(),
        Finding::Insufficient if entry.unrelated => ELSEWHERE.to_owned(),
        Finding::Insufficient if entry.sources.is_empty() => match entry.alternatives() {
            Some([]) => "it selects nothing in any document".to_owned(),
            _ => "it is a union or an intersection that is not equivalent to the query".to_owned(),
        },
        Finding::Insufficient => {
            let reason = insufficient(problem, &entry.sources);
            match (reason, problem.has_ids(view)) {
                (Ok(lack), false) => {
                    format!("{lack}, and a copy cannot be intersected with others")
                }
                (Ok(lack), true) if planned.is_some() => {
                    format!("{lack}, and the plan does without it")
                }
                (Ok(lack), true) => match events_against_intersecting(problem, view) {
                    Some(event) => format!("{lack}, and for an intersection, {event}"),
                    None => lack,
                },
                (Err(reason), _) => reason,
            }
        }
    }
}

/// An event that keeps the view out of a formula, with some rest of the query as its compensation.
fn events_against_intersecting(problem: &Problem, view: usize) -> Option<EventInTheWay> {
    let (entanglement, targets) = (&problem.views[view].entanglement, problem.targets()?);
    let sources = problem.entries[view].sources.iter().filter(|_| !entanglement.is_empty());
    sources.flat_map(|source| rests(source, targets)).find_map(|rest| {
        let as_stored = (rest.depth() == 1).then(|| entanglement.obstacle(None, false)).flatten();
        as_stored.or_else(|| entanglement.obstacle(Some(&Navigation::new(rest.to_query())), false))
    })
}

/// "`[c]` on `b`", for a pattern whose only predicate is at `depth`.
fn predicate((depth, alone): (usize, Pattern)) -> String {
    let path = alone.to_path();
    let step = &path.steps()[depth - 1];
    format!("`[{}]` on `{}`", step.predicates()[0], step.test())
}

fn obstructed(sources: &[Source], source: usize, obstacle: &Obstacle) -> String {
    let why = match (obstacle, sources.get(source).map(|source| &source.pattern)) {
        (Obstacle::Event(event), _) => event.to_string(),
        (Obstacle::Nested, _) => {
            "its results are nested, and several may reach one answer".to_owned()
        }
        (Obstacle::Order, _) | (_, None) => {
            "its definition may look inside its results, so a stored probability is not known \
             to be independent of what the query asks there"
                .to_owned()
        }
        (Obstacle::Dependent { probe }, Some(view)) => {
            let (upper, budget) =
                (view.without_output_predicates(), &mut Budget::new(SIMPLIFICATION));
            let looks =
                |(_, alone): &(_, Pattern)| alone.is_independent_of(probe, budget) == Ok(false);
            let culprit = upper.single_predicates().find(looks).map(predicate);
            format!(
                "{} can look inside its results, so a stored probability is not independent of \
                 what the query asks there",
                culprit.as_deref().unwrap_or("a predicate")
            )
        }
        (Obstacle::Overlap { shared }, Some(view)) => format!(
            "two matches of `{}` can share {shared} nodes, and whether the lower one's conditions \
             hold above the upper result is not stored",
            view.suffix(view.depth() - view.last_token_depth() + 1)
        ),
    };
    format!("it has the answer nodes but not their probabilities: {why}")
}

/// What the view lacks if it has all answers below its results (`Ok`), or why it has not (`Err`).
fn insufficient(problem: &Problem, sources: &[Source]) -> Result<String, String> {
    let branches = &problem.forms.branches;
    let reaches =
        |source: &&Source, branch: &Intersection| rests(source, branch.members()).next().is_some();
    let Some(source) = sources.iter().find(|s| branches.iter().all(|branch| reaches(s, branch)))
    else {
        if sources.iter().any(|source| branches.iter().any(|branch| reaches(&source, branch))) {
            return Err("it serves only some branches of the union".to_owned());
        }
        let targets = || branches.iter().flat_map(Intersection::members);
        let leads = |view: &Pattern| targets().any(|q| !view.contained_prefixes(q).is_empty());
        let Some(Source { pattern, .. }) = sources.iter().find(|s| leads(&s.pattern.main_branch()))
        else {
            return Err(ELSEWHERE.to_owned());
        };
        let culprit = pattern.single_predicates().find(|(_, alone)| !leads(alone)).map(predicate);
        let culprit = culprit.as_deref().unwrap_or("a combination of predicates");
        return Err(format!(
            "it requires {culprit}, which the query does not, so it may lack answers"
        ));
    };
    for branch in branches {
        let rest = rests(source, branch.members()).last();
        let Some(unfolded) = rest.and_then(|rest| source.pattern.compensate(&rest)) else {
            continue;
        };
        for target in branch.members() {
            if !target.main_branch().contains(&unfolded) {
                return Ok(format!("alone it does not ensure the path `{}`", target.main_branch()));
            }
            if let Some(lack) =
                target.single_predicates().find(|(_, alone)| !alone.contains(&unfolded))
            {
                return Ok(format!("alone it does not check {}", predicate(lack)));
            }
        }
    }
    Ok("alone it does not check the query's predicates together".to_owned())
}
