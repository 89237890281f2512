//! A compiled aggregate, on one source or on a batch of files.

use probxml::aggregate::{Decimal, Quantity, Row, Rows};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::columns::{Chance, chance};
use crate::failure::{Notes, Result, exceptions, notes, warnings};
use crate::options::{Evaluation, Reading};
use crate::query::{Cell, views_of_one_file};
use crate::sources::{Input, Sources, no_content};
use crate::work::{guarded, run};

/// A mean or a variance as a float, and its fraction if it is exact.
type Moment = (f64, Option<String>);
/// The rows, the notes, and an exception for each file that was skipped.
pub(crate) type Results<'py> = (Vec<AggregateRow>, Notes, Vec<Bound<'py, PyAny>>);
/// The rows of one file, its warnings, and its error.
type FileRows = (Vec<AggregateRow>, Option<String>, Option<String>);

/// Values are decimals as text, which loses none of their digits.
#[derive(IntoPyObject)]
pub(crate) struct AggregateRow {
    mean: Option<Moment>,
    variance: Option<Moment>,
    interval: Option<(String, String)>,
    distribution: Option<Vec<(Option<String>, Chance)>>,
    trimmed: bool,
    file: Option<String>,
    path: Option<String>,
    id: Option<String>,
    group: Option<Chance>,
    columns: Vec<Option<String>>,
    query: Option<usize>,
    page: Option<usize>,
}

fn row(row: &Row, with_distribution: bool) -> AggregateRow {
    let moment = |moment: &Quantity| (moment.to_f64(), moment.exact_text());
    let entry = |(value, p): (Option<Decimal>, _)| (value.map(|v| v.to_string()), chance(p));
    let [file, path, id] = [row.file(), row.path(), row.id()].map(|text| text.map(String::from));
    AggregateRow {
        mean: row.mean().map(moment),
        variance: row.variance().map(moment),
        interval: row.interval().map(|(low, high)| (low.to_string(), high.to_string())),
        distribution: (row.distribution().filter(|_| with_distribution))
            .map(|values| values.map(entry).collect()),
        trimmed: row.is_trimmed(),
        file,
        path,
        id,
        group: row.probability().map(chance),
        columns: row.columns().map(|value| value.map(String::from)).collect(),
        query: row.query(),
        page: row.page(),
    }
}

/// Computes rows without the GIL, and hands them to Python.
pub(crate) fn results(
    py: Python<'_>,
    compute: impl FnOnce() -> probxml::Result<Rows> + Send,
) -> PyResult<Results<'_>> {
    let (rows, notes, failures) = run(py, || {
        let rows = compute()?;
        let converted = rows.iter().map(|one| row(one, true)).collect();
        Ok((converted, notes(rows.notes()), rows.failures().to_vec()))
    })?;
    Ok((rows, notes, exceptions(py, failures)?))
}

/// A parsed and compiled aggregate.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Aggregate(probxml::aggregate::Aggregate);

#[pymethods]
impl Aggregate {
    #[new]
    fn new(py: Python<'_>, xpath: &str, by: Option<&str>, evaluation: Evaluation) -> Result<Self> {
        run(py, || {
            let whole = probxml::aggregate::Aggregate::with_options(xpath, evaluation.options()?)?;
            Ok(Aggregate(by.into_iter().try_fold(whole, |all, groups| all.by(groups))?))
        })
    }

    /// The name of its function, its argument, and the query for its groups if it has one.
    fn parts(&self) -> (&'static str, String, Option<String>) {
        let groups = self.0.groups().map(ToString::to_string);
        (self.0.function().name(), self.0.argument().to_string(), groups)
    }

    fn rows<'py>(&self, py: Python<'py>, sources: &Sources) -> PyResult<Results<'py>> {
        results(py, || self.0.rows(&sources.0))
    }

    /// The rows of each named file on its own, without their distributions.
    fn each_file(
        &self,
        py: Python<'_>,
        files: Vec<(String, Option<Input>)>,
        reading: Reading,
    ) -> Result<Vec<FileRows>> {
        run(py, || {
            let empty = probxml::Sources::new().read_options(reading.options()?);
            Ok(self.each(&files, |(file, input)| {
                Ok(input.as_ref().ok_or_else(|| no_content(file))?.add_to(empty.clone()))
            }))
        })
    }

    /// The same from each file's views, which `names` names in the order of the cells.
    fn each_from_views(
        &self,
        py: Python<'_>,
        names: Vec<String>,
        files: Vec<Vec<Cell>>,
    ) -> Result<Vec<FileRows>> {
        run(py, || Ok(self.each(&files, |cells| views_of_one_file(&names, cells))))
    }
}

impl Aggregate {
    fn each<T: Sync>(
        &self,
        files: &[T],
        sources: impl Fn(&T) -> Result<probxml::Sources> + Sync,
    ) -> Vec<FileRows> {
        let each =
            files.par_iter().map(|file| match guarded(|| Ok(self.0.rows(&sources(file)?)?)) {
                Ok(rows) => {
                    (rows.iter().map(|one| row(one, false)).collect(), warnings(rows.notes()), None)
                }
                Err(failure) => (Vec::new(), None, Some(failure.text)),
            });
        each.collect()
    }
}
