//! Fitting the weights that score edits.

use super::folds::Fold;
use super::softmax::{Cases, PRECISION};
use crate::calibration::model::confusions::Setting;
use crate::calibration::model::edits::{
    BESIDE_EDIT, EDIT_FEATURES, Edit, LETTER_MODEL, OFFERS, POSITION, SETTINGS, flag,
    offer_features, position_features, setting_feature,
};
use crate::calibration::model::language::ORDER;
use crate::calibration::model::lattice::{EditWeights, Tables};
use crate::calibration::spelling::{BOUNDARY, BREAK, Spelling, is_letter};
use crate::calibration::word::{Detail, Word};

/// One in so many right characters is taken, of a misread word and of a right one.
const ONE_IN_MISREAD: usize = 5;
const ONE_IN_RIGHT: usize = 23;

/// Maximises the pseudo-likelihood: each character's edit is predicted with the rest of its word
/// put right. Most characters are right, so only a sample of those is taken, and weighted up.
pub(super) fn fit_edits(folds: &[Fold<'_>], detail: Detail) -> EditWeights {
    let (mut cases, mut alternatives, mut turn) = (Cases::default(), Vec::new(), 0);
    for fold in folds {
        for (word, example) in fold.examples(detail) {
            probxml_model::interrupt::checkpoint();
            let Some(truth) = example.spellings.iter().copied().collect::<Option<Vec<_>>>() else {
                continue;
            };
            let own: Vec<_> = word.characters.iter().map(|&c| Spelling::of_character(c)).collect();
            for position in 0..own.len() {
                turn += 1;
                let one_in = match () {
                    () if truth[position] != own[position] => 1,
                    () if truth != own => ONE_IN_MISREAD,
                    () => ONE_IN_RIGHT,
                };
                if turn % one_in != 0 {
                    continue;
                }
                let character = Character { word: &word, position, own: &own, truth: &truth };
                if let Some(right) = character.alternatives(&fold.tables, &mut alternatives) {
                    cases.push(&alternatives, right, one_in as f32);
                }
            }
        }
    }
    cases.fit(EDIT_FEATURES.map(|feature| feature.1), PRECISION)
}

/// One character of a word whose truth is known.
pub(super) struct Character<'a> {
    pub(super) word: &'a Word,
    pub(super) position: usize,
    pub(super) own: &'a [Spelling],
    pub(super) truth: &'a [Spelling],
}

impl Character<'_> {
    /// Sets `out` to the features of keeping the character and then of each edit. Returns the index
    /// of the right one, if it is among them.
    pub(super) fn alternatives(
        &self,
        tables: &Tables,
        out: &mut Vec<EditWeights>,
    ) -> Option<usize> {
        let Character { word, position, own, truth } = *self;
        let (language, character) = (&tables.statistics.language, word.characters[position]);
        let history =
            language.read(language.start(), truth[..position].iter().flat_map(|s| s.symbols())).1;
        let end = if word.is_broken { BREAK } else { BOUNDARY };
        let rest: Vec<char> = truth[position + 1..]
            .iter()
            .flat_map(|s| s.symbols())
            .chain([end])
            .take(ORDER)
            .collect();
        let letters = |spelling: Spelling| {
            language.read(history, spelling.symbols().chain(rest.iter().copied())).0
        };
        let kept = letters(own[position]);
        let is_edited = |at: usize| own.get(at) != truth.get(at);
        let mut shared = [0.0; EDIT_FEATURES.len()];
        shared[POSITION..OFFERS].copy_from_slice(&position_features(word, position));
        shared[BESIDE_EDIT] =
            flag(position > 0 && is_edited(position - 1)) + flag(is_edited(position + 1));
        let (edits, offers) = (tables.edits(character), word.offers_at(position));
        let settings = Setting::all_at(word, position).filter_map(|setting| {
            Some((setting_feature(setting), tables.surprises(character, setting)?))
        });
        let settings: Vec<_> = settings.collect();
        // Deleting punctuation at the edge of a word changes nothing, and so is no alternative.
        let is_spare = own[position] == Spelling::one(BOUNDARY)
            && (history == language.start() || !is_letter(rest[0]));
        let mut right = (!is_edited(position)).then_some(0);
        out.clear();
        out.push([0.0; EDIT_FEATURES.len()]);
        let rare: Vec<Edit> = tables.rare_offers(word, position, &edits).collect();
        for (index, edit) in edits.iter().chain(&rare).enumerate() {
            if !edit.fits(word, position) || is_spare && edit.spelling == Spelling::NOTHING {
                continue;
            }
            let mut features = shared;
            features[..SETTINGS].copy_from_slice(&edit.features);
            for (feature, surprises) in &settings {
                features[*feature] += surprises.get(index).unwrap_or(&0.0);
            }
            features[OFFERS..BESIDE_EDIT].copy_from_slice(&offer_features(offers, edit.spelling));
            features[LETTER_MODEL] = letters(edit.spelling) - kept;
            right = right.or((edit.spelling == truth[position]).then_some(out.len()));
            out.push(features);
        }
        right
    }
}
