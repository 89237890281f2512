//! The paper's system S(q, V), for inspection and for solvers of your own.

use std::fmt;

use nalgebra::{DMatrix, DVector};
use num_traits::Zero;
use probxml_pattern::{Intersection, PatternError};
use probxml_xpath::Query;

use crate::candidates::{Candidate, fixes_path, related};
use crate::factors::{self, EXISTENCE};
use crate::formula::FormulaSearch;
use crate::nodes::smallest_subset;
use crate::problem::Problem;
use crate::solve::solve;
use crate::{Navigation, Options, Plan, PlanError, Rational, View};

/// One unknown of a [`LinearSystem`]: a probability about an answer node `n` that is independent of
/// the other factors of a view. It prints in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Factor {
    index: usize,
    definition: Query,
}

impl Factor {
    /// The factor is the probability that this selects `n`, given that `n` exists. For the factor of
    /// existence, it is the part of the query that is certain once `n` exists.
    pub fn definition(&self) -> &Query {
        &self.definition
    }

    /// Whether this is the probability that `n` exists, which is always factor 0.
    pub fn is_existence(&self) -> bool {
        self.index == EXISTENCE
    }
}

impl fmt::Display for Factor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&factors::in_words(self.index, &self.definition))
    }
}

/// The decomposition of a view, perhaps compensated: its value is the product of some factors.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    view: usize,
    navigation: Option<Navigation>,
    unfolded: Query,
    factors: Vec<usize>,
    /// Its index among the system's candidates.
    candidate: usize,
}

impl Equation {
    /// The index of the view.
    pub fn view(&self) -> usize {
        self.view
    }

    /// How to get the value. Without one, it is the view's stored probability.
    pub fn navigation(&self) -> Option<&Navigation> {
        self.navigation.as_ref()
    }

    /// The query on the source document whose probability the value is.
    pub fn unfolded(&self) -> &Query {
        &self.unfolded
    }

    /// The indexes of its factors, rising.
    pub fn factors(&self) -> &[usize] {
        &self.factors
    }
}

/// The paper's system S(q, V) (Section 5.3).
///
/// The query and each view are products of independent [factors](Factor). In logarithms those are
/// sums, so each view is a row of 0s and 1s. If a combination of the rows is the query's row, its
/// coefficients are the exponents of a plan.
///
/// ```
/// use probxml_rewrite::{LinearSystem, Options, Rational, View};
///
/// let view = |text: &str| View::new(text, text.parse().unwrap());
/// let views = ["r[x]/a/b", "r/a[y]/b", "r/a/b"].map(view);
/// let system = LinearSystem::new(&"r[x]/a[y]/b".parse()?, &views, &Options::new())?;
/// let exponents = system.solve()?.expect("there is a solution");
/// assert_eq!(exponents.as_slice(), [1, 1, -1].map(Rational::from));
/// assert_eq!(system.matrix().transpose() * &exponents, system.target());
/// assert_eq!(system.plan(&exponents)?.views(), [0, 1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct LinearSystem {
    factors: Vec<Factor>,
    equations: Vec<Equation>,
    query_factors: Vec<usize>,
    /// The equations' members, and those that can only filter nodes.
    candidates: Vec<Candidate>,
    certain_part: Intersection,
    options: Options,
    view_count: usize,
}

impl LinearSystem {
    /// Cuts the query and the views into factors.
    ///
    /// A view has an equation for each compensation with which it contains the query and has known
    /// probabilities, so it may have none or several. Compensations that keep only some predicates
    /// are added if there is no solution without them. Copies have no equation, as they lack ids.
    pub fn new(query: &Query, views: &[View], options: &Options) -> Result<Self, PlanError> {
        let _span = tracing::debug_span!("linear system", views = views.len()).entered();
        let problem = Problem::new(query, views, options);
        let (targets, budget) = (problem.product_targets()?, &mut problem.budget());
        // To leave out a view that could not be read would make "no solution" a guess.
        let mut errors = problem.entries.iter().filter_map(|entry| entry.error.as_ref());
        if let Some(limit) = errors.find(|error| error.is_limit()) {
            return Err(limit.clone().into());
        }
        let sources = related(&problem, targets);
        let mut search = FormulaSearch::new(&problem, targets, &sources, u128::MAX, budget)?;
        if solve(search.equations(), &search.target, budget)?.powers.is_none() {
            search.widen(budget)?;
        }
        let equation = |(candidate, factors): (usize, &[usize])| {
            let Candidate { view, navigation, pattern, .. } = &search.candidates.all[candidate];
            let (navigation, unfolded) = (navigation.clone(), pattern.to_query());
            Equation { view: *view, navigation, unfolded, factors: factors.to_vec(), candidate }
        };
        let mut equations: Vec<_> = search.equations().map(equation).collect();
        equations.sort_by_key(Equation::view);
        let factors = search.factors.definitions.iter().map(Intersection::to_query).enumerate();
        Ok(LinearSystem {
            factors: factors.map(|(index, definition)| Factor { index, definition }).collect(),
            equations,
            query_factors: search.target,
            candidates: search.candidates.all,
            certain_part: search.factors.context,
            options: options.clone(),
            view_count: views.len(),
        })
    }

