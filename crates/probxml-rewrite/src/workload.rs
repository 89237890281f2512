//! Which views to store for a workload. The caller measures the candidates, and this chooses.

use probxml_xpath::{Path, Query, Step};
#[cfg(feature = "parallel")]
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::cost::Access;
use crate::explain::plan;
use crate::problem::Problem;
use crate::search::Search;
use crate::{Options, Plan, Verdict, View, ViewKind};

/// Queries for which to choose views, each with the options that it is planned with.
///
/// A query costs what its plan does in the [cost model](crate::CostModel) of its options. Without a
/// plan it costs as much as merging one view that holds the whole source.
///
/// ```
/// use probxml_rewrite::{Options, Workload};
///
/// let (names, ages, options) = ("r/p/name".parse()?, "r/p/age".parse()?, Options::new());
/// let workload = Workload::new([(&names, &options), (&ages, &options)]);
/// // A real caller materialises each candidate to learn its size.
/// let sized: Vec<_> = workload.candidates().into_iter().map(|v| v.with_size(100)).collect();
/// let chosen = workload.choose(&sized, 10_000, 150);
/// assert_eq!(chosen.views().len(), 1);
/// assert!(chosen.plans().iter().all(Option::is_some));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Workload<'a> {
    queries: Vec<(&'a Query, &'a Options)>,
}

/// The views chosen for a [`Workload`]. Indexes are those of the candidates.
#[derive(Clone, Debug)]
pub struct Recommendation {
    views: Vec<usize>,
    plans: Vec<Option<Plan>>,
}

impl Recommendation {
    /// The candidates to store, in the order in which they were taken. Some plan reads each.
    pub fn views(&self) -> &[usize] {
        &self.views
    }

    /// For each query, its plan over those views, if it has one.
    pub fn plans(&self) -> &[Option<Plan>] {
        &self.plans
    }
}

impl<'a> Workload<'a> {
    /// A workload. A query that is listed twice counts twice.
    pub fn new(queries: impl IntoIterator<Item = (&'a Query, &'a Options)>) -> Self {
        Workload { queries: queries.into_iter().collect() }
    }

    /// Unnamed views worth measuring: the queries and their prefixes, with and without predicates.
    /// One that would give only the nodes of a query is offered with provenance too.
    pub fn candidates(&self) -> Vec<View> {
        let queries = self.queries.iter().map(|(query, _)| *query);
        let all = queries.clone().cloned().chain(queries.flat_map(prefixes));
        let (mut seen, mut views) = (FxHashSet::default(), Vec::new());
        for definition in all.filter(|definition| seen.insert(definition.to_string())) {
            let view = [View::new("", definition)];
            let verdict = |&(query, options): &(_, _)| plan(query, &view, options).verdict();
            let verdicts: Vec<_> = self.queries.iter().map(verdict).collect();
            let [view] = view;
            if verdicts.contains(&Verdict::NodesOnly) {
                views.push(view.clone().with_kind(ViewKind::Provenance));
            }
            if view.definition().check_support(probxml_xpath::Consumer::TreePatterns).is_ok() {
                views.push(view);
            }
        }
        views
    }

    /// Chooses candidates that fit in `budget` bytes together. A candidate without a
    /// [size](View::with_size) is never chosen. `source_bytes` is the size of a view of everything.
    ///
    /// The choice is greedy: good, but not optimal, and blind to views that help only in pairs.
    pub fn choose(&self, candidates: &[View], source_bytes: u64, budget: u64) -> Recommendation {
        let _span = tracing::debug_span!("choose views", candidates = candidates.len()).entered();
        let chooser = Chooser::new(self, candidates, source_bytes);
        // Saving for each byte can be fooled by one large, valuable view; plain saving cannot.
        let choices = [true, false].map(|per_byte| chooser.greedy(budget, per_byte));
        let total = |chosen: &Vec<usize>| chooser.plan_all(chosen).0.iter().sum::<u128>();
        let mut views = choices.into_iter().min_by_key(total).unwrap_or_default();
        let plans = chooser.plan_all(&views).1;
        retain_used(&mut views, &plans);
        Recommendation { views, plans }
    }
}

