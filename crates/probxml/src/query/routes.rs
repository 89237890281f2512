//! Which views answer a query, for each set of documents that views were made from.

use std::collections::HashMap;
use std::sync::OnceLock;

use probxml_rewrite::{self as rewrite, Request};
use probxml_xpath::{Consumer, Unsupported};

use super::route::{Method, Parts, Route};
use crate::message::{Control, Message};
use crate::notes::{Level, Note};
use crate::{Error, ErrorKind, Query, Result, View, Views};

/// An error lists the reasons of at most this many views.
const MAX_REASONS: usize = 5;

impl Views {
    /// The plan for the query over the [best group](Self::best_group), or why there is none.
    pub fn plan(&self, query: &Query) -> rewrite::Report {
        let (query, options) = (&query.syntax, &query.options.planning);
        let group: Vec<View> = self.best_group(query, options).iter().cloned().collect();
        Self::plan_over(&group, query, options)
    }
}

/// What is asked of the views.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Answers,
    AnyAnswer,
    #[cfg(feature = "search")]
    WholeText,
}

/// Views that cannot answer, and why.
struct Refusal {
    views: Vec<View>,
    reason: Message,
    undecided: bool,
}

pub(super) struct Routes<'a> {
    query: &'a Query,
    need: Need,
    pub(super) views: Views,
    has_files: bool,
    routes: Vec<Route>,
    /// For each fingerprint, the best route and where it has that document. `None` if the views
    /// are [aligned](Self::aligned).
    documents: Option<HashMap<u128, (usize, Parts)>>,
    refusals: Vec<Refusal>,
    without_damage: OnceLock<Option<Box<Routes<'a>>>>,
}

impl<'a> Routes<'a> {
    /// Plans for each group of views that share a document. A view that turns out to be damaged is
    /// left out, and the others are planned with again.
    pub(super) fn plan(
        query: &'a Query,
        mut views: Views,
        need: Need,
        has_files: bool,
    ) -> Result<Self> {
        let _span = tracing::info_span!("plan", views = views.len()).entered();
        let (mut routes, mut refusals) = (Vec::new(), Vec::new());
        for group in views.groups() {
            match choose_among_current(query, &group, need) {
                Ok((method, views)) => routes.push(Route { method, views }),
                Err((reason, undecided)) => {
                    refusals.push(Refusal { views: group, reason, undecided })
                }
            }
        }
        let first = views.iter().next().filter(|first| first.is_large() && !has_files);
        let is_aligned = first.is_some_and(|first| views.iter().all(|v| v.is_aligned_with(first)));
        let documents = match (!is_aligned).then(|| best_routes(&routes)).transpose() {
            Err(_) if views.drop_damaged(|view| view.parts().map(drop)) => {
                return Routes::plan(query, views, need, has_files);
            }
            documents => documents?,
        };
        let without_damage = OnceLock::new();
        Ok(Routes { query, need, views, has_files, routes, documents, refusals, without_damage })
    }

    /// The routes that are left after all views are checked in full, if that finds damage. A large
    /// view is checked only where it is read, so damage may show at any time.
    ///
    /// The check uses the thread pool, so this must not be called from inside it.
    pub(super) fn without_damage(&self) -> Option<&Routes<'a>> {
        let plan_again = || {
            let mut views = self.views.clone();
            views.drop_damaged(View::verify).then_some(())?;
            Routes::plan(self.query, views, self.need, self.has_files).ok().map(Box::new)
        };
        self.without_damage.get_or_init(plan_again).as_deref()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Route> {
        self.routes.iter()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.routes.is_empty()
    }

    /// A route to the document with this fingerprint, and where it has it.
    pub(super) fn find(&self, fingerprint: u128) -> Option<(&Route, &Parts)> {
        let (route, parts) = self.documents.as_ref()?.get(&fingerprint)?;
        Some((&self.routes[*route], parts))
    }

    /// The one route, if all the views are large and have the same files in the same order. Their
    /// documents are then known by number, and none need be decoded to match them up.
    pub(super) fn aligned(&self) -> Option<&Route> {
        self.routes.first().filter(|_| self.documents.is_none())
    }

    /// Fails if a view was overwritten in place while it was in use.
    pub(super) fn ensure_unchanged(&self) -> Result<()> {
        let mut used = self.iter().flat_map(|route| &route.views);
        Ok(used.try_for_each(|view| view.store().ensure_unchanged())?)
    }

    /// A warning for each view that is left out.
    pub(super) fn damage(&self) -> impl Iterator<Item = Note> {
        let latest = self.without_damage.get().and_then(Option::as_deref).unwrap_or(self);
        latest.views.damaged().iter().map(|error| {
            let text =
                format!("{error}; this view is left out, with any document that only it has");
            Note::new(Level::Warning, text)
        })
    }

    /// The error for having no route at all. A damaged view might have given one.
    pub(super) fn refusal(&self) -> Error {
        let undecided = self.refusals.iter().any(|refusal| refusal.undecided);
        let kind = if undecided { ErrorKind::Limit } else { ErrorKind::Unanswerable };
        let message = Message::from("the views cannot answer the query: ").then(self.reasons());
        self.views.damaged().first().cloned().unwrap_or(Error::new(kind, message))
    }

