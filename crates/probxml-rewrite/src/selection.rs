//! Which views to read for a query, its evidence, and what is asked of them.
//!
//! A formula gives each answer's own probability, and nothing about how answers depend on each
//! other or on evidence. Whatever needs that, needs possible worlds. Provenance views have them: if
//! they give the nodes of a query, their merge has the source's worlds as far as that query sees.

use std::collections::BTreeSet;
use std::fmt;

use probxml_xpath::{Condition, Query};

use crate::explain::plan;
use crate::{Options, Plan, Report, Verdict, View, ViewKind};

/// A refusal lists the reasons of at most this many views.
const MAX_REASONS: usize = 5;

/// What is asked of a query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// Each answer and its probability.
    #[default]
    Answers,
    /// The probability that there is any answer. Provenance views are taken if they suffice.
    /// Otherwise a plan is, which settles it only where it finds one answer at most, or a certain one.
    AnyAnswer,
    /// Whole possible worlds, as an estimate by sampling needs.
    Worlds,
}

/// A query and what is asked of it, for which views are to be selected.
///
/// ```
/// use probxml_rewrite::{Options, Request, View, ViewKind};
/// use probxml_xpath::Condition;
///
/// let (query, evidence) = ("a/b".parse()?, [Condition::parse("a/b[c]")?]);
/// let request = Request::new(&query).given(&evidence);
/// let view = View::new("v", "a/b".parse()?);
/// assert!(request.select(&[view.clone()], &Options::new()).unwrap_err().needs_worlds());
///
/// let selection = request.select(&[view.with_kind(ViewKind::Provenance)], &Options::new())?;
/// assert_eq!((selection.plan(), selection.views()), (None, &[0][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    query: &'a Query,
    evidence: &'a [Condition],
    need: Need,
    exact: bool,
}

/// The views to read, and what to do with them.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    plan: Option<Plan>,
    views: Vec<usize>,
}

impl Selection {
    /// The plan to run. Without one, merge the views and treat the result as the document.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// The indexes of the views to read, rising. With a plan, they are its [`Plan::views`].
    pub fn views(&self) -> &[usize] {
        &self.views
    }
}

/// Why the views cannot serve a [`Request`]. It prints with its remedies.
#[derive(Clone, Debug)]
pub struct Refusal {
    reason: String,
    report: Box<Report>,
    needs_worlds: bool,
    inexact_views: Vec<usize>,
}

impl Refusal {
    /// The verdict in one line, and then a line for each of the first few views. No remedy.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The planner's report on the query, or on the part of the evidence, that has no plan. It
    /// speaks only of the views that were eligible, and counts only those.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Whether a limit was reached, so that a plan may exist.
    pub fn is_undecided(&self) -> bool {
        self.report.verdict() == Verdict::Undecided
    }

    /// The definition of one more view with which there is a plan, if one is known.
    pub fn missing_view(&self) -> Option<&str> {
        self.report.missing_view()
    }

    /// Whether the views give the answer nodes, and so would answer if they kept provenance.
    pub fn provenance_would_help(&self) -> bool {
        self.report.verdict() == Verdict::NodesOnly
    }

    /// Whether only provenance views were eligible, because of evidence or [`Need::Worlds`].
    pub fn needs_worlds(&self) -> bool {
        self.needs_worlds
    }

    /// The indexes of the views left out because fractions were asked for, and they have none.
    pub fn inexact_views(&self) -> &[usize] {
        &self.inexact_views
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.needs_worlds {
            f.write_str("evidence and estimates need provenance views ")?;
            f.write_str("that cover the query and the evidence\n")?;
        }
        if !self.inexact_views.is_empty() {
            f.write_str("views that hold no exact fractions were left out\n")?;
        }
        f.write_str(&self.reason)?;
        if self.provenance_would_help() {
            let add = self.missing_view().map(|view| format!("add the view {view}, or "));
            write!(f, "\n  remedy: {}store the views with provenance", add.unwrap_or_default())?;
        }
        Ok(())
    }
}

impl std::error::Error for Refusal {}

impl<'a> Request<'a> {
    /// Asks for the answers of `query`, without evidence. Floats will do.
    pub fn new(query: &'a Query) -> Self {
        Request { query, evidence: &[], need: Need::Answers, exact: false }
    }

    /// Sets the evidence on which the probabilities are conditioned.
    #[must_use]
    pub fn given(self, evidence: &'a [Condition]) -> Self {
        Request { evidence, ..self }
    }

    /// Sets what is asked.
    #[must_use]
    pub fn need(self, need: Need) -> Self {
        Request { need, ..self }
    }

    /// Asks for exact fractions, so that a plan reads only [views that have
    /// them](View::with_exact_fractions).
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        Request { exact, ..self }
    }

    /// Selects among `views`, which must all be of the same documents.
    pub fn select(&self, views: &[View], options: &Options) -> Result<Selection, Refusal> {
        let _span = tracing::debug_span!("select views", views = views.len()).entered();
        match self.need {
            Need::Answers | Need::AnyAnswer if !self.evidence.is_empty() => {
                self.merge(views, options)
            }
            Need::Worlds => self.merge(views, options),
            Need::AnyAnswer => self.merge(views, options).or_else(|_| self.plan(views, options)),
            Need::Answers => self.plan(views, options),
        }
    }

    fn plan(&self, views: &[View], options: &Options) -> Result<Selection, Refusal> {
        let (eligible, inexact_views): (Vec<_>, Vec<_>) =
            (0..views.len()).partition(|&view| !self.exact || views[view].has_exact_fractions);
        let report = plan(self.query, &subset(views, &eligible), options);
        let Some(plan) = report.plan() else {
            let (reason, report) = (reason(&report), Box::new(report));
            return Err(Refusal { reason, report, needs_worlds: false, inexact_views });
        };
        let plan = plan.renumbered(&eligible);
        Ok(Selection { views: plan.views(), plan: Some(plan) })
    }

    /// Provenance views that cover the query and each query of the evidence.
    fn merge(&self, views: &[View], options: &Options) -> Result<Selection, Refusal> {
        let eligible: Vec<_> =
            (0..views.len()).filter(|&view| views[view].kind() == ViewKind::Provenance).collect();
        let (views, mut used) = (subset(views, &eligible), BTreeSet::new());
        for part in self.evidence.iter().flat_map(Condition::queries).chain([self.query]) {
            let report = plan(part, &views, options);
            let Some(plan) = report.plan() else {
                let (reason, report) = (format!("{part}: {}", reason(&report)), Box::new(report));
                return Err(Refusal { reason, report, needs_worlds: true, inexact_views: vec![] });
            };
            used.extend(plan.renumbered(&eligible).views());
        }
        Ok(Selection { plan: None, views: used.into_iter().collect() })
    }
}

fn subset(views: &[View], indexes: &[usize]) -> Vec<View> {
    indexes.iter().map(|&index| views[index].clone()).collect()
}

fn reason(report: &Report) -> String {
    let shown = report.rejections().iter().take(MAX_REASONS);
    shown.fold(report.summary(), |text, unused| {
        format!("{text}\n  {}: {}", unused.view, unused.reason)
    })
}
