//! Noting what a file says about each word, in place of weighing it.
//!
//! A model needs a word's neighbours, and whether it ends its line. So while a file is read, each
//! word is written as certain text and its scores are noted here. Later its readings replace it.

use std::ops::Range;

use probxml_model::Fraction;
use unicode_normalization::UnicodeNormalization;

use super::distance::{UnitCosts, align};
use super::spelling::Spelling;
use super::word::Offer;
use crate::letters::{attaches, with_umlauts};
use crate::transcript::Builder;
use crate::weigh::{Candidate, Evidence, LetterScores, Unscored};

/// A longer text, or one with more letters than this, is weighed as without a model.
const LONGEST_TEXT: usize = 60_000;
const MOST_LETTERS: usize = 2_000;
/// The most alternatives that are noted for a character, or for a word.
const MOST_OFFERS: usize = 12;

/// What was noted about one place of a transcript.
#[derive(Clone, Debug)]
pub(super) struct Noted {
    /// The index of the piece that holds its text.
    pub(super) piece: usize,
    /// Into [`Observations::texts`].
    pub(super) text: Range<usize>,
    pub(super) score: Option<f32>,
    /// Into [`Observations::offers`]. Their positions count the characters of the whole text.
    pub(super) offers: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Observations {
    /// By piece.
    pub(super) places: Vec<Noted>,
    /// The texts, each accent composed with its letter.
    pub(super) texts: String,
    pub(super) offers: Vec<Offer>,
    /// The program that wrote the file, as the file names it.
    pub(crate) engine: String,
}

fn number(score: Option<&Fraction>) -> Option<f32> {
    score.map(|score| match score.to_parts() {
        Some((numerator, denominator)) => numerator as f32 / denominator as f32,
        None => score.to_float().to_f64() as f32,
    })
}

/// A person's correction is certain, and no model second-guesses it.
fn is_corrected(evidence: &Evidence<'_>) -> bool {
    let is = |reading: &Candidate<'_>, score: Fraction| reading.score == Some(score);
    let overrules = |readings: &[Candidate<'_>]| match readings {
        [first, rest @ ..] if !rest.is_empty() => {
            is(first, Fraction::ONE) && rest.iter().all(|other| is(other, Fraction::ZERO))
        }
        _ => false,
    };
    evidence.unscored == Unscored::Zero
        && (overrules(&evidence.readings) || evidence.letters.iter().any(|own| overrules(own)))
}

impl Observations {
    /// Notes the evidence and writes its text, unless it is of a kind that a model does not take.
    #[inline]
    pub(crate) fn note(&mut self, builder: &mut Builder, evidence: &Evidence<'_>) -> bool {
        let (first, spelled) = (evidence.readings.first(), evidence.spelled_by_letters());
        let text = first.map(|own| &*own.text).filter(|own| !own.is_empty()).unwrap_or(&spelled);
        let is_too_long = text.len() > LONGEST_TEXT || evidence.letters.len() > MOST_LETTERS;
        let is_respelled_phrase = evidence.also.is_some() && text.contains(char::is_whitespace);
        if text.trim().is_empty() || is_too_long || is_respelled_phrase || is_corrected(evidence) {
            return false;
        }
        let Some(piece) = builder.whole_text(text, evidence.also.unwrap_or(text)) else {
            return false;
        };
        let (start, first_offer) = (self.texts.len(), self.offers.len());
        if !text.is_ascii() && text.chars().any(attaches) {
            self.texts.extend(with_umlauts(text.chars()).nfc());
        } else {
            self.texts.push_str(text);
        }
        if !evidence.letters.is_empty() || evidence.readings.len() > 1 {
            let characters: Vec<char> = self.texts[start..].chars().collect();
            if characters.len() <= MOST_LETTERS {
                self.add_offers(&characters, evidence);
            }
        }
        self.places.push(Noted {
            piece,
            text: start..self.texts.len(),
            score: first.and_then(|own| number(own.score.as_ref())),
            offers: first_offer..self.offers.len(),
        });
        true
    }

    fn add_offers(&mut self, characters: &[char], evidence: &Evidence<'_>) {
        let mut steps = &evidence.letters[..];
        let has_space = steps.len() > characters.len() && steps[0][0].text == " ";
        if has_space && evidence.letter_scores == LetterScores::Tesseract {
            steps = &steps[1..];
        }
        let mut step_at: Vec<_> = (0..characters.len()).map(|at| steps.get(at)).collect();
        if steps.len() != characters.len() {
            let is_among = |at: usize, step: usize| {
                steps[step].iter().take(2).any(|choice| choice.text.starts_with(characters[at]))
            };
            for (at, step) in align(characters.len(), steps.len(), &UnitCosts(is_among)) {
                at.into_iter().for_each(|at| step_at[at] = step.map(|step| &steps[step]));
            }
        }
        let others = evidence.readings.iter().skip(1).take(MOST_OFFERS);
        let others: Vec<_> =
            others.map(|other| (by_character(characters, &other.text), other)).collect();
        for (position, (&character, step)) in characters.iter().zip(step_at).enumerate() {
            let (start, own) = (self.offers.len(), Spelling::of_character(character));
            let offer = |rank, character, spelling, reading: &Candidate<'_>| {
                let score = number(reading.score.as_ref()).unwrap_or(0.0);
                Offer { position: position as u16, rank, character, spelling, score }
            };
            let step = step.map_or(&[][..], Vec::as_slice);
            let is_own = |choice: &&Candidate<'_>| choice.text.starts_with(character);
            if step.iter().any(|choice| choice.score.is_some()) {
                let unlisted = Candidate::new("", None);
                self.offers.push(offer(
                    0,
                    character,
                    own,
                    step.iter().find(is_own).unwrap_or(&unlisted),
                ));
            }
            let of_letter = step.iter().filter(|choice| !is_own(choice)).map(|c| (&*c.text, c));
            let of_word =
                others.iter().filter_map(|(texts, other)| Some((&**texts.get(position)?, *other)));
            let of_word = of_word.filter(|(text, _)| !text.chars().eq([character]));
            for ((text, reading), rank) in of_letter.chain(of_word).take(MOST_OFFERS).zip(1..) {
                let symbols = text.chars().flat_map(|c| Spelling::of_character(c).symbols());
                let is_new = |new: &Spelling| {
                    self.offers[start..].iter().all(|o| o.rank == 0 || o.spelling != *new)
                };
                if let Some(spelling) = Spelling::new(symbols).filter(is_new) {
                    self.offers.push(offer(
                        rank,
                        text.chars().next().unwrap_or(' '),
                        spelling,
                        reading,
                    ));
                }
            }
        }
    }
}

/// What another reading of the whole text has in the place of each character.
fn by_character(characters: &[char], other: &str) -> Vec<String> {
    let other: Vec<char> = with_umlauts(other.chars()).nfc().collect();
    if other.len() > MOST_LETTERS {
        return Vec::new();
    }
    let (mut texts, mut last) = (vec![String::new(); characters.len()], 0);
    let costs = UnitCosts(|own: usize, at: usize| characters[own] == other[at]);
    for (own, at) in align(characters.len(), other.len(), &costs) {
        last = own.unwrap_or(last);
        texts[last].extend(at.map(|at| other[at]));
    }
    texts
}
