//! The few letters that truly stood where the recogniser wrote one character.
//!
//! A model sees true text as search does: folded letters, [`BOUNDARY`] for all that ends a word,
//! and [`BREAK`] for a hyphen at the end of a line.

use std::fmt;

use crate::letters::{SOFT_HYPHEN, fold, is_in_word};

/// Stands for spaces and punctuation.
pub(crate) const BOUNDARY: char = ' ';
/// Stands for the hyphen of a word that goes on in the next line.
pub(crate) const BREAK: char = '-';
/// The recogniser's character, if it is a hyphen that ends a line.
pub(crate) const FINAL_HYPHEN: char = SOFT_HYPHEN;

const BITS: usize = 21;

/// Up to three symbols, packed so that they are quick to compare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Spelling(u64);

impl Spelling {
    pub(crate) const NOTHING: Spelling = Spelling(0);
    pub(crate) const LONGEST: usize = 3;

    pub(crate) fn one(symbol: char) -> Self {
        Spelling(symbol.into())
    }

    /// `None` if there are too many symbols.
    pub(crate) fn new(symbols: impl IntoIterator<Item = char>) -> Option<Self> {
        symbols.into_iter().try_fold(Spelling::NOTHING, Spelling::then)
    }

    /// What a character of the recogniser's text spells if it is right.
    #[inline]
    pub(crate) fn of_character(character: char) -> Self {
        match character {
            FINAL_HYPHEN => Spelling::one(BREAK),
            _ if !is_in_word(character, true) => Spelling::one(BOUNDARY),
            _ if character.is_ascii() => Spelling::one(character.to_ascii_lowercase()),
            _ => {
                let mut bytes = [0; 4];
                let symbols = Self::symbols_of_word(fold(character.encode_utf8(&mut bytes)));
                Spelling::new(symbols.take(Self::LONGEST)).unwrap_or_default()
            }
        }
    }

    /// Folding can leave punctuation in a word, as in "½". That becomes a boundary.
    pub(crate) fn symbols_of_word(
        folded: impl Iterator<Item = char>,
    ) -> impl Iterator<Item = char> {
        folded.map(|letter| if is_in_word(letter, true) { letter } else { BOUNDARY })
    }

    /// With one more symbol at the end, if there is room.
    pub(crate) fn then(self, symbol: char) -> Option<Self> {
        let length = self.len();
        (length < Self::LONGEST).then(|| Spelling(self.0 | u64::from(symbol) << (BITS * length)))
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        (64 - self.0.leading_zeros() as usize).div_ceil(BITS)
    }

    #[inline]
    pub(crate) fn symbols(self) -> impl Iterator<Item = char> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let code = (rest & ((1 << BITS) - 1)) as u32;
            rest >>= BITS;
            char::from_u32(code).filter(|_| code != 0)
        })
    }

    #[inline]
    pub(crate) fn first(self) -> Option<char> {
        self.symbols().next()
    }

    #[inline]
    pub(crate) fn has(self, symbol: char) -> bool {
        self.symbols().any(|own| own == symbol)
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.symbols().try_for_each(|symbol| write!(formatter, "{symbol}"))
    }
}

#[inline]
pub(crate) fn is_letter(symbol: char) -> bool {
    symbol != BOUNDARY && symbol != BREAK
}

/// Appends a symbol, but no boundary at the start or after another.
#[inline]
pub(crate) fn push_symbol(text: &mut String, symbol: char) {
    if is_letter(symbol) || text.ends_with(is_letter) {
        text.push(symbol);
    }
}

/// The words that some spellings make together, with one boundary between two.
pub(crate) fn spell(spellings: impl IntoIterator<Item = Spelling>, text: &mut String) {
    text.clear();
    spellings.into_iter().flat_map(Spelling::symbols).for_each(|symbol| push_symbol(text, symbol));
    if text.ends_with(BOUNDARY) {
        text.pop();
    }
}
