//! Which evidence a word's choices are made from, so that each piece of it counts once.

use std::borrow::Cow;

use probxml_model::Fraction;
use smallvec::SmallVec;

use super::evidence::{Candidate, Evidence, LetterScores, Unscored};
use super::shares::{Shares, Weigher, one_in};
use super::tesseract;
use crate::letters::{OTHER, OTHER_TEXT, SOFT_HYPHEN, is_hyphen, words};
use crate::summary::Count;

/// What stands where `text` was misread: some other word, or for a line as many as it has, so that
/// a gap cannot leap over it. A hyphen at the end stays, and with it the break in the word.
#[inline]
pub(crate) fn other_than(text: &str, is_line: bool) -> Cow<'static, str> {
    let hyphen = text.chars().next_back().filter(|&last| is_hyphen(last) || last == SOFT_HYPHEN);
    if !is_line && hyphen.is_none() {
        return Cow::Borrowed(OTHER_TEXT);
    }
    let count = words(text).count();
    let mut other = String::from(OTHER);
    other.extend((1..if is_line { count } else { 1 }).flat_map(|_| [' ', OTHER]));
    other.extend(hyphen.filter(|_| count > 0));
    Cow::Owned(other)
}

impl Weigher {
    /// Writes the text of a word or line. Letters are taken where they have scored alternatives, or
    /// the only scores; else the readings of the whole.
    #[inline]
    pub(crate) fn weigh(&mut self, evidence: &Evidence<'_>) {
        if self.observations.as_mut().is_some_and(|own| own.note(&mut self.builder, evidence)) {
            return;
        }
        let letters = &evidence.letters;
        if letters.is_empty() {
            return self.by_readings(evidence, None);
        }
        let has_alternatives = letters.iter().any(|letter| letter.len() > 1);
        let has_scores = letters.iter().flatten().any(|candidate| candidate.score.is_some());
        let is_unscored = evidence.readings.iter().all(|reading| reading.score.is_none());
        let is_spelled =
            || evidence.readings.first().is_none_or(|r| r.text == evidence.spelled_by_letters());
        match evidence.letter_scores {
            LetterScores::Tesseract if has_scores => self.by_tesseract(evidence),
            LetterScores::Tesseract => self.by_readings(evidence, None),
            LetterScores::Abbyy => self.by_abbyy(evidence),
            LetterScores::Probabilities => {
                if evidence.readings.is_empty() || has_scores && (has_alternatives || is_unscored) {
                    self.by_letters(evidence);
                } else if has_alternatives && is_spelled() {
                    self.by_readings(evidence, Some(letters));
                } else {
                    self.by_readings(evidence, None);
                }
            }
        }
    }

    /// A shorter way to the same as [`weigh`](Self::weigh), for a word that has only one reading and
    /// its score. `false` if anything about it is unusual, and nothing was written.
    #[inline]
    pub(crate) fn weigh_simple(&mut self, text: &str, score: &Fraction) -> bool {
        let is_usual = |byte: &u8| byte.is_ascii_graphic() && !is_hyphen(char::from(*byte));
        let is_simple = self.takes_scores_as_given()
            && !(score.is_zero() || score.is_one())
            && text.as_bytes().first().is_some_and(is_usual)
            && text.as_bytes().last().is_some_and(is_usual);
        if is_simple {
            self.builder.text_or_other(text, score);
        }
        is_simple
    }

