//! Plans: what to read from the views, and how to combine it.

use std::fmt;

use num_integer::Integer;
use probxml_xpath::Query;
use serde::Serialize;

use crate::{PlanError, Rational};

/// The most that a formula's exponents may add up to, without their signs, over their common
/// denominator. Past it, floats would lose digits and exact fractions would grow huge.
const LARGEST_DEGREE: u64 = 10_000;

/// Whether the exponents, and their common denominator, are within [`LARGEST_DEGREE`].
pub(crate) fn has_small_degree(exponents: impl Iterator<Item = (i64, u32)> + Clone) -> bool {
    let small = |number: u64| (number <= LARGEST_DEGREE).then_some(number);
    let root =
        exponents.clone().try_fold(1, |root: u64, (_, below)| small(root.lcm(&below.into())));
    let degree = root.and_then(|root| {
        exponents.into_iter().try_fold(0, |sum, (above, below)| {
            small(sum + small(above.unsigned_abs())? * (root / u64::from(below)))
        })
    });
    degree.is_some()
}

/// How to get a query's answers and their probabilities from views. Views are named by their index
/// in the slice given to the planner.
///
/// You can build one yourself from [`Member`]s, and prove it with [`check_plan`](crate::check_plan).
/// It serialises with a format version, and is [validated](Plan::validate) when read back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Plan {
    /// The answers are the nodes whose value is positive in every member, and the probability is
    /// the product of those values, each to its member's exponent. There is at least one member.
    Formula(Vec<Member>),
    /// Merge these provenance views by id, and evaluate the query itself on the merge.
    Provenance(Vec<usize>),
}

impl Plan {
    /// The views that the plan reads, rising, each once.
    pub fn views(&self) -> Vec<usize> {
        let mut views = match self {
            Plan::Formula(members) => members.iter().map(Member::view).collect(),
            Plan::Provenance(views) => views.clone(),
        };
        views.sort_unstable();
        views.dedup();
        views
    }

    /// Checks that the plan can be run at all. That says nothing of whether it answers a query.
    pub fn validate(&self) -> Result<(), PlanError> {
        let malformed = |why: &str| Err(PlanError::Malformed(why.to_owned()));
        let members = match self {
            Plan::Provenance(views) if views.is_empty() => return malformed("it has no views"),
            Plan::Provenance(_) => return Ok(()),
            Plan::Formula(members) => members,
        };
        if members.iter().all(|member| member.exponent.0 == 0) {
            return malformed("it has no members that give a value");
        }
        if !has_small_degree(members.iter().map(Member::exponent)) {
            let limit =
                format!("over their common denominator, its exponents pass {LARGEST_DEGREE}");
            return malformed(&limit);
        }
        // A stored result has no surroundings, so nothing may look at them.
        for navigation in members.iter().filter_map(Member::navigation) {
            let Navigation { compensation, lower_matches, divisor } = navigation;
            for query in [compensation].into_iter().chain(lower_matches).chain(divisor) {
                if !query.stays_inside_root() {
                    return malformed(&format!(
                        "`{query}` looks outside the result that it starts from"
                    ));
                }
            }
        }
        Ok(())
    }

    /// The same plan for a longer list of views, where view `i` has the index `indexes[i]`.
    pub(crate) fn renumbered(&self, indexes: &[usize]) -> Plan {
        let moved = |member: &Member| Member { view: indexes[member.view], ..member.clone() };
        match self {
            Plan::Formula(members) => Plan::Formula(members.iter().map(moved).collect()),
            Plan::Provenance(views) => {
                Plan::Provenance(views.iter().map(|&view| indexes[view]).collect())
            }
        }
    }
}

/// One use of a view in a formula. It gives a value to each of some nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub(crate) view: usize,
    pub(crate) exponent: (i64, u32),
    pub(crate) navigation: Option<Navigation>,
}

impl Member {
    /// The stored probabilities of the view with this index, with exponent 1.
    pub fn new(view: usize) -> Self {
        Member { view, exponent: (1, 1), navigation: None }
    }

    /// Sets the exponent. The denominator must not be 0.
    pub fn with_exponent(self, numerator: i64, denominator: u32) -> Result<Self, PlanError> {
        match Rational::new(numerator, denominator).and_then(|exponent| exponent.to_parts()) {
            Some(exponent) => Ok(Member { exponent, ..self }),
            None => Err(PlanError::Malformed("an exponent has the denominator 0".to_owned())),
        }
    }

