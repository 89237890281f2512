//! The scored edits of each character of a word.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::confusions::Setting;
use super::edits::{
    EDIT_FEATURES, Edit, OFFERS, PARTLY_OFFERED, POSITION, Statistics, offer_features,
    position_features, setting_feature, surprise, weighted,
};
use crate::calibration::spelling::{Spelling, is_letter};
use crate::calibration::word::Word;

pub(crate) type EditWeights = [f32; EDIT_FEATURES.len()];

/// Statistics, with what is worked out from them when it is first needed.
#[derive(Debug)]
pub(crate) struct Tables {
    pub(crate) statistics: Statistics,
    edits: FxHashMap<char, OnceLock<Vec<Edit>>>,
    vanishing: FxHashMap<char, OnceLock<u8>>,
    /// For each edit of the character, its [`surprise`] in the setting.
    surprises: FxHashMap<(char, Setting), OnceLock<Vec<f32>>>,
}

impl Tables {
    pub(crate) fn new(statistics: Statistics) -> Self {
        let keys = || statistics.confusions.keys();
        let seen = keys().filter(|key| key.1 == Setting::Anywhere).map(|key| key.0);
        let vanishing = seen.clone().map(|character| (character, OnceLock::new())).collect();
        let edits = seen.map(|character| (character, OnceLock::new())).collect();
        let surprises = keys().map(|&key| (key, OnceLock::new())).collect();
        Tables { statistics, edits, vanishing, surprises }
    }

    /// The edits that are tried for a character, by spelling.
    pub(crate) fn edits(&self, character: char) -> std::borrow::Cow<'_, [Edit]> {
        let make = || self.statistics.edits(character);
        match self.edits.get(&character) {
            Some(known) => known.get_or_init(make).into(),
            None => make().into(),
        }
    }

    /// The characters that the recogniser was seen to write.
    pub(crate) fn characters(&self) -> impl Iterator<Item = char> {
        self.edits.keys().copied()
    }

    /// The least rarity at which a character leaves no letter, or less.
    #[inline]
    pub(crate) fn rarity_of_vanishing(&self, character: char) -> u8 {
        let make = || {
            let edits = self.edits(character);
            let own = [(Spelling::of_character(character), 0)];
            let all = edits.iter().map(|edit| (edit.spelling, edit.rarity)).chain(own);
            all.filter(|pair| !pair.0.symbols().any(is_letter))
                .map(|pair| pair.1)
                .min()
                .unwrap_or(0)
        };
        self.vanishing.get(&character).map_or(0, |known| *known.get_or_init(make))
    }

    /// For each of the character's [`edits`](Self::edits), its [`surprise`] in a setting.
    pub(crate) fn surprises(&self, character: char, setting: Setting) -> Option<&[f32]> {
        let make = || {
            let tally = &self.statistics.confusions[&(character, setting)];
            self.edits(character).iter().map(|edit| surprise(tally, edit)).collect()
        };
        Some(self.surprises.get(&(character, setting))?.get_or_init(make))
    }

    /// The edits that the recogniser offers for a character and that are not always tried.
    pub(crate) fn rare_offers<'t>(
        &'t self,
        word: &'t Word,
        position: usize,
        edits: &'t [Edit],
    ) -> impl Iterator<Item = Edit> + 't {
        let own = Spelling::of_character(word.characters[position]);
        let others =
            word.offers_at(position).iter().filter(move |o| o.rank > 0 && o.spelling != own);
        let rare =
            others.filter(|o| edits.binary_search_by_key(&o.spelling, |e| e.spelling).is_err());
        rare.map(move |offer| self.statistics.edit(word.characters[position], offer.spelling))
    }
}

/// An edit of one character of one word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScoredEdit {
    pub(crate) spelling: Spelling,
    pub(crate) score: f32,
    pub(crate) rarity: u8,
}

/// Scores edits with one set of weights.
#[derive(Debug)]
pub(crate) struct EditScorer {
    pub(crate) weights: EditWeights,
    /// For each edit of a character, the part of its score that is the same in every word.
    fixed: FxHashMap<char, OnceLock<Vec<f32>>>,
}

impl EditScorer {
    pub(crate) fn new(tables: &Tables, weights: EditWeights) -> Self {
        let fixed = tables.edits.keys().map(|&character| (character, OnceLock::new())).collect();
        EditScorer { weights, fixed }
    }

    /// Sets `out` to the edits of a character that score above `least`, the best first.
    pub(crate) fn score(
        &self,
        tables: &Tables,
        (word, position): (&Word, usize),
        least: f32,
        (scores, out): (&mut Vec<f32>, &mut Vec<ScoredEdit>),
    ) {
        let (character, weights) = (word.characters[position], &self.weights);
        let edits = tables.edits(character);
        let make = || edits.iter().map(|edit| weighted(weights, &edit.features)).collect();
        let unseen = OnceLock::new();
        let fixed = self.fixed.get(&character).unwrap_or(&unseen).get_or_init(make);
        let shared = weighted(&weights[POSITION..], &position_features(word, position));
        scores.clear();
        scores.extend(fixed.iter().map(|own| own + shared));
        for setting in Setting::all_at(word, position) {
            let weight = weights[setting_feature(setting)];
            let surprises = tables.surprises(character, setting).unwrap_or_default();
            scores.iter_mut().zip(surprises).for_each(|(score, own)| *score += weight * own);
        }
        let offers = word.offers_at(position);
        let offer_score =
            |spelling| weighted(&weights[OFFERS..], &offer_features(offers, spelling));
        out.clear();
        let mut consider = |edit: &Edit, score: f32| {
            let score = if offers.is_empty() { score } else { score + offer_score(edit.spelling) };
            if score > least && edit.fits(word, position) {
                out.push(ScoredEdit { spelling: edit.spelling, score, rarity: edit.rarity });
            }
        };
        // Deletions and offers are always looked at. The rest can gain no more than this.
        let most_gain = if offers.is_empty() { 0.0 } else { weights[PARTLY_OFFERED].max(0.0) };
        for offer in offers.iter().filter(|offer| offer.rank > 0) {
            match edits.binary_search_by_key(&offer.spelling, |edit| edit.spelling) {
                Ok(index) => {
                    consider(&edits[index], std::mem::replace(&mut scores[index], f32::MIN))
                }
                Err(_) if offer.spelling == Spelling::of_character(character) => {}
                Err(_) => {
                    let edit = tables.statistics.edit(character, offer.spelling);
                    consider(&edit, weighted(weights, &edit.features) + shared);
                }
            }
        }
        for (index, &score) in scores.iter().enumerate() {
            if score + most_gain > least || index == 0 {
                consider(&edits[index], score);
            }
        }
        out.sort_unstable_by(|a, b| b.score.total_cmp(&a.score));
    }
}
