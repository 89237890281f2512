//! What the system lacks when it has no solution, and a view that would supply it.

use std::collections::BTreeSet;

use probxml_pattern::Intersection;
use probxml_xpath::Query;

use crate::candidates::{Candidate, related};
use crate::factors::{EXISTENCE, in_words};
use crate::formula::FormulaSearch;
use crate::nodes::smallest_subset;
use crate::problem::Problem;
use crate::report::Missing;
use crate::search::Search;
use crate::solve::solve;
use crate::{View, ViewKind};

/// How many views are tried as the one that would complete a formula.
const SUGGESTIONS: usize = 3;

/// A system from which no plan came.
pub(crate) struct Unsolved {
    /// The equations that say more than the others, and their factors. The rest follow from them.
    pub(crate) basis: Vec<(Candidate, Vec<usize>)>,
    /// The factors of the query.
    pub(crate) target: Vec<usize>,
    pub(crate) definitions: Vec<Intersection>,
}

impl Unsolved {
    /// `None` if the query has no system, or the budget runs out.
    pub(crate) fn new(problem: &Problem) -> Option<Self> {
        let (targets, budget) = (problem.targets()?, &mut problem.budget());
        let sources = related(problem, targets);
        let system = FormulaSearch::new(problem, targets, &sources, u128::MAX, budget).ok()?;
        let equations = system.by_relevance().into_iter().filter_map(|i| system.equation(i));
        let basis = solve(equations, &system.target, budget).ok()?.basis.into_iter();
        let basis =
            basis.map(|(i, all)| (system.candidates.all[i].clone(), all.to_vec())).collect();
        Some(Unsolved { basis, target: system.target, definitions: system.factors.definitions })
    }
}

/// What keeps the system from having a solution.
#[derive(Default)]
struct Gap {
    /// The fewest factors found that would complete it, in words.
    factors: Vec<String>,
    /// Definitions of views that may give them.
    suggestions: Vec<Query>,
    /// The views that would give the other factors.
    partners: Vec<usize>,
}

/// The factors that no formula over the views gives, and a view with which there is a plan.
/// `with_nodes` are views that give the answer nodes.
pub(crate) fn missing(
    problem: &Problem,
    system: Option<&Unsolved>,
    with_nodes: &[usize],
) -> Missing {
    let Gap { factors, suggestions, partners } =
        system.and_then(|system| gap(problem, system)).unwrap_or_default();
    let useful: BTreeSet<_> = with_nodes.iter().chain(&partners).collect();
    let mut views: Vec<_> = useful.into_iter().map(|&view| problem.views[view].clone()).collect();
    let copies = problem.views.iter().all(|view| view.kind() == ViewKind::Copy);
    let kind = if copies { ViewKind::Copy } else { ViewKind::Plain };
    let completes = |definition: &Query| {
        views.push(View::new("", definition.clone()).with_kind(kind));
        let found = Search::new(&Problem::new(problem.query, &views, problem.options)).solution();
        views.pop();
        found.is_some()
    };
    let view = suggestions.into_iter().take(SUGGESTIONS).find(completes);
    Missing { factors, view: view.as_ref().unwrap_or(problem.query).to_string() }
}

fn gap(problem: &Problem, system: &Unsolved) -> Option<Gap> {
    let budget = &mut problem.budget();
    let basis: Vec<_> = system.basis.iter().map(|(_, factors)| &factors[..]).enumerate().collect();
    let mut solve_given = |given: &[&usize]| {
        let given = given.iter().map(|&factor| (usize::MAX, std::slice::from_ref(factor)));
        let solved = solve(given.chain(basis.iter().copied()), &system.target, budget)?;
        Ok(solved
            .powers
            .map(|powers| powers.iter().map(|((name, _), _)| *name).collect::<Vec<_>>()))
    };
    let factors: Vec<_> = system.target.iter().collect();
    let lacking = smallest_subset(&factors, |given| Ok(solve_given(given)?.is_some())).ok()??;
    let solution = solve_given(&lacking).ok()??;
    let partners = solution.iter().filter_map(|&index| system.basis.get(index));
    let query = |factor: usize| system.definitions[factor].to_query();
    let lacking = lacking.into_iter().rev().copied();
    let others = lacking.clone().filter(|&factor| factor != EXISTENCE);
    Some(Gap {
        factors: lacking.map(|factor| in_words(factor, &query(factor))).collect(),
        suggestions: [EXISTENCE].into_iter().chain(others).map(query).collect(),
        partners: partners.map(|(candidate, _)| candidate.view).collect(),
    })
}