    /// Why a file was read although there are views.
    pub(super) fn why_not_used(&self) -> Message {
        if self.routes.is_empty() {
            return self.reasons().first_line();
        }
        "they are stale, were made from other files or with other options, or lack provenance"
            .into()
    }

    fn reasons(&self) -> Message {
        match &self.refusals[..] {
            [] => "there are none".into(),
            [only] => only.reason.clone(),
            several => several.iter().take(MAX_REASONS).fold(
                "views of different documents, or of different versions of one, are never combined"
                    .into(),
                |all: Message, next| {
                    all.then(format!("\n{}: ", list(&next.views))).then(next.reason.clone())
                },
            ),
        }
    }
}

/// For each document the first route, or a later one if that knows its corrected scores.
fn best_routes(routes: &[Route]) -> Result<HashMap<u128, (usize, Parts)>> {
    let mut best = HashMap::<u128, (usize, Parts)>::new();
    for (number, route) in routes.iter().enumerate() {
        for (fingerprint, parts) in route.documents()? {
            if best.get(&fingerprint).is_none_or(|(_, old)| parts.is_checked && !old.is_checked) {
                best.insert(fingerprint, (number, parts));
            }
        }
    }
    Ok(best)
}

/// Chooses among the views whose stored format has all that the query needs.
fn choose_among_current(
    query: &Query,
    group: &[View],
    need: Need,
) -> Result<(Method, Vec<View>), (Message, bool)> {
    let support = |view: &View| -> Result<(), Unsupported> {
        let format = Consumer::StoredFormat(view.store().format_version().into());
        query.syntax.check_support(format)?;
        query.evidence.iter().try_for_each(|evidence| evidence.check_support(format))
    };
    let Some(lack) = group.iter().find_map(|view| support(view).err()) else {
        return choose(query, group, need);
    };
    let (current, old): (Vec<_>, Vec<_>) = group.iter().cloned().partition(|v| support(v).is_ok());
    choose(query, &current, need).map_err(|(reason, undecided)| {
        let lack =
            Message::from(format!("{}: {lack} with ", list(&old))).control(Control::RefreshView);
        (if current.is_empty() { lack } else { lack.then("\n").then(reason) }, undecided)
    })
}

/// `the views a, b`
pub(super) fn list(views: &[View]) -> String {
    let names: Vec<_> = views.iter().take(MAX_REASONS).map(View::name).collect();
    let more = if views.len() > MAX_REASONS { ", …" } else { "" };
    format!("the view{} {}{more}", if views.len() == 1 { "" } else { "s" }, names.join(", "))
}

/// The method and the views it reads, or the reason there is none and whether the budget ran out.
fn choose(
    query: &Query,
    group: &[View],
    need: Need,
) -> Result<(Method, Vec<View>), (Message, bool)> {
    let need = match need {
        _ if query.options.estimate.is_some() => rewrite::Need::Worlds,
        Need::Answers => rewrite::Need::Answers,
        Need::AnyAnswer => rewrite::Need::AnyAnswer,
        #[cfg(feature = "search")]
        Need::WholeText => {
            let view = super::whole_text::choose(group).map_err(|reason| (reason, false))?;
            return Ok((Method::Whole, vec![view]));
        }
    };
    let exact = query.options.evaluation.is_exact();
    let request = Request::new(&query.syntax).given(&query.evidence).need(need).exact(exact);
    let views: Vec<_> = group.iter().map(View::for_planner).collect();
    match request.select(&views, &query.options.planning) {
        Ok(selection) => {
            let method = selection.plan().cloned().map_or(Method::Merge, Method::Plan);
            Ok((method, selection.views().iter().map(|&view| group[view].clone()).collect()))
        }
        Err(refusal) => Err((with_remedies(&refusal, group), refusal.is_undecided())),
    }
}

/// The planner's reason, with the controls that a front end has its own words for.
fn with_remedies(refusal: &rewrite::Refusal, group: &[View]) -> Message {
    let mut message = Message::default();
    if refusal.needs_worlds() {
        message = (message.then("evidence and estimates need views made with "))
            .control(Control::Provenance)
            .then(" that cover the query and the evidence\n");
    }
    let inexact: Vec<_> = refusal.inexact_views().iter().map(|&view| group[view].clone()).collect();
    if !inexact.is_empty() {
        let views = list(&inexact);
        message = message
            .then(format!("the fractions of {views} were too long to keep; add it again with "))
            .control(Control::ExactView)
            .then("\n");
    }
    message = message.then(refusal.reason());
    if refusal.provenance_would_help() {
        let missing = refusal.missing_view().map(|view| format!("add the view {view}, or "));
        let remedy = format!("\n  remedy: {}store the views with ", missing.unwrap_or_default());
        message = message.then(remedy).control(Control::Provenance);
    }
    message
}