    /// Takes the values from inside the view's results.
    #[must_use]
    pub fn with_navigation(self, navigation: Navigation) -> Self {
        Member { navigation: Some(navigation), ..self }
    }

    /// The view to read.
    pub fn view(&self) -> usize {
        self.view
    }

    /// The numerator and the positive denominator, in lowest terms. A member with exponent 0 only
    /// filters the nodes.
    pub fn exponent(&self) -> (i64, u32) {
        self.exponent
    }

    /// How to get the values. Without one, they are the view's stored probabilities.
    pub fn navigation(&self) -> Option<&Navigation> {
        self.navigation.as_ref()
    }
}

/// Queries to evaluate inside the stored results of a view.
///
/// Each takes a stored result `r` as the root of a document, so that its first step matches `r`
/// itself, even if that is an attribute or a text node. The value of a node `n` is the sum, over
/// all `r`, of
///
/// ```text
/// stored(r) / Pr(divisor selects r) × Pr(compensation selects n, and lower_matches does not)
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Navigation {
    pub(crate) compensation: Query,
    pub(crate) lower_matches: Option<Query>,
    pub(crate) divisor: Option<Query>,
}

impl Navigation {
    /// Evaluates `compensation` in each result, with no divisor and no lower matches.
    pub fn new(compensation: Query) -> Self {
        Navigation { compensation, lower_matches: None, divisor: None }
    }

    /// Sets the [lower matches](Self::lower_matches).
    #[must_use]
    pub fn with_lower_matches(self, lower_matches: Query) -> Self {
        Navigation { lower_matches: Some(lower_matches), ..self }
    }

    /// Sets the [divisor](Self::divisor), which must select the result itself.
    #[must_use]
    pub fn with_divisor(self, divisor: Query) -> Self {
        Navigation { divisor: Some(divisor), ..self }
    }

    /// The part of the query at and below a result.
    pub fn compensation(&self) -> &Query {
        &self.compensation
    }

    /// The nodes that a result further down reaches too, and which are counted there.
    pub fn lower_matches(&self) -> Option<&Query> {
        self.lower_matches.as_ref()
    }

    /// The predicates of the view's output, whose probability is already in the stored one.
    pub fn divisor(&self) -> Option<&Query> {
        self.divisor.as_ref()
    }
}

/// The reasoning by which a plan is right. It prints as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(into = "String")]
#[non_exhaustive]
pub enum Rule {
    /// The view is the query.
    EquivalentView,
    /// The compensation reads only attributes and values, which are certain.
    CertainCompensation,
    /// One result can reach each answer (Theorem 1).
    Restricted,
    /// The stored results are not nested (the paper's footnote 3).
    UnnestedResults,
    /// Each answer is counted at the lowest result that reaches it (Theorem 2).
    Unrestricted,
    /// A product of pairwise c-independent views (Theorem 3).
    IndependentViews,
    /// A solution of the system of the views' factors (Theorem 5).
    LinearSystem,
    /// The same, with compensated views (TPIrewrite).
    CompensatedViews,
    /// The query is evaluated on the merged provenance of the views.
    Provenance,
    /// The query contradicts itself.
    NoAnswer,
}

impl Rule {
    /// The name, and the reasoning in one line.
    pub(crate) fn words(self) -> (&'static str, &'static str) {
        match self {
            Rule::EquivalentView => ("equivalent-view", "the view is the query"),
            Rule::CertainCompensation => {
                ("certain-compensation", "the rest of the query is certain, given a result")
            }
            Rule::Restricted => ("restricted", "one result of the view reaches each answer"),
            Rule::UnnestedResults => ("unnested-results", "no stored result lies below another"),
            Rule::Unrestricted => {
                ("unrestricted", "each answer counts at the lowest result that reaches it")
            }
            Rule::IndependentViews => ("independent-views", "a product of c-independent views"),
            Rule::LinearSystem => ("linear-system", "the views' factors combine to the query's"),
            Rule::CompensatedViews => {
                ("compensated-views", "the factors of compensated views combine to the query's")
            }
            Rule::Provenance => ("provenance", "the query runs on the merged views"),
            Rule::NoAnswer => ("no-answer", "the query selects nothing in any document"),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().0)
    }
}

impl From<Rule> for String {
    fn from(rule: Rule) -> String {
        rule.to_string()
    }
}
