//! What learning found.

use serde::Serialize;

use crate::calibration::measure::Bin;

/// What a [`TextModel`](crate::TextModel) was learnt from, and how well it does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TextReport {
    /// The files that had usable truth.
    pub files: usize,
    /// Their pages that had.
    pub pages: usize,
    /// The recognised lines that were learnt from.
    pub lines: usize,
    /// Their words.
    pub words: usize,
    /// Those of the words that the recogniser got wrong.
    pub misread_words: usize,
    /// The test, unless there was only one page.
    pub held_out: Option<HeldOut>,
    /// The commonest errors, the commonest first.
    pub confusions: Vec<Confusion>,
    /// What was left out, and why the model or these figures may mislead.
    pub warnings: Vec<String>,
}

/// A test of word spotting, in which each page was searched with a model learnt without it.
///
/// The queries are all true words of four letters or more. A hit is right when its page's truth has
/// the word, and all pairs of page and query are ranked together.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldOut {
    /// Whether whole files were held out. If not, other pages of the same file were learnt from.
    pub by_file: bool,
    /// How many queries there were.
    pub queries: usize,
    /// The average precision with the model.
    pub average_precision: f64,
    /// That of search in the recogniser's own text.
    pub average_precision_plain: f64,
    /// That of search within one edit, with exact matches first.
    pub average_precision_one_edit: f64,
    /// The mean gap between probability and share right, in ten bins, over hits of 0.05 or more.
    pub calibration_error: f64,
    /// The same over all readings of all words, also those that nobody would search for.
    pub calibration_error_of_readings: f64,
    /// The points of the hits' reliability plot.
    pub reliability: Vec<Bin>,
}

/// One kind of error.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Confusion {
    /// The character that the recogniser wrote.
    pub read: String,
    /// What truly stood there, in lower case. A space stands for punctuation too.
    pub truth: String,
    /// How often.
    pub count: u32,
    /// How often the recogniser wrote the character.
    pub of: u32,
}
