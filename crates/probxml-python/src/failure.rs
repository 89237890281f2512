//! Errors and notes on their way to Python.

use std::fmt::Display;

use probxml::{Control, ErrorKind, Level, Note};
use pyo3::prelude::*;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// An exception that is yet to be made, which needs no GIL.
pub(crate) struct Failure {
    /// The name of its class in `probxml._errors`.
    class: &'static str,
    /// The message with its place.
    pub(crate) text: String,
    cause: Option<Box<Cause>>,
}

enum Cause {
    Engine(probxml::Error),
    /// Python's own exception, which is passed on as it is.
    Python(PyErr),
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

    pub(crate) fn raised(error: PyErr) -> Self {
        Failure { cause: Some(Box::new(Cause::Python(error))), ..Failure::new("Error", "") }
    }

    pub(crate) fn exception<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let class = || py.import("probxml._errors")?.getattr(self.class);
        match self.cause.as_deref() {
            Some(Cause::Python(error)) => Err(error.clone_ref(py)),
            Some(Cause::Engine(e)) => {
                class()?.call1((&self.text, e.message(), e.file(), e.line(), e.column()))
            }
            None => class()?.call1((&self.text,)),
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
        let error = error.reworded(keyword);
        Failure { class, text: error.to_string(), cause: Some(Box::new(Cause::Engine(error))) }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| failure.exception(py).map_or_else(|error| error, PyErr::from_value))
    }
}

/// An exception for each file that was skipped.
pub(crate) fn exceptions(
    py: Python<'_>,
    errors: Vec<probxml::Error>,
) -> PyResult<Vec<Bound<'_, PyAny>>> {
    errors.into_iter().map(|error| Failure::from(error).exception(py)).collect()
}

/// Python's way to set a control, with its value if the message gives one.
fn keyword(control: Control, value: Option<&str>) -> Option<String> {
    let name = match control {
        Control::Format => "format=",
        Control::Rule => "rules=",
        Control::Scale => "scale=",
        Control::Floor => "floor=",
        Control::Transcript => "transcript=True",
        Control::Strict => "strict=True",
        Control::Encoding => "encoding=",
        Control::Dtd => "dtd=",
        Control::Namespace => return Some(format!("namespaces={{{:?}: URI}}", value?)),
        Control::Column => return Some(format!("the column {}", value?)),
        Control::Views => "views=",
        Control::Provenance => "kind=\"provenance\"",
        Control::ExactView => "exact=True",
        Control::AddView => "ViewFolder.add",
        Control::ReplaceView => "replace=True",
        Control::RefreshView => "ViewFolder.refresh",
        Control::Index => "probxml.index",
        _ => return None,
    };
    Some(value.map_or(name.to_owned(), |value| format!("{name}{value:?}")))
}

/// Each note's text, and whether it is a warning.
pub(crate) type Notes = Vec<(String, bool)>;

pub(crate) fn notes(notes: &[Note]) -> Notes {
    notes
        .iter()
        .map(|note| (note.reworded(keyword).text().to_owned(), note.level() == Level::Warning))
        .collect()
}

/// The warnings among the notes, one a line.
pub(crate) fn warnings(notes: &[Note]) -> Option<String> {
    let warnings = self::notes(notes).into_iter().filter(|note| note.1).map(|note| note.0);
    Some(warnings.collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
}

/// What `write` writes, as a string.
pub(crate) fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(|error| Failure::new("Error", error))?;
    String::from_utf8(bytes).map_err(Failure::internal)
}
