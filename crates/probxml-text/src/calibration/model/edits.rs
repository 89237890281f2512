//! The edits that may put one character right, and the features that say how likely each is.
//!
//! An edit's score is the weighted sum of its features, and keeping the character scores 0. The
//! features come in groups by what they depend on, so that most sums can be made once and kept.

use rustc_hash::FxHashMap;
use unicode_normalization::char::decompose_canonical;

use super::confusions::{Confusions, EditKind, Setting, Tally};
use super::language::Language;
use crate::calibration::spelling::{BOUNDARY, BREAK, Spelling, is_letter};
use crate::calibration::word::{Offer, Word, doubt};

/// The name of each feature, and its weight before any truth is seen.
pub(crate) const EDIT_FEATURES: [(&str, f32); 32] = [
    ("edit", -5.0),
    ("rate", 0.5),
    ("rate_of_kind", 0.2),
    ("never_seen", 0.0),
    ("times_seen", 0.0),
    ("deletes", 0.0),
    ("lengthens", 0.0),
    ("common_letters", 0.0),
    ("splits", 0.0),
    ("changes_accent", 0.0),
    ("of_punctuation", 0.0),
    ("breaks", 0.0),
    ("rate_after_previous", 0.5),
    ("rate_before_next", 0.5),
    ("rate_with_offer", 0.3),
    ("first", 0.0),
    ("last", 0.0),
    ("word_length", 0.0),
    ("word_doubt", 0.0),
    ("word_log_doubt", 0.0),
    ("letter_doubt", 0.0),
    ("letter_log_doubt", 0.0),
    ("offers", 0.0),
    ("best_offer", 0.0),
    ("no_offers", 0.0),
    ("offered", 0.0),
    ("offer_rank", 0.0),
    ("offer_score", 0.0),
    ("partly_offered", 0.0),
    ("deletes_doubtful", 0.0),
    ("beside_edit", 0.0),
    ("letter_model", 0.7),
];
/// Where each group of features begins.
pub(crate) const SETTINGS: usize = 12;
pub(crate) const POSITION: usize = 15;
pub(crate) const OFFERS: usize = 25;
/// The indexes of some single features.
pub(crate) const PARTLY_OFFERED: usize = 28;
pub(crate) const BESIDE_EDIT: usize = 30;
pub(crate) const LETTER_MODEL: usize = 31;

/// Any character may be replaced by one of this many letters, or have one added.
const COMMON_LETTERS: usize = 40;
/// Rates are smoothed as if each character had been right so many more times, and had had each kind
/// of edit as often as this many characters do.
const PRIOR_RIGHT: f32 = 20.0;
const PRIOR_OF_KIND: f32 = 1000.0;

/// One way to put a character right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edit {
    pub(crate) spelling: Spelling,
    /// Its estimated share of all the character's occurrences.
    rate: f32,
    /// From 1 for a common edit to 3 for one that was all but never seen.
    pub(crate) rarity: u8,
    /// Whether it is tried only at the start of a word. Elsewhere the character before has it.
    is_for_start: bool,
    breaks: bool,
    pub(crate) features: [f32; SETTINGS],
}

impl Edit {
    #[inline]
    pub(crate) fn fits(&self, word: &Word, position: usize) -> bool {
        (!self.is_for_start || position == 0) && (!self.breaks || word.may_break_at(position))
    }
}

/// All that was counted in the truth.
#[derive(Debug)]
pub(crate) struct Statistics {
    pub(crate) language: Language,
    pub(crate) confusions: Confusions,
    kinds: FxHashMap<EditKind, f32>,
    characters: f32,
}

impl Statistics {
    pub(crate) fn new(language: Language, confusions: Confusions) -> Self {
        let (mut kinds, mut characters) = (FxHashMap::<EditKind, f32>::default(), 100.0);
        for ((character, _), tally) in confusions.iter().filter(|e| e.0.1 == Setting::Anywhere) {
            let own = Spelling::of_character(*character);
            characters += f64::from(tally.total());
            for &(spelling, _) in &tally.wrong {
                // As in Kneser-Ney, what counts is how many different characters had the edit.
                *kinds.entry(EditKind::of(own, spelling)).or_default() += 1.0;
            }
        }
        Statistics { language, confusions, kinds, characters: characters as f32 }
    }

