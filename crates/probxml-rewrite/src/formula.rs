//! Formulas over several views (the paper's TPIrewrite).

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};

use crate::candidates::{Candidate, Candidates, fixes_path};
use crate::factors::{EXISTENCE, Factors};
use crate::nodes::smallest_subset;
use crate::problem::{Problem, SIMPLIFICATION, Source};
use crate::solve::{Equation, Exponent, solve};
use crate::{Plan, Rule};

/// How often the search solves the system again for a cheaper formula.
const RETRIES: usize = 16;

/// A member of a formula, and the factors of its value unless it only filters.
pub(crate) struct Term {
    pub(crate) candidate: Candidate,
    pub(crate) exponent: Exponent,
    pub(crate) factors: Option<Vec<usize>>,
}

pub(crate) struct Formula {
    pub(crate) rule: Rule,
    pub(crate) terms: Vec<Term>,
    /// The factors of the query.
    pub(crate) target: Vec<usize>,
    pub(crate) definitions: Vec<Intersection>,
}

impl Formula {
    pub(crate) fn cost(&self) -> u128 {
        self.terms.iter().map(|term| term.candidate.cost).sum()
    }

    pub(crate) fn plan(&self) -> Plan {
        let member = |term: &Term| term.candidate.member(term.exponent);
        Plan::Formula(self.terms.iter().map(member).collect())
    }
}

/// Candidates by their index, with their exponents.
pub(crate) type Combination = Vec<(usize, Exponent)>;

/// The candidates and the query, cut into factors.
pub(crate) struct FormulaSearch<'a> {
    pub(crate) candidates: Candidates<'a>,
    pub(crate) factors: Factors,
    pub(crate) target: Vec<usize>,
}

