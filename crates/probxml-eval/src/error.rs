//! Why an evaluation stopped.

/// Why a query could not be evaluated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EvalError {
    /// The query needs more automaton states than [`Options`](crate::Options) allows.
    #[error("the query needs more automaton states than the state budget of {0} allows")]
    StateBudget(usize),
    /// Writing or counting a [lineage](crate::lineage) takes more steps than the state budget of
    /// [`Options`](crate::Options) allows.
    #[error(
        "the lineage of the query takes more steps to count than the state budget of {0} allows"
    )]
    CountBudget(usize),
    /// An exact fraction outgrew the bits that [`Options`](crate::Options) allows.
    #[error("an exact fraction grew past the limit of {0} bits")]
    FractionSize(u64),
    /// The query compiles to more steps than this limit.
    #[error("the query passes the limit of {0} steps")]
    QuerySize(usize),
    /// An estimate needs samples with more nodes in all than this limit.
    #[error(
        "the samples for this estimate would pass the limit of {0} nodes in all; allow a larger error"
    )]
    Samples(u64),
    /// An estimate drew this many worlds in a row, and none agreed with the evidence.
    #[error(
        "the evidence is too unlikely to sample: none of the limit of {0} draws agreed with it"
    )]
    RareEvidence(u64),
    /// No possible world agrees with the evidence.
    #[error("the evidence is impossible: no world of the document agrees with it")]
    ImpossibleEvidence,
    /// The document does not bind this prefix.
    #[error("the prefix `{0}` is not bound by the document")]
    UnboundPrefix(String),
    /// The document binds this prefix to several namespaces.
    #[error("the document binds the prefix `{0}` to several namespaces")]
    AmbiguousPrefix(String),
    /// An argument is out of range, or is something that this version cannot evaluate.
    #[error("{0}")]
    Invalid(&'static str),
    /// The query reads joined text, and the document does not
    /// [know its blanks](probxml_model::Document::knows_blanks).
    #[error(
        "the query reads the joined text of an element, but the white space between elements was \
         not kept with this document; refresh the view or index from its source"
    )]
    BlanksUnknown,
    /// The regular expression of `matches()` is wrong, or has a form that is not supported.
    #[error("the pattern {pattern:?} cannot be used: {reason}")]
    #[non_exhaustive]
    Pattern {
        /// The expression as written.
        pattern: String,
        /// What is wrong with it.
        reason: String,
    },
    /// There is no exact method for this form of question, though an estimate works.
    #[error("{0}; it can only be estimated")]
    NoExactMethod(&'static str),
}

/// The refusal of a variant that a later version of the syntax tree has added.
pub(crate) const UNKNOWN: EvalError = EvalError::Invalid("the query has an unknown kind of part");

/// The refusal of a document with conditions, by a method that takes all choices to be local.
pub(crate) const SHARED_EVENTS: EvalError = EvalError::Invalid(
    "this method needs local choices, and the document has shared events; settle them first",
);

impl EvalError {
    /// Whether a stated limit was reached, as opposed to the input being wrong.
    pub fn is_limit(&self) -> bool {
        use EvalError::{CountBudget, FractionSize, QuerySize, RareEvidence, Samples, StateBudget};
        matches!(
            self,
            StateBudget(_)
                | CountBudget(_)
                | FractionSize(_)
                | QuerySize(_)
                | Samples(_)
                | RareEvidence(_)
        )
    }
}

/// The failures that can occur inside a pass. It is one byte, so hot paths return it cheaply.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exceeded {
    States,
    Bits,
}

pub(crate) type Bounded<T> = Result<T, Exceeded>;