/// Each prefix of a path: bare, with the predicates above its last step, and with all of them.
fn prefixes(query: &Query) -> Vec<Query> {
    let Query::Path(path) = query else { return Vec::new() };
    let prefix = |length: usize, predicates_until: usize| {
        let steps = path.steps()[..length].iter().enumerate().map(|(index, step)| {
            let kept = if index < predicates_until { step.predicates() } else { &[] };
            Step::new(step.axis(), step.test().clone(), kept.to_vec())
        });
        Query::from(Path::new(steps.collect()))
    };
    let lengths = 1..=path.steps().len();
    lengths.flat_map(|length| [0, length - 1, length].map(|until| prefix(length, until))).collect()
}

fn retain_used(chosen: &mut Vec<usize>, plans: &[Option<Plan>]) {
    let used: FxHashSet<_> = plans.iter().flatten().flat_map(Plan::views).collect();
    chosen.retain(|candidate| used.contains(candidate));
}

struct Chooser<'a> {
    queries: &'a [(&'a Query, &'a Options)],
    candidates: &'a [View],
    /// For each candidate, the queries that have all its names, and so might use it.
    relevant: Vec<Vec<usize>>,
    /// For each query, its cost without views.
    direct: Vec<u128>,
}

impl<'a> Chooser<'a> {
    fn new(workload: &'a Workload, candidates: &'a [View], source_bytes: u64) -> Self {
        let names = |query: &Query| -> FxHashSet<String> {
            query.names().iter().filter_map(|name| name.local().map(str::to_owned)).collect()
        };
        let queries = &workload.queries[..];
        let known: Vec<_> = queries.iter().map(|(query, _)| names(query)).collect();
        let relevant = |view: &View| {
            let own = names(view.definition());
            (0..queries.len()).filter(|&query| own.is_subset(&known[query])).collect()
        };
        let direct = |&(query, options): &(&Query, &Options)| {
            let source = View::new("source", query.clone()).with_kind(ViewKind::Provenance);
            options.cost(&source.with_size(source_bytes), source_bytes, Access::Merge)
        };
        let (relevant, direct) =
            (candidates.iter().map(relevant).collect(), queries.iter().map(direct).collect());
        Chooser { queries, candidates, relevant, direct }
    }

    /// The cost of a query with these candidates stored, and its plan.
    fn plan(&self, query: usize, chosen: &[usize]) -> (u128, Option<Plan>) {
        let mut chosen = chosen.to_vec();
        chosen.retain(|&candidate| self.relevant[candidate].contains(&query));
        let views: Vec<_> = chosen.iter().map(|&c| self.candidates[c].clone()).collect();
        let problem = Problem::new(self.queries[query].0, &views, self.queries[query].1);
        match Search::new(&problem).solution().map(|solution| solution.plan()) {
            Some(plan) => {
                (problem.plan_cost(&plan).min(self.direct[query]), Some(plan.renumbered(&chosen)))
            }
            None => (self.direct[query], None),
        }
    }

    fn plan_all(&self, chosen: &[usize]) -> (Vec<u128>, Vec<Option<Plan>>) {
        (0..self.queries.len()).map(|query| self.plan(query, chosen)).unzip()
    }

    fn greedy(&self, budget: u64, per_byte: bool) -> Vec<usize> {
        let mut chosen: Vec<usize> = Vec::new();
        // Each round lowers the total cost, and the cap keeps the rounds few.
        for _ in 0..2 * self.queries.len() {
            probxml_pattern::interrupt::checkpoint();
            let (costs, plans) = self.plan_all(&chosen);
            retain_used(&mut chosen, &plans);
            let left = budget - chosen.iter().filter_map(|&c| self.candidates[c].size).sum::<u64>();
            let worth = |(index, view): (usize, &View)| {
                let bytes = view.size.filter(|&size| size <= left && !chosen.contains(&index))?;
                let with = [&chosen[..], &[index]].concat();
                let saved = |&query: &usize| costs[query] as f64 - self.plan(query, &with).0 as f64;
                let saving: f64 = self.relevant[index].iter().map(saved).sum();
                Some((saving / if per_byte { bytes.max(1) as f64 } else { 1.0 }, index))
            };
            #[cfg(feature = "parallel")]
            let all = self.candidates.par_iter();
            #[cfg(not(feature = "parallel"))]
            let all = self.candidates.iter();
            let worths = all.enumerate().filter_map(worth);
            match worths.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))) {
                Some((worth, index)) if worth > 0.0 => chosen.push(index),
                _ => break,
            }
        }
        chosen
    }
}
