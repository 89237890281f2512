//! What a file says about one word or line, with its scores as they are.

use std::borrow::Cow;

use probxml_model::Fraction;
use smallvec::SmallVec;

/// A reading of a letter, a word or a line.
#[derive(Clone, Debug)]
pub(crate) struct Candidate<'a> {
    pub(crate) text: Cow<'a, str>,
    /// From 0 to 1.
    pub(crate) score: Option<Fraction>,
}

impl<'a> Candidate<'a> {
    pub(crate) fn new(text: impl Into<Cow<'a, str>>, score: Option<Fraction>) -> Self {
        Candidate { text: text.into(), score }
    }
}

/// What an alternative without a score gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Unscored {
    /// A share of what the first reading leaves over, where the format cannot score alternatives.
    #[default]
    Share,
    /// 0, where it could have been scored and was not.
    Zero,
}

/// What the scores of single letters mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LetterScores {
    #[default]
    Probabilities,
    /// Tesseract's `x_confs`, for steps that need not line up with the letters of the word.
    Tesseract,
    /// ABBYY's `charConfidence`.
    Abbyy,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence<'a> {
    /// The readings of the whole, the recogniser's own first. There is one at least, unless there
    /// are letters.
    pub(crate) readings: SmallVec<[Candidate<'a>; 1]>,
    pub(crate) unscored: Unscored,
    /// The readings of each letter, the recogniser's own first. None is an empty list.
    pub(crate) letters: Vec<Vec<Candidate<'a>>>,
    pub(crate) letter_scores: LetterScores,
    /// It may be many words.
    pub(crate) is_line: bool,
    /// Another spelling of the first reading.
    pub(crate) also: Option<&'a str>,
}

impl<'a> Evidence<'a> {
    /// A word with one reading.
    pub(crate) fn of(text: impl Into<Cow<'a, str>>, score: Option<Fraction>) -> Self {
        let readings = SmallVec::from_buf([Candidate::new(text, score)]);
        Evidence { readings, ..Evidence::default() }
    }

    /// The first readings of the letters.
    pub(crate) fn spelled_by_letters(&self) -> String {
        self.letters.iter().map(|letter| &*letter[0].text).collect()
    }
}
