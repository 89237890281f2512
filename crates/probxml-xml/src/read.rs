//! From bytes to a document: unpack, decode, parse, and apply the scores.

use probxml_model::{Document, Projection};

use crate::error::{Cause, Result};
use crate::input::to_utf8;
use crate::scores::Attempt;
use crate::tree::Tree;
use crate::{Format, NAMESPACE, ReadError, ReadOptions, Remark, ScoreSummary, parse};

/// A document, and what a user should know about how it was read.
#[derive(Clone, Debug)]
pub struct Reading {
    document: Document,
    format: Format,
    remarks: Vec<Remark>,
    scores: ScoreSummary,
    note: Option<String>,
    warnings: Vec<String>,
}

impl Reading {
    /// The document.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The document, without the rest.
    pub fn into_document(self) -> Document {
        self.document
    }

    /// The format that was applied. It is never [`Format::Auto`].
    pub fn format(&self) -> Format {
        self.format
    }

    /// Warnings about this file alone, each with the place of its first case.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// What was done with the scores, in a form that adds up over many files. It is the same
    /// whether the file is read whole or projected.
    pub fn scores(&self) -> &ScoreSummary {
        &self.scores
    }

    /// Whether version 0.1.0, which misread some scores, may have built another document from the
    /// same file. What it stored of that file must then not be joined with this document.
    ///
    /// It is false for native and plain XML, and for ALTO whose scores are read as written.
    pub fn is_corrected(&self) -> bool {
        self.scores.is_corrected()
    }

    /// For a scored format, one line that says how scores became probabilities. It is the same for
    /// all files that were read the same way.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// One line for each kind of thing that was changed or passed over: all that
    /// [`remarks`](Self::remarks) and [`scores`](Self::scores) say, but for the [note](Self::note).
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Reads a whole document.
///
/// A large input is scanned on the threads of the current rayon pool. The result, or the error, is
/// the same for any number of threads.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ReadError> {
    read_bytes(bytes, options, None)
}

/// Reads an excerpt that holds at least what [`Projection::apply`] keeps of the whole document.
///
/// It reports every error that [`read`] does, and lists all names and namespaces. The excerpt's
/// [origins](Document::origin) mean nothing.
pub fn read_projected(
    bytes: &[u8],
    options: &ReadOptions,
    projection: &Projection,
) -> Result<Reading, ReadError> {
    read_bytes(bytes, options, Some(projection))
}

fn read_bytes(
    bytes: &[u8],
    options: &ReadOptions,
    projection: Option<&Projection>,
) -> Result<Reading, ReadError> {
    let text = to_utf8(bytes, options.encoding)?;
    read_text(&text, options, projection).map_err(|fault| fault.locate(&text))
}

/// The root element usually tells the format. When something further down does, the text is read
/// once more.
fn read_text(
    text: &[u8],
    options: &ReadOptions,
    projection: Option<&Projection>,
) -> Result<Reading> {
    let once =
        |format, in_percent| read_once(text, options, projection, Attempt { format, in_percent });
    let on_either_scale = |format| match once(format, false) {
        Err(first) if first.cause() == Cause::Scale => once(format, true)
            .map_err(|second| if second.cause() == Cause::Scale { first } else { second }),
        other => other,
    };
    let attempt = |format| match on_either_scale(format) {
        Err(fault) if fault.cause() == Cause::Native => once(Format::Native, false),
        other => other,
    };
    let reading = attempt(options.format)?;
    let is_undecided = options.format == Format::Auto && reading.format == Format::Plain;
    match is_undecided.then(|| Format::of_names(reading.document.names())).flatten() {
        Some(format) => {
            drop(reading);
            attempt(format)
        }
        None => Ok(reading),
    }
}

fn read_once(
    text: &[u8],
    options: &ReadOptions,
    projection: Option<&Projection>,
    attempt: Attempt,
) -> Result<Reading> {
    let mut tree = Tree::new(text.len(), options, projection, attempt);
    let mut warnings = Vec::from_iter(parse::parse(text, options, &mut tree)?);
    let (document, preset) = tree.finish(&mut warnings)?;
    let is_native = document.namespaces().any(|(_, uri)| uri == NAMESPACE);
    let unscored = if is_native { Format::Native } else { Format::Plain };
    let scale = (options.scale.as_ref().map(|scale| format!("a scale of 0 to {scale}")))
        .or(attempt.in_percent.then(|| "MRCP version 1's scale of 0 to 100".to_owned()));
    let scores = preset.map(|preset| ScoreSummary::of_format(preset, scale)).unwrap_or_default();
    let remarks: Vec<_> = warnings.into_iter().map(|warning| warning.into_warning(text)).collect();
    let mut summed = scores.remarks().into_iter();
    let note = preset.and_then(|_| summed.next()).map(|note| note.to_string());
    let warnings = remarks.iter().cloned().chain(summed).map(|line| line.to_string()).collect();
    Ok(Reading { document, format: preset.unwrap_or(unscored), remarks, scores, note, warnings })
}
