//! The probability of each reading of a word.
//!
//! The [beam](super::beam) proposes readings, and a softmax shares the probability between them and
//! "some other word". It sees what the beam cannot: whether a reading is a word that was seen, and
//! how good the best reading is.

use super::beam::{Beam, Breadth};
use super::edits::{LETTER_MODEL, flag, weighted};
use super::language::Language;
use super::lattice::{EditScorer, Tables};
use crate::calibration::spelling::{BOUNDARY, BREAK, Spelling, spell};
use crate::calibration::word::Word;

/// The name of each feature, and its weight before any truth is seen.
pub(crate) const READING_FEATURES: [(&str, f32); 22] = [
    ("edit_scores", 1.0),
    ("letter_model", 0.7),
    ("known", 0.0),
    ("known_share", 0.0),
    ("known_beyond_letters", 0.0),
    ("edits", 0.0),
    ("length", 0.0),
    ("words", 0.0),
    ("empty", 0.0),
    ("own", 0.0),
    ("own_doubt", 0.0),
    ("own_log_doubt", 0.0),
    ("own_known", 0.0),
    ("own_length", 0.0),
    ("other", -3.0),
    ("other_doubt", 0.0),
    ("other_log_doubt", 0.0),
    ("other_length", 0.0),
    ("other_strangeness", 0.0),
    ("other_spread", 0.0),
    ("other_own_share", 0.0),
    ("other_known", 0.0),
];
const OTHER: usize = 14;

pub(crate) type ReadingFeatures = [f32; READING_FEATURES.len()];

/// The readings of one word. Its lists are reused for the next.
#[derive(Debug, Default)]
pub(crate) struct Readings {
    pub(crate) beam: Beam,
    /// For each path of the beam, and then for "some other word".
    pub(crate) features: Vec<ReadingFeatures>,
    pub(crate) probabilities: Vec<f32>,
    own: Vec<Spelling>,
    spellings: Vec<Spelling>,
    text: String,
}

impl Readings {
    /// Finds the readings and their features.
    pub(crate) fn propose(&mut self, tables: &Tables, scorer: &EditScorer, word: &Word) {
        self.beam.search(tables, scorer, word, Breadth::for_word(word));
        self.own.clear();
        self.own.extend(word.characters.iter().map(|&character| Spelling::of_character(character)));
        let (language, weight) = (&tables.statistics.language, scorer.weights[LETTER_MODEL]);
        let [doubt, log_doubt] = word.doubt();
        let length = (word.characters.len() as f32 / 6.0).ln();
        self.features.clear();
        for index in 0..self.beam.paths.len() {
            let path = self.beam.paths[index];
            let text = self.folded(index);
            let [known, share, beyond_letters] = familiarity(language, text, path.letters);
            let (own, mut features) = (flag(index == 0), ReadingFeatures::default());
            features[..OTHER].copy_from_slice(&[
                path.score - weight * path.letters,
                path.letters,
                known,
                share,
                beyond_letters,
                f32::from(path.edits),
                text.chars().count() as f32,
                text.matches(BOUNDARY).count() as f32,
                flag(text.is_empty()),
                own,
                own * doubt,
                own * log_doubt,
                own * known,
                own * length,
            ]);
            self.features.push(features);
        }
        // "Some other word" starts from the mean of the readings, and so is weighed against them.
        self.probabilities.clear();
        self.probabilities.extend(self.beam.paths.iter().map(|path| path.score));
        normalise(&mut self.probabilities);
        let mut other = ReadingFeatures::default();
        for (features, share) in self.features.iter().zip(&self.probabilities) {
            other.iter_mut().zip(features).for_each(|(sum, feature)| *sum += share * feature);
        }
        let [_, letters, known, _, _, _, mean_length, ..] = other;
        let strangeness = -letters / (mean_length + 1.0) - 2.0;
        let spread = -self.probabilities.iter().map(|share| share * share).sum::<f32>().ln();
        let own_share = self.probabilities[0];
        other[OTHER..].copy_from_slice(&[
            1.0,
            doubt,
            log_doubt,
            length,
            strangeness,
            spread,
            own_share,
            known,
        ]);
        self.features.push(other);
    }

    /// Sets the probabilities of the proposed readings.
    pub(crate) fn weigh(&mut self, weights: &ReadingFeatures, sharpness: f32) {
        self.probabilities.clear();
        self.probabilities
            .extend(self.features.iter().map(|features| sharpness * weighted(weights, features)));
        normalise(&mut self.probabilities);
    }

    /// The folded words of a reading.
    pub(crate) fn folded(&mut self, reading: usize) -> &str {
        self.spellings.clone_from(&self.own);
        for (position, spelling) in self.beam.edits_of(&self.beam.paths[reading]) {
            self.spellings[position] = spelling;
        }
        spell(self.spellings.iter().copied(), &mut self.text);
        &self.text
    }
}

/// Whether all the words were seen; how common they were; and how much more so than their letters,
/// whose log probability is `letters`, would suggest.
pub(crate) fn familiarity(language: &Language, words: &str, letters: f32) -> [f32; 3] {
    if words.is_empty() || words.ends_with(BREAK) {
        return [0.0; 3];
    }
    match words.split(BOUNDARY).map(|word| language.log_share(word)).sum::<Option<f32>>() {
        Some(share) => [1.0, (share + 9.0).max(-2.0), (share - letters).min(30.0).exp().ln_1p()],
        None => [0.0; 3],
    }
}

/// Turns scores into probabilities, and returns the log of the sum of their exponentials.
pub(crate) fn normalise(scores: &mut [f32]) -> f32 {
    let best = scores.iter().copied().fold(f32::MIN, f32::max);
    scores.iter_mut().for_each(|score| *score = (*score - best).exp());
    let sum: f32 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= sum);
    best + sum.ln()
}
