//! A recognised word with all that a model may know about it.

use serde::{Deserialize, Serialize};

use super::spelling::Spelling;

/// How much a file says about a word. A model has weights for each level that its files had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Detail {
    /// One reading and no score.
    Text,
    /// One reading with a score.
    Scores,
    /// Alternatives or scores for single characters.
    Choices,
}

impl Detail {
    pub(crate) fn of(has_score: bool, has_offers: bool) -> Self {
        match (has_score, has_offers) {
            (_, true) => Detail::Choices,
            (true, false) => Detail::Scores,
            (false, false) => Detail::Text,
        }
    }
}

/// A reading that the recogniser offered for one character.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Offer {
    /// An index into [`Word::characters`].
    pub(crate) position: u16,
    /// 0 for the character itself, and from 1 for its alternatives.
    pub(crate) rank: u8,
    /// The offer's first character as the recogniser wrote it.
    pub(crate) character: char,
    pub(crate) spelling: Spelling,
    /// From 0 to 1.
    pub(crate) score: f32,
}

/// What stands between two spaces in the recogniser's text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Word {
    /// Never empty. A hyphen that ends the line is [`FINAL_HYPHEN`](super::spelling::FINAL_HYPHEN).
    pub(crate) characters: Vec<char>,
    pub(crate) score: Option<f32>,
    /// By position, then by rank.
    pub(crate) offers: Vec<Offer>,
    pub(crate) ends_line: bool,
    /// The file's markup says that the word goes on in the next line.
    pub(crate) is_broken: bool,
    /// The width of the space after it, as a share of the usual one in its line.
    pub(crate) space: Option<f32>,
}

impl Word {
    pub(crate) fn detail(&self) -> Detail {
        Detail::of(self.score.is_some(), !self.offers.is_empty())
    }

    /// The word as a file with less detail would have it.
    pub(crate) fn reduced_to(&self, detail: Detail) -> Word {
        Word {
            characters: self.characters.clone(),
            score: self.score.filter(|_| detail >= Detail::Scores),
            offers: if detail == Detail::Choices { self.offers.clone() } else { Vec::new() },
            ..*self
        }
    }

    pub(crate) fn offers_at(&self, position: usize) -> &[Offer] {
        let start = self.offers.partition_point(|offer| usize::from(offer.position) < position);
        let rest = &self.offers[start..];
        &rest[..rest.iter().take_while(|offer| usize::from(offer.position) == position).count()]
    }

    /// The characters on either side of a position. Beyond the word is a space or the line's end.
    pub(crate) fn neighbours(&self, position: usize) -> (char, char) {
        let before = position.checked_sub(1).map_or(' ', |before| self.characters[before]);
        let end = if self.ends_line { '\n' } else { ' ' };
        (before, self.characters.get(position + 1).copied().unwrap_or(end))
    }

    /// Whether a hyphen that the recogniser missed may stand at this position.
    pub(crate) fn may_break_at(&self, position: usize) -> bool {
        self.ends_line && !self.is_broken && position + 1 == self.characters.len()
    }

    /// Two views of the word's score, each 0 for a sure word or one without a score.
    pub(crate) fn doubt(&self) -> [f32; 2] {
        self.score.map_or([0.0; 2], doubt)
    }
}

/// What a score leaves over, and the same on a scale that tells 0.96 from 0.9.
pub(crate) fn doubt(score: f32) -> [f32; 2] {
    [1.0 - score, (1.0 + 50.0 * (1.0 - score)).ln() - 1.0]
}

/// A word with what truly stood there.
#[derive(Clone, Debug)]
pub(crate) struct Example {
    pub(crate) word: Word,
    /// For each character; `None` where more stood there than a spelling holds.
    pub(crate) spellings: Vec<Option<Spelling>>,
    /// The true words, as [`spell`](super::spelling::spell) writes them.
    pub(crate) truth: String,
    /// The space after the word is not in the truth.
    pub(crate) is_joined: bool,
}

impl Example {
    pub(crate) fn is_misread(&self) -> bool {
        let own = self.word.characters.iter().map(|&own| Some(Spelling::of_character(own)));
        self.is_joined || own.ne(self.spellings.iter().copied())
    }
}

/// The words of one line, with their truth.
pub(crate) type Line = Vec<Example>;