    /// Each symbol that an edit can bring in, once or more.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = char> {
        let tallies = self.confusions.iter().filter(|(key, _)| key.1 == Setting::Anywhere);
        let seen = tallies.flat_map(|(_, tally)| &tally.wrong).flat_map(|pair| pair.0.symbols());
        seen.chain(self.language.letters().iter().map(|pair| pair.0))
    }

    /// The edits that are tried for a character, by spelling.
    pub(crate) fn edits(&self, character: char) -> Vec<Edit> {
        let own = Spelling::of_character(character);
        let tally = self.confusions.get(&(character, Setting::Anywhere));
        let mut spellings = vec![Spelling::NOTHING];
        spellings.extend(tally.iter().flat_map(|tally| &tally.wrong).map(|pair| pair.0));
        let letters = self.language.letters().iter().take(COMMON_LETTERS).map(|pair| pair.0);
        for symbol in letters.chain([BOUNDARY, BREAK]) {
            spellings.push(Spelling::one(symbol));
            if is_letter(symbol) || own.symbols().all(is_letter) {
                spellings.extend(own.then(symbol));
            }
            if is_letter(symbol) {
                spellings.extend(Spelling::new([symbol].into_iter().chain(own.symbols())));
            }
        }
        spellings.sort_unstable();
        spellings.dedup();
        spellings.retain(|&spelling| spelling != own);
        spellings.into_iter().map(|spelling| self.edit_of(own, tally, spelling)).collect()
    }

    /// Any one edit, also if it is not among those that are always tried.
    pub(crate) fn edit(&self, character: char, spelling: Spelling) -> Edit {
        let tally = self.confusions.get(&(character, Setting::Anywhere));
        self.edit_of(Spelling::of_character(character), tally, spelling)
    }

    fn edit_of(&self, own: Spelling, tally: Option<&Tally>, spelling: Spelling) -> Edit {
        let kind = EditKind::of(own, spelling);
        let of_kind = self.kinds.get(&kind).filter(|_| kind != EditKind::Other);
        let kind_rate = (of_kind.unwrap_or(&0.0) + 0.5) / self.characters;
        let count = tally.map_or(0, |tally| tally.count(spelling)) as f32;
        let (right, total) = tally.map_or((0.0, 0.0), |tally| (tally.right as f32, tally.total()));
        let smoothed = (count - 0.5).max(0.0) + PRIOR_OF_KIND * kind_rate;
        let odds = smoothed / (right + PRIOR_RIGHT);
        let is_punctuation = !own.symbols().any(is_letter);
        let features = [
            1.0,
            odds.ln() + 5.0,
            kind_rate.ln() + 9.0,
            flag(count == 0.0),
            count.ln_1p(),
            flag(kind == EditKind::Delete),
            flag(spelling.len() > own.len()),
            self.commonness(spelling) - self.commonness(own),
            flag(spelling.has(BOUNDARY)),
            flag(spelling.len() == 1 && base_letter(spelling) == base_letter(own)),
            flag(is_punctuation),
            flag(spelling.has(BREAK)),
        ];
        let is_for_start = count == 0.0 && matches!(kind, EditKind::Prepend(_));
        let rate = smoothed / (total + PRIOR_RIGHT);
        let rarity = 1 + u8::from(rate < 0.01) + u8::from(count == 0.0 || rate < 0.0005);
        Edit { spelling, rate, rarity, is_for_start, breaks: spelling.has(BREAK), features }
    }

    /// The log probability of the letters, each on its own.
    fn commonness(&self, spelling: Spelling) -> f32 {
        let letters = self.language.letters();
        let share =
            |symbol| letters.iter().find(|pair| pair.0 == symbol).map_or(-9.0, |pair| pair.1);
        spelling.symbols().map(|symbol| if is_letter(symbol) { share(symbol) } else { -2.0 }).sum()
    }
}

#[inline]
pub(crate) fn flag(holds: bool) -> f32 {
    f32::from(u8::from(holds))
}

#[inline]
pub(crate) fn weighted(weights: &[f32], features: &[f32]) -> f32 {
    weights.iter().zip(features).map(|(weight, feature)| weight * feature).sum()
}

fn base_letter(spelling: Spelling) -> Option<char> {
    let mut base = None;
    decompose_canonical(spelling.first()?, |part| base = base.or(Some(part)));
    base
}

/// The index of a setting's feature.
pub(crate) fn setting_feature(setting: Setting) -> usize {
    match setting {
        Setting::Anywhere | Setting::After(_) => SETTINGS,
        Setting::Before(_) => SETTINGS + 1,
        Setting::Offered(_) => SETTINGS + 2,
    }
}

/// The log of how much more often an edit was needed in a setting than its rate would have it.
pub(crate) fn surprise(tally: &Tally, edit: &Edit) -> f32 {
    ((tally.count(edit.spelling) as f32 + 0.5) / (tally.total() * edit.rate + 0.5)).ln()
}

/// The features that all edits of one character share.
pub(crate) fn position_features(word: &Word, position: usize) -> [f32; OFFERS - POSITION] {
    let offers = word.offers_at(position);
    let [word_doubt, word_log_doubt] = word.doubt();
    let own = offers.first().filter(|offer| offer.rank == 0);
    let [letter_doubt, letter_log_doubt] = own.map_or([0.0; 2], |own| doubt(own.score));
    let others = &offers[usize::from(own.is_some())..];
    [
        flag(position == 0),
        flag(position + 1 == word.characters.len()),
        (word.characters.len() as f32 / 6.0).ln(),
        word_doubt,
        word_log_doubt,
        letter_doubt,
        letter_log_doubt,
        others.len().min(8) as f32 / 4.0,
        others.iter().map(|offer| offer.score).fold(0.0, f32::max),
        flag(offers.is_empty() && !word.offers.is_empty()),
    ]
}

/// How the recogniser's offers for a character bear on one of its edits.
#[inline]
pub(crate) fn offer_features(offers: &[Offer], spelling: Spelling) -> [f32; BESIDE_EDIT - OFFERS] {
    let mut others = offers.iter().filter(|offer| offer.rank > 0);
    if let Some(offer) = others.clone().find(|offer| offer.spelling == spelling) {
        return [1.0, 1.0 / f32::from(offer.rank), offer.score, 0.0, 0.0];
    }
    let is_part = |offer: &Offer| offer.spelling.first().is_some_and(|first| spelling.has(first));
    let own = offers.first().filter(|offer| offer.rank == 0 && spelling == Spelling::NOTHING);
    let is_partly_offered = spelling.len() > 1 && others.any(is_part);
    [0.0, 0.0, 0.0, flag(is_partly_offered), own.map_or(0.0, |own| doubt(own.score)[1])]
}
