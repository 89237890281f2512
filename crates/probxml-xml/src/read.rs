//! From bytes to a document: unpack, decode, parse, and apply the scores.

use probxml_model::{Document, Projection};

use crate::error::{Cause, Result};
use crate::input::to_utf8;
use crate::scores::Attempt;
use crate::syntax::check_characters;
use crate::tree::Tree;
use crate::{Format, NAMESPACE, ReadError, ReadOptions, parse};

/// A document, and what a user should know about how it was read.
#[derive(Clone, Debug)]
pub struct Reading {
    document: Document,
    format: Format,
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

    /// For a scored format, one line that says how scores became probabilities. It is the same for
    /// all files that were read the same way.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// One line for each kind of thing that was changed or passed over, with the place of the first.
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

/// The text of an XML or DTD file, unpacked and decoded as [`read`] would.
pub fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    let text = to_utf8(bytes, None)?;
    match check_characters(&text) {
        (valid, None) => Ok(valid.to_owned()),
        (_, Some(fault)) => Err(fault.locate(&text)),
    }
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
    Ok(Reading {
        document,
        format: preset.unwrap_or(unscored),
        note: preset.map(|preset| preset.note(options.scale.as_ref(), attempt.in_percent)),
        warnings: warnings.into_iter().map(|warning| warning.locate(text).to_string()).collect(),
    })
}
