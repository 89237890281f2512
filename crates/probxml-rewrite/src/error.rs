//! Why a system could not be built, or a plan not accepted.

use probxml_pattern::PatternError;

/// Why a plan was not accepted, or a [`LinearSystem`](crate::LinearSystem) not built or solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The plan cannot be run, whatever the query is.
    #[error("the plan is malformed: {0}")]
    Malformed(String),
    /// The plan does not follow from the definitions. It may still be right, for some documents or
    /// by an argument that the planner does not know.
    #[error("the plan is not proved: {0}")]
    Unproved(String),
    /// The query is a union or selects nothing, so it is no product of factors.
    #[error("the query has no system, since it is a union or selects nothing")]
    NoSystem,
    /// A query is outside the algebra of patterns, or a limit was reached.
    #[error(transparent)]
    Pattern(#[from] PatternError),
}
