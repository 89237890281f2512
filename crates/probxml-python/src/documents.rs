//! Sources, documents and their possible worlds.

use std::path::PathBuf;

use probxml::{Sampler, World};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::columns::{Chance, chance};
use crate::failure::{Notes, Result, notes, written};
use crate::options::{Evaluation, Reading};
use crate::views::View;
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
        views: Option<Vec<Py<View>>>,
        keep_going: bool,
    ) -> Result<Self> {
        run(py, || {
            let sources = probxml::Sources::new().read_options(reading.options()?);
            let sources = inputs.iter().fold(sources, |sources, input| input.add_to(sources));
            let views = views.as_deref().map(View::all);
            Ok(Sources(
                views.into_iter().fold(sources, probxml::Sources::views).keep_going(keep_going),
            ))
        })
    }

    fn open(&self, py: Python<'_>) -> Result<Document> {
        run(py, || Ok(Document(self.0.open()?)))
    }

    /// Fails if an option for reading is wrong.
    fn check_options(&self, py: Python<'_>) -> Result<()> {
        run(py, || Ok(self.0.check(drop)?))
    }
}

/// A document in memory, or an open index.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Document(pub(crate) probxml::Document);

#[pymethods]
impl Document {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn notes(&self) -> Notes {
        notes(self.0.notes())
    }

    fn to_xml(&self, py: Python<'_>) -> Result<String> {
        run(py, || {
            // Loading an index first keeps the kind of its error.
            self.0.model()?;
            written(|out| self.0.write_xml(out))
        })
    }

    fn write_index(&self, py: Python<'_>, path: PathBuf) -> Result<u64> {
        run(py, || Ok(self.0.write_index(path)?))
    }

    fn sample(
        &self,
        py: Python<'_>,
        count: usize,
        seed: u64,
        evaluation: Evaluation,
    ) -> Result<Vec<(Chance, String)>> {
        run(py, || {
            let sampler = Sampler::new(&evaluation.options()?)?;
            sampler.samples(&self.0, seed)?.take(count).map(|world| describe(&world?)).collect()
        })
    }

    fn most_likely(&self, py: Python<'_>, evaluation: Evaluation) -> Result<(Chance, String)> {
        run(py, || describe(&Sampler::new(&evaluation.options()?)?.most_likely(&self.0)?))
    }
}

fn describe(world: &World) -> Result<(Chance, String)> {
    Ok((chance(world.probability()), written(|out| world.write_xml(out))?))
}
