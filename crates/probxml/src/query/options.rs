//! What a query computes, and which answers it returns.

use probxml_model::{Content, Fraction, Probability};
use probxml_xpath::{self as xpath, Condition};

use crate::{Error, ErrorKind, EstimateOptions, Result};

/// Options of a [`Query`](crate::Query).
#[derive(Clone, Debug, Default)]
pub struct QueryOptions {
    namespaces: Vec<(String, String)>,
    given: Vec<String>,
    pub(crate) min_probability: Option<Fraction>,
    pub(crate) columns: Vec<(String, String)>,
    pub(crate) top: Option<usize>,
    pub(crate) content: Content,
    pub(crate) estimate: Option<EstimateOptions>,
    pub(crate) evaluation: probxml_eval::Options,
    pub(crate) planning: probxml_rewrite::Options,
}

impl QueryOptions {
    /// All answers, in floats, without their content.
    pub fn new() -> Self {
        Self::default()
    }

    /// Binds a prefix. One that is not bound here means what it does in each document.
    #[must_use]
    pub fn namespace(mut self, prefix: &str, uri: &str) -> Self {
        self.namespaces.push((prefix.to_owned(), uri.to_owned()));
        self
    }

    /// Conditions each document on this query having an answer in it. `not(…)` gives negative
    /// evidence, and several calls must all hold.
    #[must_use]
    pub fn given(mut self, evidence: &str) -> Self {
        self.given.push(evidence.to_owned());
        self
    }

    /// Computes exact fractions.
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        QueryOptions { evaluation: self.evaluation.exact(exact), ..self }
    }

    /// Leaves out the answers below this probability.
    #[must_use]
    pub fn min_probability(self, probability: Fraction) -> Self {
        QueryOptions { min_probability: Some(probability), ..self }
    }

    /// Returns only the most probable `count` answers, over all files.
    #[must_use]
    pub fn top(self, count: usize) -> Self {
        QueryOptions { top: Some(count), ..self }
    }

    /// Keeps this much of each answer's subtree.
    #[must_use]
    pub fn content(self, content: Content) -> Self {
        QueryOptions { content, ..self }
    }

    /// Puts an attribute of each answer, or of an ancestor, on its row under this name. `path` is
    /// like `@HPOS`, `../@ID` or `ancestor::Page/@ID`, where the nearest such ancestor counts.
    #[must_use]
    pub fn column(mut self, name: &str, path: &str) -> Self {
        self.columns.push((name.to_owned(), path.to_owned()));
        self
    }

    /// Estimates the probabilities from random worlds, which needs no state budget.
    #[must_use]
    pub fn approximate(self, accuracy: EstimateOptions) -> Self {
        QueryOptions { estimate: Some(accuracy), ..self }
    }

    /// Sets the [state budget](probxml_eval::Options::state_budget).
    #[must_use]
    pub fn state_budget(self, states: usize) -> Self {
        QueryOptions { evaluation: self.evaluation.state_budget(states), ..self }
    }

    /// Sets the budget and strategy of planning over views.
    #[must_use]
    pub fn planning(self, planning: probxml_rewrite::Options) -> Self {
        QueryOptions { planning, ..self }
    }

    /// Parses a query and binds its prefixes.
    pub fn parse(&self, text: &str) -> Result<xpath::Query> {
        if let Some(function) = xpath::aggregate::Function::of(text) {
            let name = function.name();
            let reason = format!(
                "{name}() gives a number, and here a query must select nodes; run it as an aggregate, \
                 or give only its argument"
            );
            return Err(Error::new(ErrorKind::Query, reason));
        }
        let mut query = xpath::Query::parse(text).map_err(|error| Error::in_query(text, &error))?;
        self.namespaces.iter().for_each(|(prefix, uri)| query.bind(prefix, uri));
        Ok(query)
    }

    pub(crate) fn parse_aggregate(&self, text: &str) -> Result<xpath::aggregate::Aggregate> {
        let mut aggregate: xpath::aggregate::Aggregate =
            text.parse().map_err(|error| Error::in_query(text, &error))?;
        self.namespaces.iter().for_each(|(prefix, uri)| aggregate.bind(prefix, uri));
        Ok(aggregate)
    }

    pub(crate) fn evidence(&self) -> Result<Vec<Condition>> {
        let parse = |text: &String| {
            let mut condition =
                Condition::parse(text).map_err(|error| Error::in_query(text, &error))?;
            self.namespaces.iter().for_each(|(prefix, uri)| condition.bind(prefix, uri));
            Ok(condition)
        };
        self.given.iter().map(parse).collect()
    }

    /// Drops the answers of one file that cannot be returned. The rest keep their order.
    pub(crate) fn select<N: Ord + Copy>(&self, answers: &mut Vec<(N, Probability)>) {
        if let Some(threshold) = &self.min_probability {
            answers.retain(|answer| answer.1.at_least(threshold));
        }
        if let Some(top) = self.top.filter(|&top| top < answers.len()) {
            answers.select_nth_unstable_by(top, |a, b| b.1.compare(&a.1).then(a.0.cmp(&b.0)));
            answers.truncate(top);
            answers.sort_unstable_by_key(|answer| answer.0);
        }
    }
}
