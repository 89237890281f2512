//! The one error type of the facade.

use std::fmt;
use std::path::Path;

use probxml_eval::EvalError;
use probxml_model::SourceError;
use probxml_views::ViewError;

use crate::message::{Control, Message};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The query is not in the language, or does not suit the document.
    Query,
    /// A document is malformed, or has a bad probability or score.
    Document,
    /// An index or view is damaged, missing, or from a later release.
    Storage,
    /// The operating system refused.
    Io,
    /// An option or argument is wrong.
    Argument,
    /// No possible world agrees with the evidence.
    ImpossibleEvidence,
    /// The views cannot answer the query.
    Unanswerable,
    /// The query needs more automaton states, or more steps to count its lineage, than allowed. An
    /// estimate is still possible.
    StateBudget,
    /// Another stated limit was reached.
    Limit,
    /// The call was stopped by an [`Interrupt`](crate::Interrupt).
    Interrupted,
}

/// An error with its place. It displays as `file:line:column: message`, with the parts that apply.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    file: Option<String>,
    position: Option<(u64, u64)>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Error { kind, message: message.into(), file: None, position: None }
    }

    pub(crate) fn io(action: &str, path: &Path, error: impl fmt::Display) -> Self {
        Error::new(ErrorKind::Io, format!("cannot {action} it: {error}"))
            .in_file(&path.to_string_lossy())
    }

    /// Options for reading XML were given for a document that is stored without its XML.
    pub(crate) fn options_for_index(file: &str) -> Self {
        let text = "options for reading XML do not apply to an index; give them to ";
        Error::new(ErrorKind::Argument, Message::from(text).control(Control::Index)).in_file(file)
    }

    /// A feature of the crate is off.
    #[cfg(not(feature = "collections"))]
    pub(crate) fn not_built(what: &str) -> Self {
        Error::new(ErrorKind::Argument, format!("this probxml was built without {what}"))
    }

    /// Names the file, unless the error does already.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        if self.file.is_none() && self.kind != ErrorKind::Storage {
            self.file = Some(file.to_owned());
        }
        self
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether a stated limit or budget was reached.
    pub fn is_limit(&self) -> bool {
        matches!(self.kind, ErrorKind::StateBudget | ErrorKind::Limit)
    }

    /// The message, without the file and position.
    pub fn message(&self) -> &str {
        self.message.as_str()
    }

    /// The error with each [`Control`] that it mentions called what `name` calls it. `name` also
    /// gets the value that the control should have, if the message gives one.
    #[must_use]
    #[doc(hidden)]
    pub fn reworded(&self, name: impl Fn(Control, Option<&str>) -> Option<String>) -> Self {
        Error { message: self.message.reworded(name), ..self.clone() }
    }

    /// The file at fault. A storage error names its file and byte in the message instead.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line in the document or query, from 1.
    pub fn line(&self) -> Option<u64> {
        self.position.map(|position| position.0)
    }

    /// The column in the document or query, in characters from 1.
    pub fn column(&self) -> Option<u64> {
        self.position.map(|position| position.1)
    }

    pub(crate) fn in_query(text: &str, error: &probxml_xpath::ParseError) -> Self {
        let before = text.get(..error.span().start).unwrap_or(text);
        let line = before.rsplit('\n').next().unwrap_or(before);
        let position = (before.matches('\n').count() as u64 + 1, line.chars().count() as u64 + 1);
        let kind = if error.is_limit() { ErrorKind::Limit } else { ErrorKind::Query };
        Error { position: Some(position), ..Error::new(kind, error) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.position) {
            (Some(file), Some((line, column))) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}

impl From<probxml_xml::ReadError> for Error {
    fn from(error: probxml_xml::ReadError) -> Self {
        let kind = if error.is_limit() { ErrorKind::Limit } else { ErrorKind::Document };
        let position = Some((error.line() as u64, error.column() as u64));
        let message = Message::from(error.message()).with_remedy(error.remedy());
        Error { position, ..Error::new(kind, message) }
    }
}

impl From<EvalError> for Error {
    fn from(error: EvalError) -> Self {
        let kind = match error {
            EvalError::StateBudget(_) | EvalError::CountBudget(_) | EvalError::NoExactMethod(_) => {
                ErrorKind::StateBudget
            }
            EvalError::Pattern { .. } => ErrorKind::Query,
            EvalError::ImpossibleEvidence => ErrorKind::ImpossibleEvidence,
            EvalError::UnboundPrefix(ref prefix) | EvalError::AmbiguousPrefix(ref prefix) => {
                let message = Message::from(&error).then("; bind it with ");
                return Error::new(
                    ErrorKind::Query,
                    message.control_set_to(Control::Namespace, prefix),
                );
            }
            EvalError::BlanksUnknown => ErrorKind::Unanswerable,
            _ if error.is_limit() => ErrorKind::Limit,
            _ => ErrorKind::Argument,
        };
        Error::new(kind, error)
    }
}

impl From<probxml_store::Error> for Error {
    fn from(error: probxml_store::Error) -> Self {
        Error::new(ErrorKind::Storage, error)
    }
}

impl From<SourceError> for Error {
    fn from(error: SourceError) -> Self {
        Error::new(ErrorKind::Storage, error)
    }
}

impl From<ViewError> for Error {
    fn from(error: ViewError) -> Self {
        match error {
            ViewError::Eval(error) => error.into(),
            ViewError::Entangled(_) => Error::new(ErrorKind::Unanswerable, error),
            other => Error::new(ErrorKind::Storage, other),
        }
    }
}
