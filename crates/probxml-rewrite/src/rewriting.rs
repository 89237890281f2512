//! Deterministic rewritings, as data.

use probxml_xpath::Query;

/// How the views give the answer *nodes*, probabilities aside: a union of intersections of
/// compensated views, such as `doc(v1)/b[c] intersect doc(v2)/b`.
///
/// [`Report::deterministic_rewriting`](crate::Report::deterministic_rewriting) has one whenever the
/// nodes can be had, with or without a plan.
#[derive(Clone, Debug, PartialEq)]
pub struct DeterministicRewriting {
    pub(crate) branches: Vec<Vec<CompensatedView>>,
}

impl DeterministicRewriting {
    /// The branches of the union. Each is the intersection of its members.
    pub fn branches(&self) -> &[Vec<CompensatedView>] {
        &self.branches
    }
}

/// The nodes that a query selects inside the results of a view.
#[derive(Clone, Debug, PartialEq)]
pub struct CompensatedView {
    pub(crate) view: usize,
    pub(crate) compensation: Option<Query>,
}

impl CompensatedView {
    /// The index of the view.
    pub fn view(&self) -> usize {
        self.view
    }

    /// The query, whose first step matches a result. Without one, the nodes are the results.
    pub fn compensation(&self) -> Option<&Query> {
        self.compensation.as_ref()
    }
}
