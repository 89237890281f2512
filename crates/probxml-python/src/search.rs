//! A prepared search, on one source or on a batch of files.

use probxml::text::Rectangle;
use probxml::{Hit, SearchOptions};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::aggregate::{Results, results};
use crate::columns::{Chance, chance, possible};
use crate::failure::{Notes, Result, exceptions, notes, warnings};
use crate::options::{Reading, threshold};
use crate::sources::{Input, Sources, no_content};
use crate::work::{guarded, run};

/// Its text unless it is some other, its probability, and the hit's probability then.
type ReadingRow = (Option<String>, Chance, Chance);
/// Its path, id, context and expected shift, and its readings.
type ChoiceRow = (String, String, String, f64, Vec<ReadingRow>);
/// The hits of one file, its warnings, and its error.
type FileRow = (Vec<HitRow>, Option<String>, Option<String>);

/// The fields of `probxml.Hit` in their order, but with the query as its number.
#[derive(IntoPyObject)]
pub(crate) struct HitRow(
    Chance,
    usize,
    String,
    usize,
    String,
    String,
    String,
    String,
    String,
    Vec<Rectangle>,
    Vec<(usize, Rectangle)>,
);

fn row(hit: &Hit) -> HitRow {
    let [file, path, id, text, before, after] =
        [hit.file(), hit.path(), hit.id(), hit.text(), hit.before(), hit.after()]
            .map(str::to_owned);
    let (boxes, later) = (hit.boxes().to_vec(), hit.later_boxes().to_vec());
    HitRow(
        chance(hit.probability()),
        hit.query(),
        file,
        hit.page(),
        path,
        id,
        text,
        before,
        after,
        boxes,
        later,
    )
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Searching {
    regex: bool,
    gap: usize,
    exact: bool,
    min_prob: Option<String>,
    top: Option<usize>,
}

/// Queries that are ready to be searched for.
#[pyclass(frozen, module = "probxml._native")]
pub(crate) struct Search(probxml::Search);

#[pymethods]
impl Search {
    #[new]
    fn new(py: Python<'_>, queries: Vec<String>, searching: Searching) -> Result<Self> {
        let Searching { regex, gap, exact, min_prob, top } = searching;
        let mut options = SearchOptions::new().regex(regex).gap(gap).exact(exact);
        options = top.into_iter().fold(options, SearchOptions::top);
        if let Some(text) = min_prob {
            options = options.min_probability(threshold(&text)?);
        }
        run(py, || Ok(Search(probxml::Search::with_options(queries, &options)?)))
    }

    /// The hits, the notes, and an exception for each file that was skipped.
    fn hits<'py>(
        &self,
        py: Python<'py>,
        sources: &Sources,
    ) -> PyResult<(Vec<HitRow>, Notes, Vec<Bound<'py, PyAny>>)> {
        let (rows, notes, failures) = run(py, || {
            let hits = self.0.hits(&sources.0)?;
            Ok((hits.iter().map(row).collect(), notes(hits.notes()), hits.failures().to_vec()))
        })?;
        Ok((rows, notes, exceptions(py, failures)?))
    }

    /// The number of hits of each query, in all or `by` file, page or line.
    fn count<'py>(
        &self,
        py: Python<'py>,
        sources: &Sources,
        by: Option<&str>,
    ) -> PyResult<Results<'py>> {
        results(py, || self.0.count(&sources.0, by))
    }

    /// The hit, the choices behind it, and the notes.
    fn explain(
        &self,
        py: Python<'_>,
        sources: &Sources,
        wanted: Option<&str>,
    ) -> Result<(HitRow, Vec<ChoiceRow>, Notes)> {
        run(py, || {
            let found = self.0.explain(&sources.0, wanted)?;
            let choices = found.explanation.choices().iter().map(|choice| {
                let readings = choice.readings().iter().map(|reading| {
                    let text = (!reading.is_other()).then(|| reading.text().to_owned());
                    (text, chance(reading.probability()), chance(reading.hit_probability()))
                });
                let [path, id, context] =
                    [choice.path(), choice.id(), choice.context()].map(str::to_owned);
                (path, id, context, possible(choice.expected_shift()), readings.collect())
            });
            Ok((row(&found.hit), choices.collect(), notes(&found.notes)))
        })
    }

    /// Searches each named file on its own.
    fn each_file(
        &self,
        py: Python<'_>,
        files: Vec<(String, Option<Input>)>,
        reading: Reading,
    ) -> Result<Vec<FileRow>> {
        run(py, || {
            let empty = probxml::Sources::new().read_options(reading.options()?);
            let search = |(file, input): &(String, Option<Input>)| {
                let input = input.as_ref().ok_or_else(|| no_content(file))?;
                Ok(self.0.hits(&input.add_to(empty.clone()))?)
            };
            let each = files.par_iter().map(|file| match guarded(|| search(file)) {
                Ok(hits) => (hits.iter().map(row).collect(), warnings(hits.notes()), None),
                Err(failure) => (Vec::new(), None, Some(failure.text)),
            });
            Ok(each.collect())
        })
    }
}
