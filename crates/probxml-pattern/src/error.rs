//! Why a question about patterns has no answer.

/// A question that was not decided.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PatternError {
    /// The query uses a part of the language for which the answer is not known.
    #[error(
        "`{0}` is outside tree patterns, which have names, `/`, `//`, predicates, `and`, \
         attributes, text() and `=`"
    )]
    Unsupported(String),
    /// The query uses a feature, such as a position, that no tree pattern has.
    #[error(transparent)]
    Feature(probxml_xpath::Unsupported),
    /// Two names may or may not be the same, depending on a document's prefixes.
    #[error("whether `{0}` and `{1}` name the same nodes depends on the document; bind the prefix")]
    UnboundPrefix(String, String),
    /// The query selects nothing in any document, so it has no smallest form.
    #[error("the query selects nothing in any document")]
    Unsatisfiable,
    /// The pattern is higher than [`MAX_HEIGHT`](crate::MAX_HEIGHT).
    #[error("undecided: a pattern may be at most {} steps deep", crate::MAX_HEIGHT)]
    TooHigh,
    /// The [`Budget`](crate::Budget), of this many steps, ran out.
    #[error("undecided: the budget of {0} steps ran out")]
    OutOfBudget(u64),
}

impl PatternError {
    /// Whether a stated limit was reached, rather than the input being wrong.
    pub fn is_limit(&self) -> bool {
        matches!(self, PatternError::TooHigh | PatternError::OutOfBudget(_))
    }
}
