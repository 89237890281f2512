//! Probabilities for Tesseract's character choices.
//!
//! Their `x_confs` are no probabilities: most alternatives have 0, and many of those are right. So
//! each reading of a letter gets a weight from its score, its rank and the word's score, and the
//! weights are scaled to sum to 1. The letter in the word's own text has the weight 1. The constants
//! are rounded from a maximum-likelihood fit; docs/search.md names the data.

use probxml_model::Fraction;

use super::evidence::{Candidate, Evidence};

/// Probabilities are rounded to this many parts.
const PARTS: u64 = 1_000_000;
/// The score of a letter or word for which Tesseract gave none.
const USUAL_SCORE: f64 = 0.9;

fn number(score: Option<&Fraction>) -> Option<f64> {
    score.map(|score| score.to_float().to_f64())
}

/// The weight of the alternative of this rank, from 1.
fn alternative_weight(score: f64, rank: usize, word_score: f64) -> f64 {
    (-4.5 + 3.0 * score + (1.0 - word_score)).exp() * (rank as f64).powf(-0.7)
}

/// The weight of a letter that is not among the choices. That of no letter at all is 0.6 times this.
fn other_weight(own_score: f64, word_score: f64) -> f64 {
    (-5.9 + 3.0 * (1.0 - own_score) + 3.4 * (1.0 - word_score)).exp()
}

/// The letters of the word, each with its readings and their probabilities.
pub(super) fn letters<'e>(evidence: &'e Evidence<'_>) -> Vec<Vec<Candidate<'e>>> {
    let word = evidence.readings.first();
    let word_score = number(word.and_then(|word| word.score.as_ref())).unwrap_or(USUAL_SCORE);
    let aligned = align(word.map_or("", |word| &word.text), &evidence.letters);
    // The surest letter is always there. If whole words could vanish, a phrase could leap over any
    // number of them, and every attempt would run on to the end of the file.
    let surest = (0..aligned.len()).max_by_key(|&at| aligned[at].1.first().map(|top| &top.score));
    let each = aligned.iter().enumerate();
    each.map(|(at, &(own, choices))| weigh(own, choices, word_score, Some(at) != surest)).collect()
}

type Choices<'e, 'a> = &'e [Candidate<'a>];

/// Pairs each letter of the text with its choices. Tesseract may begin with a step for the space
/// before the word, and its steps now and then miss a letter or have one more. Then only the letters
/// from either end that are among their step's choices get them.
fn align<'e, 'a>(
    text: &'e str,
    steps: &'e [Vec<Candidate<'a>>],
) -> Vec<(&'e str, Choices<'e, 'a>)> {
    if text.is_empty() {
        return steps.iter().map(|step| (&*step[0].text, &step[..])).collect();
    }
    let letters =
        text.char_indices().map(|(at, letter)| (&text[at..at + letter.len_utf8()], &[][..]));
    let mut pairs: Vec<(&str, Choices<'_, '_>)> = letters.collect();
    let has_space = steps.len() > pairs.len() && steps[0][0].text == " ";
    let steps = &steps[usize::from(has_space)..];
    let is_even = steps.len() == pairs.len();
    let pair_up = |(pair, step): &mut (&mut (&str, Choices<'e, 'a>), &'e Vec<Candidate<'a>>)| {
        let fits = is_even || step.iter().any(|choice| choice.text == pair.0);
        if fits {
            pair.1 = step;
        }
        fits
    };
    let front =
        pairs.iter_mut().zip(steps).map_while(|mut p| pair_up(&mut p).then_some(())).count();
    let from_the_end = pairs[front..].iter_mut().rev().zip(steps[front..].iter().rev());
    from_the_end.map_while(|mut pair| pair_up(&mut pair).then_some(())).count();
    pairs
}

fn weigh<'e>(
    own: &'e str,
    choices: Choices<'e, '_>,
    word_score: f64,
    may_vanish: bool,
) -> Vec<Candidate<'e>> {
    let score = |choice: &Candidate<'_>| number(choice.score.as_ref()).unwrap_or(0.0);
    let unlisted = if choices.is_empty() { USUAL_SCORE } else { 0.0 };
    let own_score = choices.iter().find(|choice| choice.text == own).map_or(unlisted, score);
    let other = other_weight(own_score, word_score);
    let alternatives = choices.iter().filter(|choice| choice.text != own).zip(1..);
    let mut weights = vec![(own, 1.0)];
    weights.extend(
        alternatives.map(|(c, rank)| (&*c.text, alternative_weight(score(c), rank, word_score))),
    );
    weights.extend(may_vanish.then_some(("", 0.6 * other)));
    let sum = other + weights.iter().map(|(_, weight)| weight).sum::<f64>();
    // Rounding down keeps the sum below 1, and the rest is some other letter.
    let probability = |weight: f64| Fraction::new((weight / sum * PARTS as f64) as u64, PARTS);
    weights.into_iter().map(|(text, weight)| Candidate::new(text, probability(weight))).collect()
}
