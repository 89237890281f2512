//! Which views answer a query, and for which documents.

use std::collections::{HashMap, HashSet};

use probxml_rewrite::{Plan, Report, Verdict, ViewKind};
use probxml_xpath as xpath;

use super::job::{Goal, Job};
use crate::notes::{Level, Notes, count};
use crate::views::{Origin, StoredExtension};
use crate::{Error, ErrorKind, Query, Result, View, Views};

/// An error lists the reasons of at most this many views.
const MAX_REASONS: usize = 5;

pub(super) enum Method {
    /// Runs this plan. The route has the views that it uses, in the order of [`Plan::views`].
    Plan(Plan),
    /// Merges the provenance views, and treats the result as the document.
    Merge,
}

/// A way to answer the query for the documents that some views were all made from.
pub(super) struct Route {
    pub(super) method: Method,
    pub(super) description: String,
    views: Vec<View>,
    /// For each view, its part for each document.
    parts: Vec<HashMap<u128, usize>>,
    origins: Vec<Origin>,
}

impl Route {
    fn new(method: Method, views: Vec<View>) -> Result<Self> {
        let mut origins: Vec<_> = views.iter().map(View::origins).collect::<Result<_>>()?;
        let parts = origins
            .iter()
            .map(|all| all.iter().map(|o| o.fingerprint).zip(0..).collect())
            .collect();
        Ok(Route {
            method,
            description: format!("answered from {}", list(&views)),
            views,
            parts,
            origins: origins.swap_remove(0),
        })
    }

    pub(super) fn extensions(&self, fingerprint: u128) -> Result<Vec<StoredExtension>> {
        let each = self.views.iter().zip(&self.parts).map(|(view, parts)| {
            let part = parts.get(&fingerprint).ok_or(probxml_views::ViewError::DifferentSources)?;
            view.extension(*part, fingerprint)
        });
        each.collect()
    }

    pub(super) fn definitions(&self) -> Vec<&xpath::Query> {
        self.views.iter().map(View::definition).collect()
    }
}

/// Views that cannot answer, and why.
struct Refusal {
    views: Vec<View>,
    reason: String,
    undecided: bool,
}

pub(super) struct Routes {
    /// Of two routes to one file, the one made from its later version comes first.
    routes: Vec<Route>,
    refusals: Vec<Refusal>,
}

impl Routes {
    /// Plans for each group of views that were made from the same documents.
    pub(super) fn plan(query: &Query, views: &Views, goal: Goal) -> Result<Self> {
        let _span = tracing::info_span!("plan", views = views.len()).entered();
        let (mut routes, mut refusals) = (Vec::new(), Vec::new());
        for group in views.groups() {
            match choose(query, &group, goal) {
                Ok((method, used)) => routes.push(Route::new(method, used)?),
                Err((reason, undecided)) => {
                    refusals.push(Refusal { views: group, reason, undecided })
                }
            }
        }
        routes
            .sort_by_key(|route| std::cmp::Reverse(route.origins.iter().map(|o| o.modified).max()));
        Ok(Routes { routes, refusals })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.routes.is_empty()
    }

    pub(super) fn find(&self, fingerprint: u128) -> Option<&Route> {
        self.routes.iter().find(|route| route.parts[0].contains_key(&fingerprint))
    }

