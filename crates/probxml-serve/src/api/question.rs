//! What was typed into the page: words to search for, or an XPath.

use probxml::aggregate::{Aggregate, Function};
use probxml::{Content, Query, QueryOptions, Search, SearchOptions};

use crate::http::{Parameters, Result};
use crate::site::Visit;

/// Paging goes no further than this many hits, which bounds the memory of a request.
pub(crate) const MOST_HITS: usize = 10_000;

pub(super) enum Question {
    Words(Box<Search>),
    Nodes(Box<Query>),
}

/// Whether it begins as an XPath does, where a word or a phrase would not.
pub(super) fn is_xpath(text: &str) -> bool {
    text.trim_start_matches(['(', ' ']).starts_with('/') || Function::of(text).is_some()
}

pub(crate) fn search_options(parameters: &Parameters) -> Result<SearchOptions> {
    let is_pattern = parameters.get("regex").is_some_and(|value| !["0", "false"].contains(&value));
    Ok(SearchOptions::new().regex(is_pattern).gap(parameters.number("gap")?.unwrap_or(0)))
}

impl Question {
    /// The request's question, for its `top` hits that reach its least probability. An aggregate
    /// lists the nodes that it is over.
    pub(super) fn new(visit: &Visit<'_>, top: usize) -> Result<Self> {
        let text = visit.parameters.query()?;
        let least = visit.parameters.least(&visit.site.options.min_probability)?;
        if !is_xpath(text) {
            let options = search_options(&visit.parameters)?.min_probability(least).top(top);
            return Ok(Question::Words(Search::with_options([text], &options)?.into()));
        }
        let nodes = match Function::of(text) {
            Some(_) => Aggregate::new(text)?.argument().to_string(),
            None => text.to_owned(),
        };
        let options = QueryOptions::new().min_probability(least).top(top).content(Content::Preview);
        Ok(Question::Nodes(Query::with_options(&nodes, options)?.into()))
    }
}
