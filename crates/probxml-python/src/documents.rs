//! Documents and their possible worlds.

use std::path::PathBuf;

use probxml::{Sampler, World};
use pyo3::prelude::*;

use crate::columns::{Chance, chance};
use crate::failure::{Notes, Result, notes, written};
use crate::options::Evaluation;
use crate::work::run;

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
