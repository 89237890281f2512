//! Open views.

use std::path::PathBuf;

use probxml::Views;
use pyo3::prelude::*;

use crate::failure::{Notes, Result, notes};
use crate::options::kind_name;
use crate::work::run;

/// The views in a folder, or a list of them.
#[derive(FromPyObject)]
pub(crate) enum ViewSet {
    Folder(PathBuf),
    List(Vec<Py<View>>),
}

impl ViewSet {
    pub(crate) fn open(&self) -> Result<Views> {
        Ok(match self {
            ViewSet::Folder(folder) => Views::open(folder)?,
            ViewSet::List(views) => Views::new(views.iter().map(|view| view.get().0.clone())),
        })
    }
}

/// An open view.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct View(pub(crate) probxml::View);

#[pymethods]
impl View {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn xpath(&self) -> &str {
        self.0.xpath()
    }

    fn kind(&self) -> String {
        kind_name(self.0.kind())
    }

    fn result_count(&self) -> usize {
        self.0.result_count()
    }

    fn document_count(&self) -> usize {
        self.0.document_count()
    }

    fn byte_len(&self) -> u64 {
        self.0.byte_len()
    }

    fn source_paths(&self) -> Vec<String> {
        self.0.source_paths().to_vec()
    }

    fn notes(&self) -> Notes {
        notes(self.0.notes())
    }

    fn freshness(&self, py: Python<'_>) -> Result<String> {
        run(py, || Ok(self.0.freshness().to_string()))
    }

    fn verify(&self, py: Python<'_>) -> Result<()> {
        run(py, || Ok(self.0.verify()?))
    }
}