    /// One job for each document that some route covers.
    pub(super) fn jobs(&self, notes: &mut Notes) -> Result<Vec<Job<'_>>> {
        if self.routes.is_empty() {
            let undecided = self.refusals.iter().any(|refusal| refusal.undecided);
            let kind = if undecided { ErrorKind::Limit } else { ErrorKind::Unanswerable };
            return Err(Error::new(
                kind,
                format!("the views cannot answer the query: {}", self.reasons()),
            ));
        }
        let (mut jobs, mut paths, mut fingerprints) = (Vec::new(), HashSet::new(), HashSet::new());
        let is_new = |origin: &Origin, paths: &HashSet<&str>, fingerprints: &HashSet<u128>| {
            !fingerprints.contains(&origin.fingerprint)
                && !origin.path.as_deref().is_some_and(|path| paths.contains(path))
        };
        for route in &self.routes {
            let new: Vec<_> =
                route.origins.iter().filter(|o| is_new(o, &paths, &fingerprints)).collect();
            if let Some(changed) = new.iter().find(|origin| origin.looks_changed()) {
                let (file, views) = (&changed.file, list(&route.views));
                notes.add(Level::Warning, format!("{file} was modified after {views} was made, so the answers may be stale; run `probxml view refresh`"));
            }
            paths.extend(new.iter().filter_map(|origin| origin.path.as_deref()));
            fingerprints.extend(new.iter().map(|origin| origin.fingerprint));
            jobs.extend(new.into_iter().map(|origin| Job::Stored(route, origin)));
        }
        for refusal in &self.refusals {
            let origins = refusal.views[0].origins()?;
            let left: Vec<_> =
                origins.iter().filter(|o| is_new(o, &paths, &fingerprints)).collect();
            let what = match left[..] {
                [] => continue,
                [only] => only.file.clone(),
                _ => count(left.len(), "file"),
            };
            notes.add(
                Level::Warning,
                format!(
                    "nothing is known of {what}: {} cannot answer the query",
                    list(&refusal.views)
                ),
            );
        }
        Ok(jobs)
    }

    /// Why a file was read although there are views.
    pub(super) fn why_not_used(&self) -> String {
        if self.routes.is_empty() {
            return self.reasons().lines().next().unwrap_or_default().to_owned();
        }
        "they are stale, were made from other files or with other options, or lack provenance"
            .into()
    }

    fn reasons(&self) -> String {
        match &self.refusals[..] {
            [] => "there are none".into(),
            [only] => only.reason.clone(),
            several => {
                let each = several
                    .iter()
                    .take(MAX_REASONS)
                    .map(|r| format!("\n{}: {}", list(&r.views), r.reason));
                "views of different documents, or of different versions of one, are never combined"
                    .to_owned()
                    + &each.collect::<String>()
            }
        }
    }
}

fn list(views: &[View]) -> String {
    let names: Vec<_> = views.iter().take(MAX_REASONS).map(View::name).collect();
    let more = if views.len() > MAX_REASONS { ", …" } else { "" };
    format!("the view{} {}{more}", if views.len() == 1 { "" } else { "s" }, names.join(", "))
}

/// The method and the views it reads, or the reason there is none and whether the budget ran out.
fn choose(
    query: &Query,
    group: &[View],
    goal: Goal,
) -> Result<(Method, Vec<View>), (String, bool)> {
    let needs_worlds = !query.evidence.is_empty() || query.options.estimate.is_some();
    if needs_worlds || goal == Goal::AnyAnswer {
        match witnesses(query, group) {
            Ok(views) => return Ok((Method::Merge, views)),
            Err((reason, undecided)) if needs_worlds => {
                let needed = "evidence and estimates need views made with --provenance that cover the query and the evidence";
                return Err((format!("{needed}\n{reason}"), undecided));
            }
            Err(_) => {}
        }
    }
    let exact = query.options.evaluation.is_exact();
    let (usable, floats): (Vec<View>, Vec<View>) =
        group.iter().cloned().partition(|view| !exact || view.has_exact_fractions());
    let report = Views::plan_over(&usable, &query.syntax, &query.options.planning);
    let Some(plan) = report.plan() else {
        let (mut reason, undecided) = explain(&report, &usable);
        if !floats.is_empty() {
            reason = format!(
                "the fractions of {} were too long to keep; add it again with --exact\n{reason}",
                list(&floats)
            );
        }
        return Err((reason, undecided));
    };
    let used = plan.views().into_iter().map(|view| usable[view].clone()).collect();
    Ok((Method::Plan(plan.clone()), used))
}

/// Provenance views whose merge has the worlds of the source, as far as the query and its evidence see.
fn witnesses(query: &Query, group: &[View]) -> Result<Vec<View>, (String, bool)> {
    let views: Vec<View> =
        group.iter().filter(|view| view.kind() == ViewKind::Provenance).cloned().collect();
    let mut used = std::collections::BTreeSet::new();
    for part in query.evidence.iter().flat_map(|e| e.queries()).chain([&query.syntax]) {
        let report = Views::plan_over(&views, part, &query.options.planning);
        let plan = report.plan().ok_or_else(|| {
            let (reason, undecided) = explain(&report, &views);
            (format!("{part}: {reason}"), undecided)
        })?;
        used.extend(plan.views());
    }
    Ok(used.into_iter().map(|view| views[view].clone()).collect())
}

fn explain(report: &Report, views: &[View]) -> (String, bool) {
    let mut reason = report.summary();
    for rejection in report.rejections().iter().take(MAX_REASONS) {
        reason += &format!("\n  {}: {}", views[rejection.view()].name(), rejection.reason());
    }
    if report.verdict() == Verdict::NodesOnly {
        let missing = report.missing_view().map(|view| format!("add the view {view}, or "));
        reason += &format!(
            "\n  remedy: {}store the views with --provenance",
            missing.unwrap_or_default()
        );
    }
    (reason, report.verdict() == Verdict::Undecided)
}
