//! Plans over stored views or bare definitions.

use std::collections::BTreeSet;

use probxml::QueryOptions;
use probxml::rewrite::{self, Need, Refusal, Request};
use probxml::xpath::Condition;
use pyo3::prelude::*;

use crate::failure::{Failure, Result};
use crate::options::{Evaluation, view_kind};
use crate::views::ViewSet;
use crate::work::run;

/// A view's name, query and kind.
type Named = (String, String, String);

fn define((name, xpath, kind): &Named, options: &QueryOptions) -> Result<rewrite::View> {
    Ok(rewrite::View::new(name, options.parse(xpath)?).with_kind(view_kind(kind)?))
}

/// The report as JSON, in one line and as text. With `kind`, plans as if all views were of it.
#[pyfunction]
pub(crate) fn plan(
    py: Python<'_>,
    xpath: &str,
    stored: ViewSet,
    definitions: Vec<Named>,
    kind: Option<&str>,
    evaluation: Evaluation,
) -> Result<(String, String, String)> {
    run(py, || {
        let (options, planning) = (evaluation.options()?, evaluation.planning()?);
        let query = options.parse(xpath)?;
        let group = stored.open()?.best_group(&query, &planning);
        let mut views: Vec<_> = group.iter().map(probxml::View::for_planner).collect();
        for definition in &definitions {
            views.push(define(definition, &options)?);
        }
        if let Some(kind) = kind.map(view_kind).transpose()? {
            views = views.into_iter().map(|view| view.with_kind(kind)).collect();
        }
        let report = rewrite::plan(&query, &views, &planning);
        let json = serde_json::to_string(&report).map_err(Failure::internal)?;
        Ok((json, report.summary(), report.to_string()))
    })
}

/// The names of the views that the query must read, or why they cannot answer it.
///
/// This only chooses what to load. Each file is planned again from its own views.
#[pyfunction]
pub(crate) fn views_needed(
    py: Python<'_>,
    xpath: &str,
    definitions: Vec<Named>,
    evaluation: Evaluation,
) -> Result<BTreeSet<String>> {
    run(py, || {
        let (options, planning) = (evaluation.options()?, evaluation.planning()?);
        let views = definitions.iter().map(|view| define(view, &QueryOptions::new()));
        let views: Vec<_> = views.collect::<Result<_>>()?;
        let (query, mut evidence) = (options.parse(xpath)?, Vec::new());
        for text in &evaluation.given {
            let mut condition = Condition::parse(text).map_err(Failure::argument)?;
            evaluation.namespaces.iter().for_each(|(prefix, uri)| condition.bind(prefix, uri));
            evidence.push(condition);
        }
        let need = if evaluation.estimate.is_some() { Need::Worlds } else { Need::Answers };
        let request = Request::new(&query).given(&evidence).need(need);
        // A plan for every file, or else one for the files whose results are not nested.
        let selection = request.select(&views, &planning).or_else(|refusal| {
            let flat: Vec<_> = views.iter().map(|v| v.clone().with_nested_results(false)).collect();
            request.select(&flat, &planning).map_err(|_| refused(&refusal))
        })?;
        Ok(selection.views().iter().map(|&view| views[view].name().to_owned()).collect())
    })
}

fn refused(refusal: &Refusal) -> Failure {
    let demand = match refusal.needs_worlds() {
        true => {
            "evidence and estimates need provenance views that cover the query and the evidence\n"
        }
        false => "",
    };
    let message = format!("the views cannot answer the query\n{demand}{}", refusal.report());
    if refusal.is_undecided() { Failure::limit(message) } else { Failure::unanswerable(message) }
}