    /// One choice between the readings of the whole. If the first is given as `letters`, these have
    /// no doubt of their own to add: their alternatives only divide its probability.
    #[inline]
    fn by_readings(&mut self, evidence: &Evidence<'_>, letters: Option<&[Vec<Candidate<'_>>]>) {
        let readings = &evidence.readings;
        let Some(first) = readings.first() else { return };
        let shares = self.shares(readings.iter().map(|r| r.score.as_ref()), evidence.unscored);
        if shares.rest.is_one() {
            self.counts.add(Count::Zero, 1);
        }
        self.choose_texts(shares, &other_than(&first.text, evidence.is_line), |weigher, index| {
            match (index, letters, evidence.also) {
                (0, _, Some(also)) => weigher.builder.spelled(&first.text, also),
                (0, Some(letters), _) => letters.iter().for_each(|l| weigher.divide(l)),
                _ => weigher.builder.text(&readings[index].text),
            }
        });
    }

    /// A letter that is certainly one of its readings, in proportion to their scores.
    fn divide(&mut self, letter: &[Candidate<'_>]) {
        let sum: Fraction = letter.iter().filter_map(|candidate| candidate.score.as_ref()).sum();
        let is_scored = letter[0].score.is_some() && !sum.is_zero();
        let share = |(index, candidate): (usize, &Candidate<'_>)| match &candidate.score {
            Some(score) if is_scored => score.checked_div(&sum).expect("the sum is not 0"),
            _ if !is_scored && index == 0 => Fraction::ONE,
            _ => Fraction::ZERO,
        };
        let unscored = letter[1..].iter().filter(|other| !is_scored || other.score.is_none());
        self.counts.add(Count::Outranked, unscored.count());
        let shares = self.fit(letter.iter().enumerate().map(share).collect());
        self.letter(shares, letter);
    }

    fn letter(&mut self, shares: Shares, letter: &[Candidate<'_>]) {
        let other = other_than(&letter[0].text, false);
        self.choose_texts(shares, &other, |weigher, index| {
            weigher.builder.text(&letter[index].text)
        });
    }

    /// A choice for each letter. Readings of the whole that the letters' first readings do not
    /// spell are kept beside them with probability 0, so that they are still found.
    fn by_letters(&mut self, evidence: &Evidence<'_>) {
        let spelled = evidence.spelled_by_letters();
        let mut wholes: SmallVec<[Option<&str>; 2]> =
            evidence.readings.iter().map(|r| (r.text != spelled).then_some(&*r.text)).collect();
        let letters_at = wholes.iter().position(Option::is_none).unwrap_or(wholes.len());
        wholes.retain(|whole| whole.is_some());
        wholes.insert(letters_at, None);
        let certainty = |whole: &Option<_>| whole.map_or(Fraction::ONE, |_| Fraction::ZERO);
        let shares = self.fit(wholes.iter().map(certainty).collect());
        self.choose_texts(shares, OTHER_TEXT, |weigher, index| match wholes[index] {
            Some(text) => weigher.builder.text(text),
            None => evidence.letters.iter().for_each(|letter| {
                let shares =
                    weigher.shares(letter.iter().map(|c| c.score.as_ref()), Unscored::Zero);
                weigher.letter(shares, letter);
            }),
        });
    }

    fn by_tesseract(&mut self, evidence: &Evidence<'_>) {
        self.counts.add(Count::TesseractChoices, 1);
        for letter in tesseract::letters(evidence) {
            let shares = self.fit(letter.iter().filter_map(|c| c.score.clone()).collect());
            self.letter(shares, &letter);
        }
    }

    /// Multiplied, ABBYY's confidences would make a well-read long word all but impossible. So their
    /// mean is the score of the word, and a letter's variants divide it.
    fn by_abbyy(&mut self, evidence: &Evidence<'_>) {
        let scores = evidence.letters.iter().filter_map(|letter| letter[0].score.as_ref());
        let count = scores.clone().count();
        let mean = (count > 0).then(|| &scores.sum::<Fraction>() * &one_in(count));
        self.counts.add(Count::AbbyyMean, usize::from(count > 0));
        let mut word = Evidence::of(evidence.spelled_by_letters(), mean);
        let others = evidence.readings.iter().filter(|other| other.text != word.readings[0].text);
        let others: Vec<_> = others.cloned().collect();
        word.readings.extend(others);
        self.by_readings(&word, Some(&evidence.letters));
    }
}
