//! The order in which plans are looked for, and the choice among them.

use probxml_pattern::PatternError;

use crate::candidates::related;
use crate::cost::Access;
use crate::formula::{Formula, FormulaSearch};
use crate::navigation::Route;
use crate::nodes::{self, Rewriting};
use crate::problem::Problem;
use crate::single::{Finding, examine_all};
use crate::{Plan, Rule, Strategy, ViewKind, independent};

/// Of very many views, this many of the cheapest are tried first for a formula.
const SHORTLIST: usize = 256;

/// The views that give the answer nodes.
pub(crate) enum Nodes {
    /// This view alone, whose finding has the compensation.
    Single(usize),
    Several(Rewriting),
}

impl Nodes {
    pub(crate) fn views(&self) -> Vec<usize> {
        let mut views = match self {
            Nodes::Single(view) => vec![*view],
            Nodes::Several(rewriting) => rewriting.iter().flatten().map(|used| used.0).collect(),
        };
        views.sort_unstable();
        views.dedup();
        views
    }
}

pub(crate) enum Solution {
    Single(usize, Route),
    Formula(Formula),
    Provenance(Nodes),
}

impl Solution {
    pub(crate) fn plan(&self) -> Plan {
        match self {
            Solution::Single(view, route) => route.plan(*view),
            Solution::Formula(formula) => formula.plan(),
            Solution::Provenance(nodes) => Plan::Provenance(nodes.views()),
        }
    }

    pub(crate) fn rule(&self) -> Rule {
        match self {
            Solution::Single(_, route) => route.rule,
            Solution::Formula(formula) => formula.rule,
            Solution::Provenance(_) => Rule::Provenance,
        }
    }
}

pub(crate) struct Search<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) findings: Vec<Finding>,
    /// The first limit that cut short a search over several views.
    pub(crate) limit: Option<PatternError>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        Search { problem, findings: examine_all(problem), limit: None }
    }

    /// The limit that kept a view from being examined, if one did.
    pub(crate) fn unexamined(&self) -> Option<&PatternError> {
        self.findings.iter().find_map(|finding| match finding {
            Finding::Undecided(error) => Some(error),
            _ => None,
        })
    }

    /// The views that answer the query alone.
    pub(crate) fn routes(&self) -> impl Iterator<Item = (usize, &Route)> {
        self.findings.iter().enumerate().filter_map(|(view, finding)| match finding {
            Finding::Answers(route) => Some((view, route)),
            _ => None,
        })
    }

    /// The cheapest solution found. A copy is the last resort, as its answers have no ids.
    pub(crate) fn solution(&mut self) -> Option<Solution> {
        let problem = self.problem;
        let strategy = problem.options.strategy;
        let single = |ids: bool| {
            let routes = self.routes().filter(|(view, _)| problem.has_ids(*view) == ids);
            let priced =
                routes.map(|(view, route)| (problem.cost(view, route.access()), view, route));
            let (cost, view, route) = priced.min_by_key(|(cost, ..)| *cost)?;
            Some((cost, Solution::Single(view, route.clone())))
        };
        let (mut best, copy) = (single(true), single(false));
        if strategy == Strategy::IndependentViews {
            return self.formula(u128::MAX).map(Solution::Formula);
        }
        let ceiling = |best: &Option<(u128, _)>| best.as_ref().map_or(u128::MAX, |best| best.0);
        if strategy == Strategy::Cheapest
            && let Some(formula) = self.formula(ceiling(&best))
            && formula.cost() < ceiling(&best)
        {
            best = Some((formula.cost(), Solution::Formula(formula)));
        }
        let merging = |view| problem.cost(view, Access::Merge);
        let worthwhile = |view: usize| {
            problem.views[view].kind() == ViewKind::Provenance
                && (best.is_none() || problem.views[view].size.is_some())
                && merging(view) < ceiling(&best)
        };
        if let Some(nodes) = self.nodes(worthwhile)
            && nodes.views().into_iter().map(merging).sum::<u128>() < ceiling(&best)
        {
            return Some(Solution::Provenance(nodes));
        }
        best.or(copy).map(|(_, solution)| solution)
    }

    /// A formula over views that each cost less than `ceiling`.
    fn formula(&mut self, ceiling: u128) -> Option<Formula> {
        let problem = self.problem;
        let (targets, cost) = (problem.targets()?, |view| problem.cost(view, Access::List));
        let mut sources = related(problem, targets);
        // To beat a single view takes two members at least.
        let ceiling = ceiling.saturating_sub(cost(sources.first()?.view));
        sources.retain(|source| cost(source.view) < ceiling);
        let solve = |sources| {
            let budget = &mut problem.budget();
            let mut system = FormulaSearch::new(problem, targets, sources, ceiling, budget)?;
            match problem.options.strategy {
                Strategy::IndependentViews => independent::search(&system, targets, budget),
                _ => system.cheapest(budget),
            }
        };
        if sources.len() > 2 * SHORTLIST
            && let Ok(Some(formula)) = solve(&sources[..SHORTLIST])
        {
            return Some(formula);
        }
        self.within_limits(if sources.is_empty() { Ok(None) } else { solve(&sources) })
    }

    /// The cheapest views found, among those that `admits` accepts, that give the answer nodes.
    pub(crate) fn nodes(&mut self, admits: impl Fn(usize) -> bool) -> Option<Nodes> {
        let problem = self.problem;
        let single = (0..problem.views.len())
            .filter(|&view| admits(view) && matches!(self.findings[view], Finding::Nodes { .. }))
            .min_by_key(|&view| problem.cost(view, Access::Merge));
        let several = match problem.options.strategy {
            Strategy::SingleView => None,
            _ => self.within_limits(nodes::rewriting(problem, admits)),
        };
        let cost = |nodes: &Nodes| -> u128 {
            nodes.views().into_iter().map(|view| problem.cost(view, Access::Merge)).sum()
        };
        single.map(Nodes::Single).into_iter().chain(several.map(Nodes::Several)).min_by_key(cost)
    }

    fn within_limits<T>(&mut self, result: Result<Option<T>, PatternError>) -> Option<T> {
        result.unwrap_or_else(|error| {
            self.limit.get_or_insert(error);
            None
        })
    }
}
