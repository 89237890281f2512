//! Which views to store for a workload.
//!
//! The candidates are the queries themselves and their prefixes, with and without predicates. Each
//! is materialised to learn its size. They are then taken greedily by the work they save for each
//! byte, with the planner deciding which queries they serve. Work is counted in nodes read.

use std::collections::HashSet;

use probxml_eval::Evaluator;
use probxml_model as model;
use probxml_rewrite::{self as rewrite, Plan, Verdict, ViewKind};
use probxml_xpath::{self as xpath, Path, Step};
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

struct Candidate {
    view: rewrite::View,
    bytes: u64,
    results: u64,
    nodes: u64,
    /// The queries that it might take part in answering.
    relevant: Vec<usize>,
}

struct Advisor<'a> {
    queries: &'a [Query],
    candidates: Vec<Candidate>,
    /// The cost of a query without views.
    direct: u64,
}

/// Proposes the views of `document` that save the most for `queries`, and fit in `budget` bytes.
/// A query that is listed twice counts twice.
pub fn advise(document: &Document, queries: &[Query], budget: u64) -> Result<Advice> {
    let direct = document.model()?.node_count() as u64;
    let measured =
        definitions(queries).into_par_iter().map(|view| measure(view, document, queries, budget));
    // A view that reaches a limit is no candidate, and no reason to give no advice.
    let measured = measured.filter(|result| !result.as_ref().is_err_and(Error::is_limit));
    let candidates = measured.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    let advisor = Advisor { queries, candidates, direct };
    // Saving for each byte can be fooled by one large, valuable view; plain saving cannot.
    let choices = [true, false].map(|per_byte| advisor.greedy(budget, per_byte));
    let best = choices.into_iter().min_by_key(|chosen| advisor.total(chosen));
    Ok(advisor.describe(&best.unwrap_or_default()))
}

fn definitions(queries: &[Query]) -> Vec<rewrite::View> {
    let mut all: Vec<xpath::Query> = queries.iter().map(|query| query.syntax.clone()).collect();
    for query in queries {
        let xpath::Query::Path(path) = &query.syntax else { continue };
        for length in 1..=path.steps().len() {
            for predicates_until in [0, length - 1, length] {
                let steps = path.steps()[..length].iter().enumerate().map(|(index, step)| {
                    let kept = if index < predicates_until { step.predicates() } else { &[] };
                    Step::new(step.axis(), step.test().clone(), kept.to_vec())
                });
                all.push(Path::new(steps.collect()).into());
            }
        }
    }
    let mut seen = HashSet::new();
    all.retain(|definition| seen.insert(definition.to_string()));
    let mut views = Vec::new();
    for definition in all {
        let view = rewrite::View::new("", definition);
        let nodes_only = |query: &Query| verdict(query, &view) == Verdict::NodesOnly;
        views.extend(
            queries.iter().any(nodes_only).then(|| view.clone().with_kind(ViewKind::Provenance)),
        );
        views.push(view);
    }
    views
}

fn verdict(query: &Query, view: &rewrite::View) -> Verdict {
    rewrite::plan(&query.syntax, std::slice::from_ref(view), &query.options.planning).verdict()
}

/// The nodes in the subtrees of a view's results, and the bytes of their values.
fn content_size(document: &model::Document, definition: &xpath::Query) -> Result<(u64, u64)> {
    let results = Evaluator::new(definition)?.answers(document, &Default::default())?;
    let (mut nodes, mut values, mut covered) = (0, 0, 0);
    for (result, _) in results {
        for node in document.subtree(result).skip(covered.max(result.index()) - result.index()) {
            nodes += 1;
            values += document.value(node).map_or(0, str::len) as u64;
        }
        covered = covered.max(document.subtree_end(result));
    }
    Ok((nodes, values))
}

