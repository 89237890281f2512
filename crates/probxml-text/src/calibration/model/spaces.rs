//! The probability that the space between two words is not truly there.

use super::edits::flag;
use super::language::Language;
use super::readings::familiarity;
use crate::calibration::spelling::{Spelling, is_letter, spell};
use crate::calibration::word::Word;

/// The name of each feature, and its weight before any truth is seen.
pub(crate) const SPACE_FEATURES: [(&str, f32); 10] = [
    ("joined", -5.0),
    ("letter_model", 0.3),
    ("known_together", 1.0),
    ("known_before", -1.0),
    ("known_after", -1.0),
    ("capital_after", -1.0),
    ("doubt_before", 0.5),
    ("doubt_after", 0.5),
    ("width", -1.0),
    ("shorter_length", 0.0),
];

pub(crate) type SpaceFeatures = [f32; SPACE_FEATURES.len()];

/// The features of joining two words, or `None` if they are not two runs of letters side by side.
pub(crate) fn space_features(
    language: &Language,
    before: &Word,
    after: &Word,
) -> Option<SpaceFeatures> {
    let is_in_word = |&character: &char| Spelling::of_character(character).symbols().all(is_letter);
    let (last, first) = (before.characters.last()?, after.characters.first()?);
    if before.ends_line || before.is_broken || !is_in_word(last) || !is_in_word(first) {
        return None;
    }
    let [left, right] = [before, after].map(|word| {
        let mut text = String::new();
        spell(
            word.characters.iter().map(|&character| Spelling::of_character(character)),
            &mut text,
        );
        text
    });
    let together = format!("{left}{right}");
    let known = |words: &str| familiarity(language, words, 0.0)[0];
    Some([
        1.0,
        language.score(&together) - language.score(&left) - language.score(&right),
        known(&together),
        known(&left),
        known(&right),
        flag(first.is_uppercase()),
        before.doubt()[1],
        after.doubt()[1],
        before.space.map_or(0.0, |width| width.clamp(0.1, 2.0).ln()),
        (before.characters.len().min(after.characters.len()) as f32).ln(),
    ])
}
