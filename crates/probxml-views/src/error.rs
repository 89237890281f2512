//! Why a view could not be made or used.

use probxml_eval::EvalError;
use probxml_model::SourceError;
use probxml_rewrite::{EventInTheWay, PlanError};
use probxml_xpath::Unsupported;

/// Why a view could not be materialised, or a plan not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ViewError {
    /// A query could not be evaluated.
    #[error(transparent)]
    Eval(#[from] EvalError),
    /// An extension could not be read.
    #[error(transparent)]
    Read(#[from] SourceError),
    /// The extensions have different fingerprints.
    #[error("the views were made from different documents, so they cannot be combined")]
    DifferentSources,
    /// Fractions were asked for, and an extension has only floats.
    #[error("a view holds no exact fractions")]
    NotExact,
    /// The plan does not fit the extensions, or they contradict each other.
    #[error("the views do not fit the plan: {0}")]
    Inconsistent(&'static str),
    /// The plan has a formula that a shared event breaks.
    #[error("the plan needs local choices, but in one of its views {0}")]
    Entangled(EventInTheWay),
    /// The plan cannot be run on any views.
    #[error(transparent)]
    Plan(#[from] PlanError),
    /// The definition uses a feature that no plan could read the view by.
    #[error("no plan could use this view: {0}")]
    Unsupported(#[from] Unsupported),
}

impl ViewError {
    /// Whether a stated limit was reached.
    pub fn is_limit(&self) -> bool {
        matches!(self, ViewError::Eval(error) if error.is_limit())
    }
}
