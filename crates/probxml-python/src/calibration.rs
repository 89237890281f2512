//! Learning a model.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::failure::{Failure, Notes, Result, notes};
use crate::sources::Sources;
use crate::work::run;

/// A model that has been learnt.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Calibration(probxml::Calibration);

#[pymethods]
impl Calibration {
    #[new]
    fn new(py: Python<'_>, sources: &Sources, truth: PathBuf) -> Result<Self> {
        run(py, || Ok(Calibration(probxml::calibrate(&sources.0, &truth)?)))
    }

    /// The model and the report as JSON, and the notes.
    fn parts(&self) -> Result<(String, String, Notes)> {
        let report = serde_json::to_string(self.0.report());
        let report = report.map_err(|error| Failure::internal(error.to_string()))?;
        Ok((self.0.model().to_json(), report, notes(self.0.notes())))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<u64> {
        run(py, || Ok(self.0.save(&path)?))
    }
}
