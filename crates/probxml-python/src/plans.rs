//! Plans over stored views or bare definitions.

use std::collections::BTreeSet;

use probxml::rewrite::{self, Report, Verdict};
use probxml::xpath::{self, Condition};
use probxml::{QueryOptions, ViewKind};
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
        let mut views: Vec<_> = views.collect::<Result<_>>()?;
        let mut queries = vec![options.parse(xpath)?];
        for text in &evaluation.given {
            let mut condition = Condition::parse(text).map_err(Failure::argument)?;
            evaluation.namespaces.iter().for_each(|(prefix, uri)| condition.bind(prefix, uri));
            queries.extend(condition.queries().into_iter().cloned());
        }
        let mut demand = "";
        if !evaluation.given.is_empty() || evaluation.estimate.is_some() {
            views.retain(|view| view.kind() == ViewKind::Provenance);
            demand = "evidence and estimates need provenance views that cover the query and the evidence\n";
        }
        let mut names = BTreeSet::new();
        for query in &queries {
            let report = plan_for_any_file(query, &views, &planning);
            let refusal = || format!("the views cannot answer the query\n{demand}{report}");
            let plan = report.plan().ok_or_else(|| match report.verdict() {
                Verdict::Undecided => Failure::limit(refusal()),
                _ => Failure::unanswerable(refusal()),
            })?;
            names.extend(plan.views().into_iter().map(|view| views[view].name().to_owned()));
        }
        Ok(names)
    })
}

/// A plan for every file, or else one for the files whose results are not nested.
fn plan_for_any_file(
    query: &xpath::Query,
    views: &[rewrite::View],
    planning: &rewrite::Options,
) -> Report {
    let report = rewrite::plan(query, views, planning);
    if report.plan().is_some() {
        return report;
    }
    let flat: Vec<_> = views.iter().map(|view| view.clone().with_nested_results(false)).collect();
    Some(rewrite::plan(query, &flat, planning)).filter(|r| r.plan().is_some()).unwrap_or(report)
}