/// `None` if the view passes the budget.
fn measure(
    view: rewrite::View,
    document: &Document,
    queries: &[Query],
    budget: u64,
) -> Result<Option<Candidate>> {
    // The values alone rule out most large views, without the work of making them.
    let (nodes, values) = content_size(document.model()?, view.definition())?;
    if values > budget {
        return Ok(None);
    }
    let definition = ViewDefinition::from(view.definition().clone()).kind(view.kind());
    let stored = definition.materialize("", &Sources::new().document(document))?;
    let bytes = stored.byte_len()
        + PATH_BYTES
        + 2 * crate::files::absolute(document.name().as_ref()).as_os_str().len() as u64;
    let label = |query: &xpath::Query| {
        query.names().iter().filter_map(|n| n.local().map(str::to_owned)).collect::<HashSet<_>>()
    };
    let own = label(view.definition());
    let relevant =
        (0..queries.len()).filter(|&query| own.is_subset(&label(&queries[query].syntax))).collect();
    let results = stored.result_count() as u64;
    Ok((bytes <= budget).then(|| Candidate {
        view: stored.for_planner(),
        bytes,
        results,
        nodes,
        relevant,
    }))
}

impl Advisor<'_> {
    /// The cost of a query with these candidates stored, and those that its plan uses.
    fn cost(&self, query: usize, chosen: &[usize]) -> (u64, Vec<usize>) {
        let chosen: Vec<usize> = chosen
            .iter()
            .copied()
            .filter(|&c| self.candidates[c].relevant.contains(&query))
            .collect();
        let views: Vec<_> = chosen.iter().map(|&c| self.candidates[c].view.clone()).collect();
        let query = &self.queries[query];
        let report = rewrite::plan(&query.syntax, &views, &query.options.planning);
        let Some(plan) = report.plan() else { return (self.direct, Vec::new()) };
        let used: Vec<usize> = plan.views().into_iter().map(|view| chosen[view]).collect();
        let cost = match plan {
            Plan::Formula(members) => (members.iter())
                .map(|member| {
                    (&self.candidates[chosen[member.view()]], member.navigation().is_some())
                })
                .map(|(view, navigates)| if navigates { view.nodes } else { view.results })
                .sum(),
            _ => used.iter().map(|&c| self.candidates[c].nodes).sum::<u64>(),
        };
        (cost.min(self.direct), used)
    }

    fn total(&self, chosen: &[usize]) -> u64 {
        (0..self.queries.len()).map(|query| self.cost(query, chosen).0).sum()
    }

    fn greedy(&self, budget: u64, per_byte: bool) -> Vec<usize> {
        let mut chosen: Vec<usize> = Vec::new();
        // Each round lowers the total cost, and the cap keeps the rounds few.
        for _ in 0..2 * self.queries.len() {
            let (costs, used): (Vec<u64>, Vec<Vec<usize>>) =
                (0..self.queries.len()).map(|q| self.cost(q, &chosen)).unzip();
            chosen.retain(|candidate| used.iter().any(|used| used.contains(candidate)));
            let left = budget - chosen.iter().map(|&c| self.candidates[c].bytes).sum::<u64>();
            let worth = |(index, candidate): (usize, &Candidate)| {
                let with = [&chosen[..], &[index]].concat();
                let saved = |&query: &usize| costs[query] as f64 - self.cost(query, &with).0 as f64;
                let saving: f64 = candidate.relevant.iter().map(saved).sum();
                (saving / if per_byte { candidate.bytes as f64 } else { 1.0 }, index)
            };
            let fitting = self
                .candidates
                .par_iter()
                .enumerate()
                .filter(|(i, c)| c.bytes <= left && !chosen.contains(i));
            match fitting.map(worth).max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))) {
                Some((worth, index)) if worth > 0.0 => chosen.push(index),
                _ => break,
            }
        }
        chosen
    }

    fn describe(&self, chosen: &[usize]) -> Advice {
        let queries = 0..self.queries.len();
        let used: Vec<Vec<usize>> =
            queries.clone().map(|query| self.cost(query, chosen).1).collect();
        let mut views: Vec<Proposal> = Vec::new();
        for index in chosen {
            let Candidate { view, bytes, .. } = &self.candidates[*index];
            let serves: Vec<usize> =
                queries.clone().filter(|&query| used[query].contains(index)).collect();
            if !serves.is_empty() {
                let name = format!("{}-{}", output_name(view.definition()), views.len() + 1);
                let xpath = view.definition().to_string();
                views.push(Proposal { name, xpath, kind: view.kind(), bytes: *bytes, serves });
            }
        }
        let without = (self.direct * self.queries.len() as u64).max(1) as f64;
        let saving = if views.is_empty() { 0.0 } else { 1.0 - self.total(chosen) as f64 / without };
        Advice {
            views,
            unserved: queries.filter(|&query| used[query].is_empty()).collect(),
            saving,
        }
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
