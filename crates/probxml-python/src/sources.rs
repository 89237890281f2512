//! What a query or a view is made from.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::documents::Document;
use crate::failure::{Failure, Notes, Result, exceptions, notes};
use crate::options::Reading;
use crate::progress::throttled;
use crate::views::ViewSet;
use crate::work::run;

#[derive(FromPyObject)]
pub(crate) enum Input {
    Path(PathBuf),
    Document(Py<Document>),
    Bytes(String, PyBackedBytes),
}

impl Input {
    pub(crate) fn add_to(&self, sources: probxml::Sources) -> probxml::Sources {
        match self {
            Input::Path(path) => sources.path(path),
            Input::Document(document) => sources.document(&document.get().0),
            Input::Bytes(name, bytes) => sources.bytes(name, &bytes[..]),
        }
    }
}

/// An index's bytes and documents, and how many documents were read and dropped.
type IndexCounts = (u64, usize, usize, usize);

/// What a query runs on.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Sources(pub(crate) probxml::Sources);

#[pymethods]
impl Sources {
    #[new]
    fn new(
        py: Python<'_>,
        inputs: Vec<Input>,
        reading: Reading,
        views: Option<ViewSet>,
        keep_going: bool,
    ) -> Result<Self> {
        run(py, || {
            let sources = probxml::Sources::new().read_options(reading.options()?);
            let sources = inputs.iter().fold(sources, |sources, input| input.add_to(sources));
            let views = views.as_ref().map(ViewSet::open).transpose()?;
            Ok(Sources(
                views.into_iter().fold(sources, probxml::Sources::views).keep_going(keep_going),
            ))
        })
    }

    fn open(&self, py: Python<'_>) -> Result<Document> {
        run(py, || Ok(Document(self.0.open()?)))
    }

    /// The same sources, which call `report(done, total)` as files are worked on.
    fn reporting(&self, report: Option<Py<PyAny>>) -> Self {
        Sources(
            report.into_iter().map(throttled).fold(self.0.clone(), probxml::Sources::on_progress),
        )
    }

    /// The index's counts, the notes, and an exception for each file that was left out.
    fn write_index<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        is_piece: bool,
    ) -> PyResult<(IndexCounts, Notes, Vec<Bound<'py, PyAny>>)> {
        let report = run(py, || {
            Ok(if is_piece { self.0.write_collection(path) } else { self.0.write_index(path) }?)
        })?;
        let counts = (report.bytes, report.documents, report.read, report.dropped);
        Ok((counts, notes(&report.notes), exceptions(py, report.failures)?))
    }

    /// Fails if an option for reading is wrong.
    fn check_options(&self, py: Python<'_>) -> Result<()> {
        run(py, || Ok(self.0.check(drop)?))
    }
}

pub(crate) fn no_content(file: &str) -> Failure {
    Failure::argument(format!("{file}: the row has no content and no local path"))
}
