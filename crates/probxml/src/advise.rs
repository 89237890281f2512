//! Which views to store for a workload.
//!
//! The planner names the candidates and chooses among them, by its own cost model. This module
//! materialises each candidate to learn its size, and counts the nodes that the choice saves.

use probxml_eval::Evaluator;
use probxml_model as model;
use probxml_rewrite::{self as rewrite, Plan, Recommendation, ViewKind, Workload};
use probxml_xpath as xpath;
use rayon::prelude::*;

use crate::{Document, Error, Query, Result, Sources, ViewDefinition};

/// Room for what a stored view adds to one made in memory: the paths of its source.
const PATH_BYTES: u64 = 64;

/// Views for a workload, within a budget.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// The views to store.
    pub views: Vec<Proposal>,
    /// The indexes of the queries that they do not answer.
    pub unserved: Vec<usize>,
    /// The share of the workload's nodes read that the views are expected to save.
    pub saving: f64,
}

/// One view worth storing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proposal {
    /// A name, from what it selects.
    pub name: String,
    /// Its definition.
    pub xpath: String,
    /// Plain or provenance.
    pub kind: ViewKind,
    /// Its size when stored.
    pub bytes: u64,
    /// The indexes of the queries whose plans use it.
    pub serves: Vec<usize>,
}

/// A candidate, as measured on the document.
struct Measured {
    view: rewrite::View,
    results: u64,
    nodes: u64,
}

/// Proposes the views of `document` that save the most for `queries`, and fit in `budget` bytes.
/// A query that is listed twice counts twice.
pub fn advise(document: &Document, queries: &[Query], budget: u64) -> Result<Advice> {
    let workload = Workload::new(queries.iter().map(|q| (&q.syntax, &q.options.planning)));
    let mut candidates = workload.candidates();
    // Only making a view shows whether an event is in the way of its plans.
    if document.model()?.has_conditions() {
        let plain = candidates.iter().filter(|view| view.kind() == ViewKind::Plain);
        let is_new = |view: &&rewrite::View| {
            candidates.iter().filter(|other| other.definition() == view.definition()).count() == 1
        };
        let twins: Vec<_> =
            plain.filter(is_new).map(|view| view.clone().with_kind(ViewKind::Provenance)).collect();
        candidates.extend(twins);
    }
    let measured = candidates.into_par_iter().map(|v| measure(&v, document, budget));
    // A view that reaches a limit is no candidate, and no reason to give no advice.
    let measured = measured.filter(|result| !result.as_ref().is_err_and(Error::is_limit));
    let measured: Vec<_> = measured.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    let everything =
        ViewDefinition::new("*")?.materialize("", &Sources::new().document(document))?;
    let candidates: Vec<_> = measured.iter().map(|candidate| candidate.view.clone()).collect();
    let chosen = workload.choose(&candidates, everything.byte_len() + path_bytes(document), budget);
    Ok(describe(&chosen, &measured, document.model()?.node_count() as u64))
}

/// The nodes in the subtrees of a view's results, and the bytes of their values.
fn content_size(document: &model::Document, definition: &xpath::Query) -> Result<(u64, u64)> {
    let results = Evaluator::new(definition)?.answers(document, &Default::default())?;
    let (mut nodes, mut values, mut covered) = (0, 0, 0);
    for (result, _) in results {
        probxml_model::interrupt::checkpoint();
        for node in document.subtree(result).skip(covered.max(result.index()) - result.index()) {
            nodes += 1;
            values += document.value(node).map_or(0, str::len) as u64;
        }
        covered = covered.max(document.subtree_end(result));
    }
    Ok((nodes, values))
}

/// What a view in a file takes beyond one in memory.
fn path_bytes(document: &Document) -> u64 {
    PATH_BYTES + 2 * crate::files::absolute(document.name().as_ref()).as_os_str().len() as u64
}

/// `None` if the view passes the budget.
fn measure(view: &rewrite::View, document: &Document, budget: u64) -> Result<Option<Measured>> {
    // The values alone rule out most large views, without the work of making them.
    let (nodes, values) = content_size(document.model()?, view.definition())?;
    if values > budget {
        return Ok(None);
    }
    let definition = ViewDefinition::from(view.definition().clone()).kind(view.kind());
    let stored = definition.materialize("", &Sources::new().document(document))?;
    let (bytes, results) = (stored.byte_len() + path_bytes(document), stored.result_count() as u64);
    let view = stored.for_planner().with_size(bytes);
    Ok((bytes <= budget).then_some(Measured { view, results, nodes }))
}

/// The nodes that a plan reads. They are reported to the user, and decide nothing.
fn nodes_read(plan: &Plan, measured: &[Measured]) -> u64 {
    let Plan::Formula(members) = plan else {
        return plan.views().into_iter().map(|view| measured[view].nodes).sum();
    };
    let each = members.iter().map(|member| match member.navigation() {
        Some(_) => measured[member.view()].nodes,
        None => measured[member.view()].results,
    });
    each.sum()
}

fn describe(chosen: &Recommendation, measured: &[Measured], document_nodes: u64) -> Advice {
    let plans = chosen.plans();
    let propose = |(&index, number): (&usize, usize)| {
        let view = &measured[index].view;
        let reads = |plan: &Plan| plan.views().contains(&index);
        Proposal {
            name: format!("{}-{number}", output_name(view.definition())),
            xpath: view.definition().to_string(),
            kind: view.kind(),
            bytes: view.size().unwrap_or_default(),
            serves: (0..plans.len()).filter(|&q| plans[q].as_ref().is_some_and(reads)).collect(),
        }
    };
    let saved = |plan| document_nodes.saturating_sub(nodes_read(plan, measured));
    let saved: u64 = plans.iter().flatten().map(saved).sum();
    Advice {
        views: chosen.views().iter().zip(1..).map(propose).collect(),
        unserved: (0..plans.len()).filter(|&query| plans[query].is_none()).collect(),
        saving: saved as f64 / (document_nodes * plans.len() as u64).max(1) as f64,
    }
}

/// The name of the output step, if it can be part of a file's name anywhere.
fn output_name(query: &xpath::Query) -> &str {
    let xpath::Query::Path(path) = query else { return "view" };
    let name = path.steps().last().and_then(|step| step.test().name()?.local());
    let plain = |name: &&str| {
        name.len() <= 40 && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
    };
    name.filter(plain).unwrap_or("view")
}
