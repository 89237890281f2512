//! Errors and notes on their way to Python.

use std::fmt::Display;

use probxml::{ErrorKind, Level, Note};
use pyo3::prelude::*;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// An exception that is yet to be made, which needs no GIL.
pub(crate) struct Failure {
    /// The name of its class in `probxml._errors`.
    class: &'static str,
    /// The message with its place.
    pub(crate) text: String,
    cause: Option<probxml::Error>,
}

impl Failure {
    fn new(class: &'static str, text: impl Display) -> Self {
        Failure { class, text: text.to_string(), cause: None }
    }

    pub(crate) fn argument(text: impl Display) -> Self {
        Failure::new("ArgumentError", text)
    }

    pub(crate) fn unanswerable(text: impl Display) -> Self {
        Failure::new("UnanswerableError", text)
    }

    pub(crate) fn limit(text: impl Display) -> Self {
        Failure::new("LimitError", text)
    }

    pub(crate) fn internal(text: impl Display) -> Self {
        Failure::new("InternalError", text)
    }

    pub(crate) fn exception<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let class = py.import("probxml._errors")?.getattr(self.class)?;
        match &self.cause {
            Some(e) => class.call1((&self.text, e.message(), e.file(), e.line(), e.column())),
            None => class.call1((&self.text,)),
        }
    }
}

impl From<probxml::Error> for Failure {
    fn from(error: probxml::Error) -> Self {
        let class = match error.kind() {
            ErrorKind::Query => "QueryError",
            ErrorKind::Document => "DocumentError",
            ErrorKind::Storage => "StorageError",
            ErrorKind::Io => "FileError",
            ErrorKind::Argument => "ArgumentError",
            ErrorKind::ImpossibleEvidence => "ImpossibleEvidenceError",
            ErrorKind::Unanswerable => "UnanswerableError",
            ErrorKind::StateBudget => "StateBudgetError",
            _ if error.is_limit() => "LimitError",
            _ => "Error",
        };
        Failure { class, text: error.to_string(), cause: Some(error) }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| failure.exception(py).map_or_else(|error| error, PyErr::from_value))
    }
}

/// Each note's text, and whether it is a warning.
pub(crate) type Notes = Vec<(String, bool)>;

pub(crate) fn notes(notes: &[Note]) -> Notes {
    notes.iter().map(|note| (note.text().to_owned(), note.level() == Level::Warning)).collect()
}

/// The warnings among the notes, one a line.
pub(crate) fn warnings(notes: &[Note]) -> Option<String> {
    let warnings = notes.iter().filter(|note| note.level() == Level::Warning);
    Some(warnings.map(Note::text).collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
}

/// What `write` writes, as a string.
pub(crate) fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(|error| Failure::new("Error", error))?;
    String::from_utf8(bytes).map_err(Failure::internal)
}