impl<'a> FormulaSearch<'a> {
    /// The system of the sources' candidates that cost less than `ceiling`.
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        targets: &'a [Pattern],
        sources: &'a [&'a Source],
        ceiling: u128,
        budget: &mut Budget,
    ) -> Result<Self, PatternError> {
        let candidates = Candidates::new(problem, targets, sources, ceiling, budget)?;
        let mut factors = Factors::new(targets);
        let target = factors.of(targets, budget)?;
        let mut system = FormulaSearch { candidates, factors, target };
        system.factorise(budget)?;
        Ok(system)
    }

    /// Adds the candidates whose compensations keep only some predicates.
    pub(crate) fn widen(&mut self, budget: &mut Budget) -> Result<(), PatternError> {
        self.candidates.widen(budget)?;
        self.factorise(budget)
    }

    fn factorise(&mut self, budget: &mut Budget) -> Result<(), PatternError> {
        for candidate in &mut self.candidates.all {
            if candidate.exact && candidate.factors.is_none() {
                let pattern = std::slice::from_ref(&candidate.pattern);
                candidate.factors = Some(self.factors.of(pattern, budget)?);
            }
        }
        Ok(())
    }

    pub(crate) fn equations(&self) -> impl Iterator<Item = Equation<'_>> + Clone {
        (0..self.candidates.all.len()).filter_map(|index| self.equation(index))
    }

    pub(crate) fn equation(&self, index: usize) -> Option<Equation<'_>> {
        Some((index, self.candidates.all[index].factors.as_deref()?))
    }

    /// A cheap formula, if there is any. Finding the very cheapest is NP-hard.
    pub(crate) fn cheapest(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<Formula>, PatternError> {
        let mut found = self.first_combination(budget)?;
        if found.is_none() {
            self.widen(budget)?;
            found = self.first_combination(budget)?;
        }
        let Some((mut best, order)) = found else { return Ok(None) };
        // Cheap members come first, but many of them can cost more than a few dearer ones.
        let (mut barred, mut untried) = (Vec::new(), best.clone());
        for _ in 0..RETRIES {
            let Some((index, _)) = untried.pop() else { break };
            barred.push(index);
            let allowed = order.iter().filter(|index| !barred.contains(*index));
            let steps = SIMPLIFICATION + 20 * order.len() as u64;
            match budget.attempt(steps, |budget| self.choose(allowed.copied(), budget)) {
                Ok(Some(Some(other))) if self.cost(&other) < self.cost(&best) => {
                    untried.clone_from(&other);
                    best = other;
                }
                _ => drop(barred.pop()),
            }
        }
        Ok(Some(self.formula(best)))
    }

    fn cost(&self, combination: &Combination) -> u128 {
        combination.iter().map(|&(index, _)| self.candidates.all[index].cost).sum()
    }

    /// The candidates that have an equation, those with the fewest factors to cancel first.
    pub(crate) fn by_relevance(&self) -> Vec<usize> {
        let foreign =
            |factors: &[usize]| factors.iter().filter(|f| !self.target.contains(f)).count();
        let mut order: Vec<_> =
            self.equations().map(|(index, all)| (foreign(all), index)).collect();
        order.sort_unstable();
        order.into_iter().map(|(_, index)| index).collect()
    }

    /// The cheaper of the solutions for two orders of the equations, and its order. Cheap equations
    /// with foreign factors can take very many members to cancel.
    fn first_combination(
        &self,
        budget: &mut Budget,
    ) -> Result<Option<(Combination, Vec<usize>)>, PatternError> {
        let relevant = self.by_relevance();
        let Some(first) = self.choose(relevant.iter().copied(), budget)? else { return Ok(None) };
        let by_cost: Vec<_> = self.equations().map(|(index, _)| index).collect();
        if by_cost != relevant
            && let Ok(Some(Some(other))) = budget
                .attempt(SIMPLIFICATION, |budget| self.choose(by_cost.iter().copied(), budget))
            && self.cost(&other) < self.cost(&first)
        {
            return Ok(Some((other, by_cost)));
        }
        Ok(Some((first, relevant)))
    }

    /// The exponents with which some of these candidates, early ones preferred, give the query.
    fn exponents(
        &self,
        order: impl Iterator<Item = usize> + Clone,
        budget: &mut Budget,
    ) -> Result<Option<Combination>, PatternError> {
        let solved = solve(order.filter_map(|index| self.equation(index)), &self.target, budget)?;
        budget.spend(solved.powers.as_ref().map_or(0, |powers| 8 * powers.len().pow(2)))?;
        Ok(solved.exponents(&self.target))
    }

    /// A solution with the filters that it needs and nothing more.
    fn choose(
        &self,
        order: impl Iterator<Item = usize> + Clone,
        budget: &mut Budget,
    ) -> Result<Option<Combination>, PatternError> {
        let Some(solution) = self.exponents(order, budget)? else { return Ok(None) };
        let solved: Vec<_> = solution.iter().map(|&(index, _)| index).collect();
        let all: Vec<_> = (0..self.candidates.all.len()).collect();
        let filters = smallest_subset(&all, |extra| {
            self.fixes_path(solved.iter().chain(extra).copied(), budget)
        })?;
        let Some(filters) = filters else { return Ok(None) };
        // A filter has an equation too, which may make another member needless.
        let mut combination = with_filters(solution, &filters);
        for needless in solved.iter().rev().chain(&filters).filter(|_| !filters.is_empty()) {
            let rest: Vec<_> = combination.iter().map(|c| c.0).filter(|i| i != needless).collect();
            if let Some(solution) = self.exponents(rest.iter().copied(), budget)?
                && self.fixes_path(rest.iter().copied(), budget)?
            {
                combination = with_filters(solution, &rest);
            }
        }
        Ok(Some(combination))
    }

    fn fixes_path(
        &self,
        chosen: impl Iterator<Item = usize>,
        budget: &mut Budget,
    ) -> Result<bool, PatternError> {
        let patterns = chosen.map(|index| &self.candidates.all[index].pattern);
        fixes_path(patterns, &self.factors.context, budget)
    }

    pub(crate) fn formula(&self, mut combination: Combination) -> Formula {
        combination.sort_by_key(|&(index, _)| self.candidates.all[index].view);
        let term = |(index, exponent): (usize, Exponent)| Term {
            candidate: self.candidates.all[index].clone(),
            factors: self.candidates.all[index].factors.clone().filter(|_| exponent.0 != 0),
            exponent,
        };
        let terms: Vec<_> = combination.into_iter().map(term).collect();
        let independent = |term: &Term| {
            term.factors.as_deref() == Some(&[EXISTENCE])
                || (term.exponent == (1, 1)
                    && term.factors.iter().flatten().all(|factor| self.target.contains(factor)))
        };
        let rule = if terms.iter().all(independent) {
            Rule::IndependentViews
        } else if terms.iter().any(|term| term.candidate.navigation.is_some()) {
            Rule::CompensatedViews
        } else {
            Rule::LinearSystem
        };
        let (target, definitions) = (self.target.clone(), self.factors.definitions.clone());
        Formula { rule, terms, target, definitions }
    }
}

fn with_filters(mut solution: Combination, filters: &[usize]) -> Combination {
    for &filter in filters {
        if solution.iter().all(|&(index, _)| index != filter) {
            solution.push((filter, (0, 1)));
        }
    }
    solution
}
