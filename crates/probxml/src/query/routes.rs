//! Which views answer a query, for each set of documents that views were made from.

use std::collections::HashMap;
use std::sync::OnceLock;

use probxml_model::{Content, Source};
use probxml_rewrite::{self as rewrite, Plan, Request};
use probxml_views::StoredExtension;
use probxml_xpath as xpath;

use crate::message::{Control, Message};
use crate::notes::{Level, Note};
use crate::remarks::{Remarks, Scoring, looks_scored};
use crate::{Error, ErrorKind, Query, Result, View, Views};

/// An error lists the reasons of at most this many views.
const MAX_REASONS: usize = 5;

/// What is asked of the views.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Answers,
    AnyAnswer,
    #[cfg(feature = "search")]
    WholeText,
}

pub(super) enum Method {
    /// Runs this plan. The route has the views that it uses, in the order of [`Plan::views`].
    Plan(Plan),
    /// Merges the provenance views, and treats the result as the document.
    Merge,
}

/// A way to answer the query for the documents that some views were all made from.
pub(super) struct Route {
    pub(super) method: Method,
    pub(super) views: Vec<View>,
    /// For each view, the number of its part for each fingerprint.
    parts: Vec<HashMap<u128, usize>>,
}

/// What a route has of one document.
pub(super) struct Stored<'a> {
    pub(super) extensions: Vec<StoredExtension>,
    pub(super) remarks: &'a Remarks,
    /// Whether it comes from scores as the first release read them.
    pub(super) may_be_misread: bool,
}

impl Route {
    fn new(method: Method, views: Vec<View>) -> Result<Self> {
        let numbers =
            |view: &View| Ok(view.parts()?.iter().map(|p| p.fingerprint()).zip(0..).collect());
        Ok(Route { method, parts: views.iter().map(numbers).collect::<Result<_>>()?, views })
    }

    /// What reading the document said, by the latest release that made one of the views.
    fn remarks(&self, fingerprint: u128) -> Option<&Remarks> {
        let each = self.views.iter().zip(&self.parts).filter_map(|(view, parts)| {
            Some(&view.parts().ok()?[*parts.get(&fingerprint)?].source.remarks)
        });
        each.min_by_key(|remarks| remarks.scoring == Scoring::Unchecked)
    }

    pub(super) fn open(&self, fingerprint: u128) -> Result<Stored<'_>> {
        let missing = || Error::from(probxml_views::ViewError::DifferentSources);
        let each = self.views.iter().zip(&self.parts).map(|(view, parts)| {
            view.extension(*parts.get(&fingerprint).ok_or_else(missing)?, fingerprint)
        });
        let extensions: Vec<_> = each.collect::<Result<_>>()?;
        let remarks = self.remarks(fingerprint).ok_or_else(missing)?;
        let may_be_misread = remarks.scoring == Scoring::Unchecked
            && (self.views[0].settings().has_rules()
                || looks_scored(&*extensions[0].fetch(&[], Content::Node)?));
        Ok(Stored { extensions, remarks, may_be_misread })
    }

    pub(super) fn definitions(&self) -> Vec<&xpath::Query> {
        self.views.iter().map(View::definition).collect()
    }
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
    routes: Vec<Route>,
    refusals: Vec<Refusal>,
    without_damage: OnceLock<Option<Box<Routes<'a>>>>,
}

impl<'a> Routes<'a> {
    /// Plans for each group of views that were made from the same documents. A view that turns
    /// out to be damaged is left out, and the others are planned with again.
    pub(super) fn plan(query: &'a Query, mut views: Views, need: Need) -> Result<Self> {
        let _span = tracing::info_span!("plan", views = views.len()).entered();
        let (mut routes, mut refusals) = (Vec::new(), Vec::new());
        for group in views.groups() {
            match choose(query, &group, need).map(|(method, used)| Route::new(method, used)) {
                Ok(Ok(route)) => routes.push(route),
                Ok(Err(_)) if views.drop_damaged(|view| view.parts().map(drop)) => {
                    return Routes::plan(query, views, need);
                }
                Ok(Err(error)) => return Err(error),
                Err((reason, undecided)) => {
                    refusals.push(Refusal { views: group, reason, undecided })
                }
            }
        }
        Ok(Routes { query, need, views, routes, refusals, without_damage: OnceLock::new() })
    }

    /// The routes that are left after all views are checked in full, if that finds damage. A large
    /// view is checked only where it is read, so damage may show at any time.
    pub(super) fn without_damage(&self) -> Option<&Routes<'a>> {
        let plan_again = || {
            let mut views = self.views.clone();
            views.drop_damaged(View::verify).then_some(())?;
            Routes::plan(self.query, views, self.need).ok().map(Box::new)
        };
        self.without_damage.get_or_init(plan_again).as_deref()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Route> {
        self.routes.iter()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.routes.is_empty()
    }

    /// A route to the document with this fingerprint: one that knows its corrected scores, if any.
    pub(super) fn find(&self, fingerprint: u128) -> Option<&Route> {
        let found = self.iter().filter_map(|route| Some((route, route.remarks(fingerprint)?)));
        found.min_by_key(|(_, remarks)| remarks.scoring == Scoring::Unchecked).map(|found| found.0)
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
            return Ok((Method::Merge, vec![view]));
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
