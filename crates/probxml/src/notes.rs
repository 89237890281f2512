//! Things to tell the user beside a result.

use std::fmt;

use probxml_xml::{Remark, ScoreSummary};

use crate::message::{Control, Message};

/// Warnings past this many are only counted.
const MAX_WARNINGS: usize = 10;

/// How much a [`Note`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// How the result was had.
    Note,
    /// The result may not be what was meant.
    Warning,
    /// What to try.
    Hint,
}

/// One line for the user. It displays with its level, as `warning: …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    level: Level,
    text: Message,
}

impl Note {
    pub(crate) fn new(level: Level, text: impl Into<Message>) -> Self {
        Note { level, text: text.into() }
    }

    /// How much it matters.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The line, without its level.
    pub fn text(&self) -> &str {
        self.text.as_str()
    }

    /// As [`Error::reworded`](crate::Error::reworded).
    #[must_use]
    #[doc(hidden)]
    pub fn reworded(&self, name: impl Fn(Control, Option<&str>) -> Option<String>) -> Self {
        Note { level: self.level, text: self.text.reworded(name) }
    }

    /// A remark of the XML reader, in these words.
    pub(crate) fn of_remark(words: &str, remark: &Remark) -> Self {
        let level = if remark.is_warning() { Level::Warning } else { Level::Note };
        Note::new(level, Message::from(words).with_remedy(remark.remedy()))
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.level {
            Level::Note => "note",
            Level::Warning => "warning",
            Level::Hint => "hint",
        };
        write!(f, "{level}: {}", self.text())
    }
}

/// The notes of many files: each said once, not too many, and their scores summed up.
#[derive(Default)]
pub(crate) struct Notes {
    scores: ScoreSummary,
    #[cfg(feature = "search")]
    pub(crate) transcripts: probxml_text::TranscriptSummary,
    notes: Vec<Note>,
    warnings: usize,
}

impl Notes {
    pub(crate) fn add(&mut self, level: Level, text: impl Into<Message>) {
        self.extend([Note::new(level, text)]);
    }

    pub(crate) fn extend(&mut self, notes: impl IntoIterator<Item = Note>) {
        for note in notes {
            if self.notes.contains(&note) {
                continue;
            }
            self.warnings += usize::from(note.level == Level::Warning);
            if note.level != Level::Warning || self.warnings <= MAX_WARNINGS {
                self.notes.push(note);
            }
        }
    }

    pub(crate) fn count_scores(&mut self, scores: &ScoreSummary) {
        self.scores.merge(scores);
    }

    pub(crate) fn finish(mut self) -> Vec<Note> {
        let scores = self.scores.remarks();
        #[cfg(feature = "search")]
        let scores = [scores, self.transcripts.remarks()].concat();
        self.notes.splice(..0, scores.iter().map(|remark| Note::of_remark(remark.text(), remark)));
        if self.warnings > MAX_WARNINGS {
            let more = count(self.warnings - MAX_WARNINGS, "more warning");
            self.notes.push(Note::new(Level::Warning, format!("{more}, not shown")));
        }
        self.notes
    }
}

/// `1 file`, `2 files`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
