//! A compiled query, on one source or on a batch of files.

use probxml::{Answers, Views};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rayon::prelude::*;

use crate::columns::{Chance, Columns, Table, Wanted, chance, possible};
use crate::documents::Document;
use crate::failure::{Failure, Notes, Result, exceptions, notes};
use crate::options::{Evaluation, Reading};
use crate::sources::{Input, Sources, no_content};
use crate::work::{guarded, run};

/// The paths that it keeps, their preview, its probability, and the answer's probability then.
type OutcomeRow = (Vec<String>, String, Chance, Chance);
/// Its kind, its path, its expected shift and its outcomes.
type ChoiceRow = (&'static str, String, f64, Vec<OutcomeRow>);
/// The bytes of one file's view, or why there are none.
pub(crate) type Cell = (Option<PyBackedBytes>, Option<String>);

/// A parsed and compiled query.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Query {
    query: probxml::Query,
    wanted: Wanted,
}

#[pymethods]
impl Query {
    #[new]
    fn new(py: Python<'_>, xpath: &str, evaluation: Evaluation) -> Result<Self> {
        let Evaluation { exact, preview, xml, .. } = evaluation;
        let columns = evaluation.columns.iter().map(|(name, _)| name.clone()).collect();
        let query = run(py, || Ok(probxml::Query::with_options(xpath, evaluation.options()?)?))?;
        Ok(Query { query, wanted: Wanted { exact, preview, xml, columns } })
    }

    /// The answers, the notes, and an exception for each file that was skipped.
    fn answers<'py>(
        &self,
        py: Python<'py>,
        sources: &Sources,
    ) -> PyResult<(Columns, Notes, Vec<Bound<'py, PyAny>>)> {
        let (columns, notes, failures) = run(py, || {
            let (answers, mut table) = (self.query.answers(&sources.0)?, Table::new(&self.wanted));
            table.add(&answers, None)?;
            Ok((table.finish(), notes(answers.notes()), answers.failures().to_vec()))
        })?;
        Ok((columns, notes, exceptions(py, failures)?))
    }

    fn any_answer(&self, py: Python<'_>, sources: &Sources) -> Result<(Chance, Notes)> {
        run(py, || {
            let any = self.query.any_answer(&sources.0)?;
            Ok((chance(any.probability()), notes(any.notes())))
        })
    }

    /// The answer's probability, path and id, and the choices behind it.
    fn explain(
        &self,
        py: Python<'_>,
        document: &Document,
        answer: Option<&str>,
    ) -> Result<(Chance, String, String, Vec<ChoiceRow>)> {
        run(py, || {
            let found = self.query.explain(&document.0, answer)?;
            let choices = found.choices.into_iter().map(|choice| {
                let outcomes = choice.outcomes.into_iter().map(|o| {
                    (o.keeps, o.preview, chance(&o.probability), chance(&o.answer_probability))
                });
                (choice.kind, choice.path, possible(choice.expected_shift), outcomes.collect())
            });
            Ok((chance(&found.probability), found.path, found.id, choices.collect()))
        })
    }

    /// Answers each named file on its own. A bad one gives a row with its error.
    fn each_file(
        &self,
        py: Python<'_>,
        files: Vec<(String, Option<Input>)>,
        reading: Reading,
    ) -> Result<Columns> {
        run(py, || {
            let empty = probxml::Sources::new().read_options(reading.options()?);
            self.each(&files, |file, input| {
                let input = input.as_ref().ok_or_else(|| no_content(file))?;
                Ok(self.query.answers(&input.add_to(empty.clone()))?)
            })
        })
    }

    /// Answers each named file from its views, which `names` names in the order of the cells.
    fn each_from_views(
        &self,
        py: Python<'_>,
        names: Vec<String>,
        files: Vec<(String, Vec<Cell>)>,
    ) -> Result<Columns> {
        run(py, || {
            self.each(&files, |_, cells| {
                Ok(self.query.answers(&views_of_one_file(&names, cells)?)?)
            })
        })
    }
}

impl Query {
    fn each<T: Sync>(
        &self,
        files: &[(String, T)],
        answer: impl Fn(&str, &T) -> Result<Answers> + Sync,
    ) -> Result<Columns> {
        let mut table = Table::new(&self.wanted);
        // The answers of a file hold on to its document, so only a few are kept at once.
        for files in files.chunks(4 * rayon::current_num_threads()) {
            let outcomes = files.par_iter().map(|(file, job)| guarded(|| answer(file, job)));
            for ((file, _), outcome) in files.iter().zip(outcomes.collect::<Vec<_>>()) {
                table.add_file(file, &outcome)?;
            }
        }
        Ok(table.finish())
    }
}

/// The views in one row of a table, which `names` names in the order of the cells.
pub(crate) fn views_of_one_file(names: &[String], cells: &[Cell]) -> Result<probxml::Sources> {
    let views = names.iter().zip(cells).map(|(name, cell)| open(name, cell));
    let views: Vec<_> = views.collect::<Result<_>>()?;
    if views.iter().any(|view| view.fingerprint() != views[0].fingerprint()) {
        return Err(Failure::unanswerable("its views were made from different versions of it"));
    }
    Ok(probxml::Sources::new().views(Views::new(views)))
}

fn open(name: &str, cell: &Cell) -> Result<probxml::View> {
    match cell {
        (Some(bytes), _) => Ok(probxml::View::from_bytes(name, &bytes[..])?),
        (None, Some(error)) => Err(Failure::unanswerable(error)),
        (None, None) => Err(Failure::unanswerable(format!("the row has no view {name}"))),
    }
}