    /// The unknowns: the columns of the matrix.
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// The decompositions of the views, in the views' order: the rows of the matrix.
    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// The decomposition of the query: the indexes of its factors, rising.
    pub fn query_factors(&self) -> &[usize] {
        &self.query_factors
    }

    /// How often each equation (a row) has each factor (a column).
    pub fn matrix(&self) -> DMatrix<Rational> {
        DMatrix::from_fn(self.equations.len(), self.factors.len(), |row, column| {
            occurrences(&self.equations[row].factors, column)
        })
    }

    /// How often the query has each factor.
    pub fn target(&self) -> DVector<Rational> {
        DVector::from_fn(self.factors.len(), |factor, _| occurrences(&self.query_factors, factor))
    }

    /// An exponent for each equation, such that `matrix().transpose() * exponents == target()`, or
    /// `None` if there are none. Of several solutions, it gives one that uses early equations.
    pub fn solve(&self) -> Result<Option<DVector<Rational>>, PlanError> {
        let equations = self.equations.iter().map(Equation::factors).enumerate();
        let budget = &mut self.options.stage_budget(self.view_count);
        Ok(solve(equations, &self.query_factors, budget)?.powers.map(|powers| {
            let mut exponents = DVector::zeros(self.equations.len());
            powers.into_iter().for_each(|((row, _), power)| exponents[row] = power);
            exponents
        }))
    }

    /// The plan for a solution, which may be your own. Exponents that are no solution are refused.
    ///
    /// The equations hold only for nodes on the query's path. If the members alone may return other
    /// nodes too, members with exponent 0 are added that filter those out.
    pub fn plan(&self, exponents: &DVector<Rational>) -> Result<Plan, PlanError> {
        if exponents.len() != self.equations.len() {
            return Err(PlanError::Malformed("it needs one exponent for each equation".into()));
        }
        if self.matrix().transpose() * exponents != self.target() {
            return Err(PlanError::Unproved("the exponents do not solve the system".into()));
        }
        let (mut members, mut used) = (Vec::new(), Vec::new());
        for (equation, exponent) in self.equations.iter().zip(exponents).filter(|e| !e.1.is_zero())
        {
            let too_long = || PlanError::Malformed(format!("the exponent {exponent} is too long"));
            let candidate = &self.candidates[equation.candidate];
            members.push(candidate.member(exponent.to_parts().ok_or_else(too_long)?));
            used.push(candidate);
        }
        let filters = self.filters(&used)?.ok_or_else(|| {
            PlanError::Unproved("the views cannot tell which nodes lie on the query's path".into())
        })?;
        members.extend(filters.into_iter().map(|filter| filter.member((0, 1))));
        let plan = Plan::Formula(members);
        plan.validate().map(|()| plan)
    }

    fn filters(&self, used: &[&Candidate]) -> Result<Option<Vec<&Candidate>>, PatternError> {
        let budget = &mut self.options.stage_budget(self.view_count);
        smallest_subset(&Vec::from_iter(&self.candidates), |extra| {
            let patterns = used.iter().chain(extra).map(|candidate| &candidate.pattern);
            fixes_path(patterns, &self.certain_part, budget)
        })
    }
}

impl fmt::Debug for LinearSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LinearSystem")
            .field("factors", &self.factors)
            .field("equations", &self.equations)
            .field("query_factors", &self.query_factors)
            .finish_non_exhaustive()
    }
}

fn occurrences(product: &[usize], factor: usize) -> Rational {
    Rational::from(product.iter().filter(|&&own| own == factor).count() as i64)
}
