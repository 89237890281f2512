//! The result of reading a file.

use std::sync::OnceLock;

use probxml_model::Document;

use crate::{Format, NAMESPACE, Remark, ScoreSummary};

/// A document, and what a user should know about how it was read.
#[derive(Clone, Debug)]
pub struct Reading {
    document: Document,
    format: Format,
    remarks: Vec<Remark>,
    scores: ScoreSummary,
    /// The note and the warnings, once they are asked for.
    lines: OnceLock<(Option<String>, Vec<String>)>,
}

impl Reading {
    /// `scored_as` is the scored format that was applied, if any.
    pub(crate) fn new(
        document: Document,
        scored_as: Option<Format>,
        scores: ScoreSummary,
        remarks: Vec<Remark>,
    ) -> Self {
        let is_native = document.namespaces().any(|(_, uri)| uri == NAMESPACE);
        let format = scored_as.unwrap_or(if is_native { Format::Native } else { Format::Plain });
        Reading { document, format, remarks, scores, lines: OnceLock::new() }
    }

    fn lines(&self) -> &(Option<String>, Vec<String>) {
        self.lines.get_or_init(|| {
            let summed = self.scores.remarks();
            let mut summed = summed.iter().map(Remark::to_string);
            let is_scored = !matches!(self.format, Format::Native | Format::Plain);
            let note = if is_scored { summed.next() } else { None };
            (note, self.remarks.iter().map(Remark::to_string).chain(summed).collect())
        })
    }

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
    #[doc(hidden)]
    pub fn is_corrected(&self) -> bool {
        self.scores.is_corrected()
    }

    /// For a scored format, one line that says how scores became probabilities. It is the same for
    /// all files that were read the same way.
    pub fn note(&self) -> Option<&str> {
        self.lines().0.as_deref()
    }

    /// One line for each kind of thing that was changed or passed over: all that
    /// [`remarks`](Self::remarks) and [`scores`](Self::scores) say, but for the [note](Self::note).
    pub fn warnings(&self) -> &[String] {
        &self.lines().1
    }
}
