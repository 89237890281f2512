//! Documents, their possible worlds, and the lineage of queries on them.

use std::path::PathBuf;

use probxml::events::{Formula, Gate, Subject};
use probxml::{Query, Sampler, World};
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

    fn events(&self, py: Python<'_>) -> Result<Vec<(String, Chance)>> {
        run(py, || {
            let events = self.0.model()?.events().iter();
            Ok(events
                .map(|e| (e.name().to_owned(), chance(&e.probability().clone().into())))
                .collect())
        })
    }

    fn lineage(&self, py: Python<'_>, xpath: &str, evaluation: Evaluation) -> Result<Lineage> {
        run(py, || {
            let lineage = Query::with_options(xpath, evaluation.options()?)?.lineage(&self.0)?;
            let (formulas, model) = (lineage.formulas(), self.0.model()?);
            let circuit = formulas.circuit();
            let gate = |gate| match gate {
                Gate::And(inputs) => (inputs.iter().copied().map(literal).collect(), None),
                Gate::Variable(number) => {
                    let probability = chance(&circuit.variables()[number].clone().into());
                    (Vec::new(), Some((lineage.describe(number).unwrap_or_default(), probability)))
                }
            };
            let answers = formulas
                .answers()
                .iter()
                .map(|&(node, formula)| (model.path(node), literal(formula)));
            let (any, evidence) = (literal(formulas.any_answer()), literal(formulas.evidence()));
            Ok((circuit.gates().map(gate).collect(), answers.collect(), any, evidence))
        })
    }

    fn dimacs(
        &self,
        py: Python<'_>,
        xpath: &str,
        answer: Option<&str>,
        only_evidence: bool,
        evaluation: Evaluation,
    ) -> Result<String> {
        run(py, || {
            let mut lineage =
                Query::with_options(xpath, evaluation.options()?)?.lineage(&self.0)?;
            let subject = answer.map_or(Subject::AnyAnswer, Subject::Answer);
            let formula =
                lineage.formula(if only_evidence { Subject::Evidence } else { subject })?;
            written(|out| lineage.write_dimacs(formula, out))
        })
    }

    fn most_likely(&self, py: Python<'_>, evaluation: Evaluation) -> Result<(Chance, String)> {
        run(py, || describe(&Sampler::new(&evaluation.options()?)?.most_likely(&self.0)?))
    }
}

/// A gate's inputs; or for a variable, its meaning and probability.
type GateRow = (Vec<i64>, Option<(String, Chance)>);
/// The gates, each answer's path and formula, and the formulas of any answer and of the evidence.
type Lineage = (Vec<GateRow>, Vec<(String, i64)>, i64, i64);

/// The number of its gate, from 1, with a minus for a negation.
fn literal(formula: Formula) -> i64 {
    (formula.index() as i64 + 1) * if formula.is_negated() { -1 } else { 1 }
}

fn describe(world: &World) -> Result<(Chance, String)> {
    Ok((chance(world.probability()), written(|out| world.write_xml(out))?))
}
