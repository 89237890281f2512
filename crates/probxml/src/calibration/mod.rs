//! Learning a model from files and their truth, and reading with one.

mod marks;
mod table;
mod true_text;

use std::path::Path;

use probxml_text::{Model, ScoreReport, TextReport};
use serde::Serialize;

use crate::model_text::ModelText;
use crate::notes::{Level, Notes};
use crate::{Error, ErrorKind, Note, ReadOptions, Result, Sources, overwriting};

/// A model, and how well it does on truth that it was not learnt from.
#[derive(Clone, Debug)]
pub struct Calibration {
    model: Model,
    report: CalibrationReport,
    notes: Vec<Note>,
}

/// What calibration found. As JSON, its field `kind` is `text` or `scores`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum CalibrationReport {
    /// Of a model of recognised text.
    Text(TextReport),
    /// Of a map from scores to probabilities.
    Scores(ScoreReport),
}

/// Learns what the scores of some files are worth.
///
/// If `truth` is a folder, it has `NAME.gt.txt`, or corrected PAGE or ALTO, for each recognised file
/// `NAME.*`, and the result is a model of the recogniser's errors. For one file, it may be that truth.
///
/// If `truth` is a table in CSV, TSV or JSON lines, it marks answers in a column `right`, and the
/// result is a monotone map from score to probability. An answer is named by `path` and `file`. With
/// no sources, the table itself gives the scores, as `score` or `probability`.
pub fn calibrate(sources: &Sources, truth: impl AsRef<Path>) -> Result<Calibration> {
    let (truth, mut notes) = (truth.as_ref(), Notes::default());
    let _span = tracing::info_span!("calibrate", truth = %truth.display()).entered();
    if sources.read.0.model.is_some() {
        let why =
            "a model is learnt from the scores as they are written, not through another model";
        return Err(Error::new(ErrorKind::Argument, why));
    }
    if sources.views.is_some() && sources.inputs.is_empty() {
        let why = "a model is learnt from the recogniser's own files, not from views";
        return Err(Error::new(ErrorKind::Argument, why));
    }
    let (model, report) = if table::is_table(truth) {
        let (model, report) = marks::learn(sources, truth, &mut notes)?;
        report.warnings.iter().for_each(|warning| notes.add(Level::Warning, warning));
        (Model::Scores(model), CalibrationReport::Scores(report))
    } else {
        let (model, report) = true_text::learn(sources, truth, &mut notes)?;
        report.warnings.iter().for_each(|warning| notes.add(Level::Warning, warning));
        (Model::Text(model), CalibrationReport::Text(report))
    };
    Ok(Calibration { model, report, notes: notes.finish() })
}

impl Calibration {
    /// The model, for [`ReadOptions::model`].
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The figures.
    pub fn report(&self) -> &CalibrationReport {
        &self.report
    }

    /// What a user should know, the report's warnings among it.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Writes the model's file, and returns its size in bytes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<u64> {
        let (path, text) = (path.as_ref(), self.model.to_json());
        Self::check_output(path)?;
        let written = overwriting::write(path, |out| out.write_all(text.as_bytes()));
        written.map(|()| text.len() as u64).map_err(|error| Error::io("write", path, error))
    }

    /// Fails if [`save`](Self::save) would refuse the path: it writes over no file but another model.
    #[doc(hidden)]
    pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
        use std::io::Read;

        let (path, mut start) = (path.as_ref(), Vec::new());
        if path.is_file() {
            let read =
                std::fs::File::open(path).and_then(|file| file.take(256).read_to_end(&mut start));
            read.map_err(|error| Error::io("read", path, error))?;
        }
        if start.is_empty() || String::from_utf8_lossy(&start).contains("\"probxml model\"") {
            return Ok(());
        }
        let why =
            "this is not a model, and would be lost; write to another file, or remove it first";
        Err(Error::new(ErrorKind::Argument, why).in_file(&path.to_string_lossy()))
    }
}

impl ReadOptions {
    /// Takes probabilities from a model that [`calibrate`] learnt. With a model of recognised text,
    /// each document is read as its [transcript](Self::transcript).
    ///
    /// A view keeps a copy of the model, and is refreshed with that.
    #[must_use]
    pub fn model(self, model: &Model) -> Self {
        self.with_model(ModelText::new(model.to_json()))
    }

    /// [`model`](Self::model) for a model's file, which is read now.
    pub fn model_file(self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|error| Error::io("read", path, error))?;
        let text = String::from_utf8(bytes).map_err(|_| {
            Error::new(
                ErrorKind::Argument,
                "this is not a model that calibration wrote, or it is damaged",
            )
        });
        let read = text.map(ModelText::new).and_then(|model| model.parsed().map(|_| model.clone()));
        Ok(self.with_model(read.map_err(|error| error.in_file(&path.to_string_lossy()))?))
    }

    fn with_model(mut self, model: ModelText) -> Self {
        self.0.transcript |= model.is_of_text();
        self.0.model = Some(model);
        self
    }
}
