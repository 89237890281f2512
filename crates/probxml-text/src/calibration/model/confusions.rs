//! How often each character of the recogniser's was something else.

use rustc_hash::FxHashMap;

use crate::calibration::spelling::Spelling;
use crate::calibration::word::{Example, Word};

/// So many of a character's alternatives count as settings.
const BEST_OFFERS: u8 = 2;
const OFTEN: u32 = 20;

/// Where a character was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Setting {
    Anywhere,
    After(char),
    Before(char),
    /// With this among its best alternatives.
    Offered(char),
}

impl Setting {
    /// The particular settings of a word's character.
    pub(crate) fn all_at(word: &Word, position: usize) -> impl Iterator<Item = Setting> {
        let (before, after) = word.neighbours(position);
        let offers =
            word.offers_at(position).iter().filter(|o| (1..=BEST_OFFERS).contains(&o.rank));
        let offered = offers.map(|offer| Setting::Offered(offer.character));
        [Setting::After(before), Setting::Before(after)].into_iter().chain(offered)
    }
}

/// What truly stood where one character was seen in one setting.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub(crate) right: u32,
    /// By spelling.
    pub(crate) wrong: Vec<(Spelling, u32)>,
}

impl Tally {
    pub(crate) fn count(&self, spelling: Spelling) -> u32 {
        self.wrong.binary_search_by_key(&spelling, |pair| pair.0).map_or(0, |at| self.wrong[at].1)
    }

    pub(crate) fn total(&self) -> f32 {
        self.right as f32 + self.wrong.iter().map(|pair| pair.1 as f32).sum::<f32>()
    }

    fn add_wrong(&mut self, spelling: Spelling) {
        match self.wrong.binary_search_by_key(&spelling, |pair| pair.0) {
            Ok(at) => self.wrong[at].1 += 1,
            Err(at) => self.wrong.insert(at, (spelling, 1)),
        }
    }
}

pub(crate) type Confusions = FxHashMap<(char, Setting), Tally>;

pub(crate) fn count_confusions<'e>(examples: impl Iterator<Item = &'e Example>) -> Confusions {
    let mut confusions = Confusions::default();
    for Example { word, spellings, .. } in examples {
        probxml_model::interrupt::checkpoint();
        for (position, (&character, spelling)) in word.characters.iter().zip(spellings).enumerate()
        {
            let Some(spelling) = *spelling else { continue };
            let is_right = spelling == Spelling::of_character(character);
            for setting in Setting::all_at(word, position).chain([Setting::Anywhere]) {
                let tally = confusions.entry((character, setting)).or_default();
                if is_right { tally.right += 1 } else { tally.add_wrong(spelling) }
            }
        }
    }
    // A setting that was seen a few times, and never with an error, says next to nothing.
    confusions.retain(|(_, setting), tally| {
        *setting == Setting::Anywhere || !tally.wrong.is_empty() || tally.right >= OFTEN
    });
    confusions
}

/// An edit apart from the character that it is made to. Its rate over all characters stands in
/// where one character was seen too seldom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum EditKind {
    Delete,
    Replace(char),
    Append(char),
    Prepend(char),
    Other,
}

impl EditKind {
    pub(crate) fn of(own: Spelling, spelling: Spelling) -> Self {
        let mut symbols = spelling.symbols();
        match (symbols.next(), symbols.next(), symbols.next()) {
            (None, ..) => EditKind::Delete,
            (Some(only), None, _) => EditKind::Replace(only),
            (Some(a), Some(b), None) if Spelling::one(a) == own => EditKind::Append(b),
            (Some(a), Some(b), None) if Spelling::one(b) == own => EditKind::Prepend(a),
            _ => EditKind::Other,
        }
    }
}
