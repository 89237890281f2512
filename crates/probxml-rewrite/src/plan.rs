//! Plans: what to read from the views, and how to combine it.

use std::fmt;

use probxml_xpath::Query;
use serde::Serialize;

/// How to get a query's answers and their probabilities from views. Views are named by their index
/// in the slice given to the planner.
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
    pub(crate) fn new(compensation: Query) -> Self {
        Navigation { compensation, lower_matches: None, divisor: None }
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
