//! Replacing the certain text of words by a model's readings.
//!
//! Each word becomes one choice: the recogniser's own text first, then the other readings from the
//! likeliest down, then "some other word". A space in doubt becomes a choice of its own after it.

use probxml_model::Fraction;

use super::model::parameters::Parameters;
use super::model::readings::Readings;
use super::observed::{Observed, Token};
use super::spelling::{FINAL_HYPHEN, Spelling};
use super::word::{Detail, Word};
use crate::letters::attaches;
use crate::transcript::{Piece, Span, Transcript};
use crate::weigh::other_than;

/// Probabilities are rounded down to this many parts.
const PARTS: u64 = 10_000_000;
/// A less probable reading is left to "some other word".
pub(super) const LEAST_PROBABILITY: f32 = 1e-5;

/// Rounds down by enough that parts of probabilities which sum to 1 as floats never exceed it.
fn parts(probability: f32) -> u64 {
    (f64::from(probability) * 0.999_99 * PARTS as f64) as u64
}

fn fraction(parts: u64) -> Fraction {
    Fraction::new(parts, PARTS).expect("the denominator is not 0")
}

/// Weighs the words of one file. Its lists are reused from word to word.
pub(super) struct Rewriter<'a> {
    model: &'a Parameters,
    observed: &'a Observed,
    words: [Word; 2],
    readings: Readings,
    order: Vec<usize>,
    edits: Vec<(usize, Spelling)>,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(model: &'a Parameters, observed: &'a Observed) -> Self {
        let (words, readings) = Default::default();
        Rewriter { model, observed, words, readings, order: Vec::new(), edits: Vec::new() }
    }

    /// The probability that the space after the token with this index is not truly there.
    pub(super) fn join(&mut self, transcript: &Transcript, index: usize) -> Option<f32> {
        let Rewriter { model, observed, words, .. } = self;
        let before = Some(&observed.tokens[index]).filter(|token| token.has_next)?;
        observed.fill(before, Detail::Scores, &mut words[0]);
        observed.fill(&observed.tokens[index + 1], Detail::Scores, &mut words[1]);
        words[0].space = observed.space(transcript, before);
        model.join(&words[0], &words[1])
    }

    /// Rewrites each place that has a token whose index is wanted. The new pieces go to the end of
    /// the transcript's, and the place points to them.
    pub(super) fn rewrite(
        &mut self,
        transcript: &mut Transcript,
        is_wanted: impl Fn(usize) -> bool,
    ) {
        let mut next = 0;
        for tokens in self.observed.tokens.chunk_by(|a, b| a.place == b.place) {
            probxml_model::interrupt::checkpoint();
            let first = next;
            next += tokens.len();
            if (first..next).any(&is_wanted) {
                self.place(transcript, first, tokens);
            }
        }
    }

    fn place(&mut self, transcript: &mut Transcript, first: usize, tokens: &[Token]) {
        let (place, start) = (tokens[0].place, transcript.pieces.len());
        let old = transcript.places[place].pieces.clone();
        let whole = transcript.pieces[old.start].clone();
        let (Piece::Text(span) | Piece::Spelled { text: span, .. }) = whole else { return };
        let first_new_byte = transcript.strings.len();
        let mut copied = span.start;
        for (index, token) in (first..).zip(tokens) {
            push_text(transcript, Span { start: copied, end: token.written.start });
            let is_spelled = matches!(whole, Piece::Spelled { .. });
            self.word(
                transcript,
                token,
                if is_spelled { whole.clone() } else { Piece::Text(token.written) },
            );
            copied = token.written.end;
            if let Some(probability) = self.join(transcript, index) {
                doubtful_space(transcript, probability);
                transcript.places[place].is_unspaced |= copied == span.end;
                copied = span.end.min(copied + 1);
            }
        }
        push_text(transcript, Span { start: copied, end: span.end });
        for piece in old.skip(1) {
            transcript.pieces.push(transcript.pieces[piece].clone());
        }
        let added = &transcript.strings[first_new_byte..];
        let own = &mut transcript.places[place];
        own.has_loose_marks |= !added.is_ascii() && added.chars().any(attaches);
        own.pieces = start..transcript.pieces.len();
    }

    fn word(&mut self, transcript: &mut Transcript, token: &Token, own: Piece) {
        let Rewriter { model, observed, words: [word, _], readings, order, edits } = self;
        observed.fill(token, model.level(observed.detail(token)).0, word);
        model.read(word, readings);
        let probabilities = &readings.probabilities;
        order.clear();
        order.extend(
            (1..readings.beam.paths.len()).filter(|&i| probabilities[i] >= LEAST_PROBABILITY),
        );
        order.sort_by(|&a, &b| probabilities[b].total_cmp(&probabilities[a]));
        let choice = transcript.pieces.len();
        transcript.pieces.push(Piece::Choice { end: 0 });
        let own_parts = parts(probabilities[0]).max(1);
        push_reading(transcript, own_parts, own);
        let (text, mut left) = (observed.text(token), PARTS - own_parts);
        for &index in order.iter() {
            edits.clear();
            edits.extend(readings.beam.edits_of(&readings.beam.paths[index]));
            let start = transcript.strings.len();
            push_edited(text, edits, &mut transcript.strings);
            let share = parts(probabilities[index]).min(left);
            push_reading(
                transcript,
                share,
                Piece::Text(Span { start, end: transcript.strings.len() }),
            );
            left -= share;
        }
        let has_hyphen = word.characters.last() == Some(&FINAL_HYPHEN);
        let other = Span::push(
            &mut transcript.strings,
            &other_than(if has_hyphen { text } else { "" }, false),
        );
        push_reading(transcript, left, Piece::Text(other));
        transcript.pieces[choice] = Piece::Choice { end: transcript.pieces.len() };
    }
}

fn push_text(transcript: &mut Transcript, span: Span) {
    transcript.pieces.extend((span.start < span.end).then_some(Piece::Text(span)));
}

fn push_reading(transcript: &mut Transcript, parts: u64, piece: Piece) {
    let is_empty = matches!(piece, Piece::Text(span) if span.start == span.end);
    let end = transcript.pieces.len() + if is_empty { 1 } else { 2 };
    transcript.pieces.push(Piece::Reading { probability: fraction(parts), end });
    transcript.pieces.extend((!is_empty).then_some(piece));
}

fn doubtful_space(transcript: &mut Transcript, join: f32) {
    let space = Span::push(&mut transcript.strings, " ");
    transcript.pieces.push(Piece::Choice { end: transcript.pieces.len() + 4 });
    push_reading(transcript, PARTS - parts(join), Piece::Text(space));
    push_reading(transcript, parts(join), Piece::Text(Span::default()));
}

/// Appends a text with some edits, which come last first and are used up. The characters that are
/// kept stay as they were written, and a capital that begins the word is replaced by a capital.
fn push_edited(text: &str, edits: &mut Vec<(usize, Spelling)>, out: &mut String) {
    let is_in_capitals = text.len() > 2 && !text.chars().any(char::is_lowercase);
    for (position, character) in text.chars().enumerate() {
        let Some((_, spelling)) = edits.pop_if(|edit| edit.0 == position) else {
            out.push(character);
            continue;
        };
        let mut is_capital = character.is_uppercase() && (position == 0 || is_in_capitals);
        for symbol in spelling.symbols() {
            let capital = || {
                symbol.to_uppercase().find(|&c| Spelling::of_character(c) == Spelling::one(symbol))
            };
            out.push(is_capital.then(capital).flatten().unwrap_or(symbol));
            is_capital &= is_in_capitals;
        }
    }
}
