//! Why a file has no transcript, or a search no result.

use probxml_xml::Remedy;

/// Why a transcript could not be made, or a search not be done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The bytes are not a document.
    #[error(transparent)]
    Read(#[from] probxml_xml::ReadError),
    /// The document is in none of the formats for recognised text.
    #[error(
        "this is not recognised text: expected ALTO, PAGE, hOCR, ABBYY FineReader XML, DjVu XML, \
         MiniOCR, EMMA, NLSML or a transcript"
    )]
    NotText,
    /// An element breaks the rules of its format.
    #[error("at {path}: {message}{}", remedy.map(|help| format!("; {help}")).unwrap_or_default())]
    #[non_exhaustive]
    Content {
        /// The path of the element.
        path: String,
        /// What is wrong with it.
        message: String,
        /// What might help.
        remedy: Option<Remedy>,
    },
    /// A query or an option cannot be used.
    #[error("{0}")]
    Request(String),
    /// A model's file is damaged, or from a later release.
    #[error("{0}")]
    Model(String),
    /// No model can be learnt from this truth.
    #[error("{0}")]
    Truth(String),
    /// A stated limit was reached.
    #[error("{0}")]
    Limit(String),
}

impl TextError {
    /// Whether a stated limit was reached. If not, the input or the query is bad.
    pub fn is_limit(&self) -> bool {
        match self {
            TextError::Read(error) => error.is_limit(),
            TextError::Limit(_) => true,
            TextError::NotText | TextError::Content { .. } | TextError::Request(_) => false,
            TextError::Model(_) | TextError::Truth(_) => false,
        }
    }
}

/// What is wrong with an element, before it is known where that is.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub(crate) message: String,
    pub(crate) remedy: Option<Remedy>,
}

impl Flaw {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Flaw { message: message.into(), remedy: None }
    }

    pub(crate) fn at(self, path: String) -> TextError {
        TextError::Content { path, message: self.message, remedy: self.remedy }
    }
}

pub(crate) type Result<T, E = TextError> = std::result::Result<T, E>;

/// The start of a user's text, on one line, for a message.
pub(crate) fn shown(text: &str) -> String {
    let mut start: String =
        text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    start.extend(text.chars().nth(40).map(|_| '…'));
    start
}
