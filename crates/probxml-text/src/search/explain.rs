//! The choices behind a hit's probability.
//!
//! Each choice in the text that the hit's attempts can reach is settled to each of its readings in
//! turn, and the probability is computed again.

use probxml_model::{Float, Probability};

use super::automaton::Automaton;
use super::hit::push_on_one_line;
use super::number::Number;
use super::probability::Calculator;
use crate::error::{Result, TextError};
use crate::letters::OTHER;
use crate::transcript::{Piece, Transcript};

/// Floats that differ by less than this ratio count as equal.
const ROUNDING: f64 = 1e-12;
/// The most pieces of text that are explained. The time is quadratic in their number.
const MOST_PIECES: usize = 5_000;

/// The probability that a match begins in a place, and the choices that it depends on.
#[derive(Clone, Debug)]
pub struct HitExplanation {
    probability: Probability,
    choices: Vec<HitChoice>,
}

impl HitExplanation {
    /// The probability of the hit.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }

    /// The choices, those with the largest [expected shift](HitChoice::expected_shift) first.
    pub fn choices(&self) -> &[HitChoice] {
        &self.choices
    }
}

/// A choice between the readings of a letter, a word or a line.
#[derive(Clone, Debug)]
pub struct HitChoice {
    path: String,
    id: String,
    context: String,
    expected_shift: Float,
    readings: Vec<HitReading>,
}

impl HitChoice {
    /// The path of the word's or line's element in the recogniser's file.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The id of that element.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The word or line, with brackets around what is chosen: `har[b]our`.
    pub fn context(&self) -> &str {
        &self.context
    }

    /// How far the hit's probability moves, on average, when this choice is settled.
    pub fn expected_shift(&self) -> Float {
        self.expected_shift
    }

    /// The readings, the recogniser's own first.
    pub fn readings(&self) -> &[HitReading] {
        &self.readings
    }
}

/// One way that a [`HitChoice`] can fall.
#[derive(Clone, Debug)]
pub struct HitReading {
    text: String,
    probability: Probability,
    hit: Probability,
}

impl HitReading {
    /// The text of the reading.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether this is what the scores leave over: some other letter or word.
    pub fn is_other(&self) -> bool {
        self.text.starts_with(OTHER)
    }

    /// The probability of the reading.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }

    /// The probability of the hit if the choice falls this way.
    pub fn hit_probability(&self) -> &Probability {
        &self.hit
    }
}

pub(super) fn explain<N: Number>(
    transcript: &Transcript,
    automaton: &Automaton,
    start: usize,
) -> Result<HitExplanation> {
    let given = |settled| -> Result<(Probability, _)> {
        let mut calculator = Calculator::<N>::new(transcript, automaton);
        calculator.settled = settled;
        let found = calculator.probabilities(&[start])?.pop().flatten();
        Ok((found.unwrap_or_else(N::zero).into(), calculator.reach))
    };
    let (probability, reach) = given(None)?;
    let places = &transcript.places[reach];
    if places.iter().map(|place| place.pieces.len()).sum::<usize>() > MOST_PIECES {
        return Err(TextError::Limit(format!(
            "limit on explanations reached: the hit depends on text with more than {MOST_PIECES} \
             choices, readings and letters"
        )));
    }
    let mut choices = Vec::new();
    for place in places {
        let is_choice = |&piece: &usize| matches!(transcript.pieces[piece], Piece::Choice { .. });
        for choice in place.pieces.clone().filter(is_choice) {
            probxml_model::interrupt::checkpoint();
            let mut readings = Vec::new();
            for (reading, own) in transcript.readings(choice) {
                let mut text = String::new();
                transcript.push_text(transcript.inside(reading), &[], &mut text);
                let (hit, _) = given(Some((choice, reading)))?;
                readings.push(HitReading { text, probability: N::of(own).into(), hit });
            }
            if readings.iter().all(|reading| is_same(&reading.hit, &probability)) {
                continue;
            }
            let shifts =
                readings.iter().map(|r| r.probability.float() * distance(&r.hit, &probability));
            let expected_shift = shifts.fold(Float::ZERO, |sum, shift| sum + shift);
            let (path, id) = transcript.locate(place.source);
            let mut context = String::new();
            push_on_one_line(&marked(transcript, place.pieces.clone(), choice), &mut context);
            choices.push(HitChoice { path, id, context, expected_shift, readings });
        }
    }
    choices.sort_by_key(|choice| std::cmp::Reverse(choice.expected_shift));
    Ok(HitExplanation { probability, choices })
}

/// The text of the pieces, with brackets around a choice among them.
fn marked(transcript: &Transcript, pieces: std::ops::Range<usize>, choice: usize) -> String {
    let (mut text, mut next) = (String::new(), pieces.start);
    while next < pieces.end {
        let end = transcript.end_of(next);
        let holds_choice = |reading: &usize| transcript.inside(*reading).contains(&choice);
        match transcript.readings(next).map(|(reading, _)| reading).find(holds_choice) {
            Some(reading) => text += &marked(transcript, transcript.inside(reading), choice),
            None => {
                text.extend((next == choice).then_some('['));
                transcript.push_text(next..end, &[], &mut text);
                text.extend((next == choice).then_some(']'));
            }
        }
        next = end;
    }
    text
}

fn distance(left: &Probability, right: &Probability) -> Float {
    let (low, high) = (left.float().min(right.float()), left.float().max(right.float()));
    let share = if high.is_zero() { 0.0 } else { 1.0 - (low / high).to_f64() };
    high * Float::new(share).unwrap_or(Float::ZERO)
}

fn is_same(left: &Probability, right: &Probability) -> bool {
    match left.exact().zip(right.exact()) {
        Some((left, right)) => left == right,
        None => distance(left, right) <= left.float() * Float::new(ROUNDING).unwrap_or(Float::ZERO),
    }
}
