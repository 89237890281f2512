//! Making views: in memory, in a folder, and one for each file of a batch.

use std::path::PathBuf;

use probxml::{ViewDefinition, ViewFolder};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::failure::{Result, warnings};
use crate::options::{Evaluation, Reading, view_kind};
use crate::progress::throttled;
use crate::sources::{Input, Sources, no_content};
use crate::views::View;
use crate::work::{guarded, run};

/// What a view selects and what it keeps.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Definition {
    definition: ViewDefinition,
    /// With its prefixes bound.
    #[pyo3(get)]
    xpath: String,
}

#[pymethods]
impl Definition {
    #[new]
    fn new(py: Python<'_>, xpath: &str, kind: &str, evaluation: Evaluation) -> Result<Self> {
        run(py, || {
            let query = evaluation.options()?.parse(xpath)?;
            let xpath = query.to_string();
            let plain = ViewDefinition::from(query).kind(view_kind(kind)?).exact(evaluation.exact);
            let definition =
                evaluation.state_budget.into_iter().fold(plain, ViewDefinition::state_budget);
            Ok(Definition { definition, xpath })
        })
    }

    fn materialize(&self, py: Python<'_>, name: &str, sources: &Sources) -> Result<View> {
        run(py, || Ok(View(self.definition.materialize(name, &sources.0)?)))
    }
}

/// A folder of views.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Folder(ViewFolder);

#[pymethods]
impl Folder {
    #[new]
    fn new(path: PathBuf) -> Self {
        Folder(ViewFolder::new(path))
    }

    fn add(
        &self,
        py: Python<'_>,
        name: &str,
        definition: &Definition,
        sources: &Sources,
        replace: bool,
    ) -> Result<View> {
        let write = if replace { ViewFolder::replace } else { ViewFolder::add };
        run(py, || Ok(View(write(&self.0, name, &definition.definition, &sources.0)?)))
    }

    fn refresh(&self, py: Python<'_>, name: &str, report: Option<Py<PyAny>>) -> Result<View> {
        run(py, || {
            Ok(View(match report {
                Some(report) => self.0.refresh_with_progress(name, throttled(report))?,
                None => self.0.refresh(name)?,
            }))
        })
    }

    fn remove(&self, py: Python<'_>, name: &str) -> Result<()> {
        run(py, || Ok(self.0.remove(name)?))
    }

    fn get(&self, py: Python<'_>, name: &str) -> Result<View> {
        run(py, || Ok(View(self.0.get(name)?)))
    }

    fn names(&self, py: Python<'_>) -> Result<Vec<String>> {
        run(py, || Ok(self.0.names()?))
    }

    fn views(&self, py: Python<'_>) -> Result<Vec<View>> {
        run(py, || self.0.list()?.into_iter().map(|view| Ok(View(view?))).collect())
    }
}

/// The bytes of one file's view, or why there are none.
#[derive(Clone, IntoPyObject)]
pub(crate) struct Cell {
    data: Option<Vec<u8>>,
    error: Option<String>,
}

impl From<Result<Vec<u8>>> for Cell {
    fn from(result: Result<Vec<u8>>) -> Self {
        match result {
            Ok(bytes) => Cell { data: Some(bytes), error: None },
            Err(failure) => Cell { data: None, error: Some(failure.text) },
        }
    }
}

/// Reads each named file once, and gives its warnings and a cell for each definition.
#[pyfunction]
pub(crate) fn materialize_each(
    py: Python<'_>,
    definitions: Vec<Py<Definition>>,
    files: Vec<(String, Option<Input>)>,
    reading: Reading,
) -> Result<Vec<(Option<String>, Vec<Cell>)>> {
    run(py, || {
        let empty = probxml::Sources::new().read_options(reading.options()?);
        let each = files.par_iter().map(|(file, input)| {
            let input = input.as_ref().ok_or_else(|| no_content(file));
            let document = match guarded(|| Ok(input?.add_to(empty.clone()).open()?)) {
                Ok(document) => document,
                Err(failure) => return (None, vec![Err(failure).into(); definitions.len()]),
            };
            let sources = empty.clone().document(&document);
            let cells = (definitions.iter())
                .map(|view| guarded(|| Ok(view.get().definition.to_bytes(&sources)?)).into());
            (warnings(document.notes()), cells.collect())
        });
        Ok(each.collect())
    })
}
