//! What reading a document had to say. Indexes and views keep it, and say it again when queried.

use probxml_model::Document;
use probxml_xml::{Format, Reading, Remark, ScoreSummary};
use serde::{Deserialize, Serialize};

use crate::notes::{Level, Note, Notes};

/// How a stored reading relates to that of the first release, which misread some scores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scoring {
    /// The first release made it, and it has not been read since.
    #[default]
    Unchecked,
    /// Every release reads it alike.
    Same,
    /// The first release may have built other nodes or probabilities from the same bytes.
    Corrected,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Remarks {
    pub(crate) scoring: Scoring,
    #[serde(skip_serializing_if = "ScoreSummary::is_empty")]
    scores: ScoreSummary,
    #[cfg(feature = "search")]
    #[serde(skip_serializing_if = "probxml_text::TranscriptSummary::is_empty")]
    transcript: probxml_text::TranscriptSummary,
    /// The lines about this file alone, as they are stored: without their remedies, since the
    /// options for reading cannot be changed by then.
    notes: Vec<String>,
    warnings: Vec<String>,
    /// The same lines with their remedies, if the file has just been read.
    #[serde(skip)]
    fresh: Option<Vec<Note>>,
}

impl Remarks {
    pub(crate) fn new(name: &str, reading: &Reading) -> Self {
        let scoring = if reading.is_corrected() { Scoring::Corrected } else { Scoring::Same };
        Remarks {
            scoring,
            scores: reading.scores().clone(),
            ..Self::of_lines(name, reading.remarks())
        }
    }

    #[cfg(feature = "search")]
    pub(crate) fn of_transcript(name: &str, reading: &probxml_text::TranscriptReading) -> Self {
        let (scoring, transcript) = (Scoring::Same, reading.summary().clone());
        Remarks { scoring, transcript, ..Self::of_lines(name, reading.remarks()) }
    }

    fn of_lines(name: &str, own: &[Remark]) -> Self {
        let words = |remark: &Remark| match remark.place() {
            Some((line, column)) => {
                format!("{name}: line {line}, column {column}: {}", remark.text())
            }
            None => format!("{name}: {}", remark.text()),
        };
        let texts =
            |warnings| own.iter().filter(|r| r.is_warning() == warnings).map(words).collect();
        Remarks {
            notes: texts(false),
            warnings: texts(true),
            fresh: Some(own.iter().map(|remark| Note::of_remark(&words(remark), remark)).collect()),
            ..Remarks::default()
        }
    }

    /// The lines about this file alone.
    pub(crate) fn own_notes(&self) -> Vec<Note> {
        self.fresh.clone().unwrap_or_else(|| {
            let notes = self.notes.iter().map(|text| Note::new(Level::Note, text));
            notes.chain(self.warnings.iter().map(|text| Note::new(Level::Warning, text))).collect()
        })
    }

    pub(crate) fn scores(&self) -> &ScoreSummary {
        &self.scores
    }

    pub(crate) fn add_to(&self, notes: &mut Notes) {
        notes.count_scores(&self.scores);
        #[cfg(feature = "search")]
        notes.transcripts.merge(&self.transcript);
        notes.extend(self.own_notes());
    }
}

/// Whether the stored nodes, of which `excerpt` has at least the root, seem to come from scores.
pub(crate) fn looks_scored(excerpt: &Document) -> bool {
    Format::probably_read_as(excerpt).is_some()
}

/// How to go on after the name of something that is [unchecked](Scoring::Unchecked) and scored.
pub(crate) const MISREAD: &str = "was made by the first release, which misread some scores, \
    so its probabilities may be wrong; make it again with ";
