//! What a word is, and when two words are the same.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// Stands for some other letter or word than those that the recogniser offered.
pub(crate) const OTHER: char = '\u{FFFD}';
/// [`OTHER`] as a text.
pub(crate) const OTHER_TEXT: &str = "\u{FFFD}";
/// Says that a word goes on, whether or not a line ends here.
pub(crate) const SOFT_HYPHEN: char = '\u{AD}';

/// Whether printers or recognisers use this character to break a word at the end of a line.
pub(crate) fn is_hyphen(character: char) -> bool {
    matches!(character, '-' | '¬' | '⸗' | '‐' | '‑' | '⹀' | '֊' | '=')
}

/// Whether the character belongs to a word. A combining mark does only if the one before it does.
#[inline]
pub(crate) fn is_in_word(character: char, follows_letter: bool) -> bool {
    if character.is_ascii() {
        character.is_ascii_alphanumeric()
    } else if is_combining_mark(character) {
        follows_letter
    } else {
        character == OTHER || character.is_alphanumeric()
    }
}

/// Whether normalising may merge the character with the one before it, as it does an accent.
#[inline]
pub(crate) fn attaches(character: char) -> bool {
    if character < '\u{300}' || character == OTHER {
        return false;
    }
    let mut first = None;
    decompose_compatible(character, |part| first = first.or(Some(part)));
    // The two ranges are the vowels and final consonants of Korean syllables.
    first.is_some_and(|first| {
        is_combining_mark(first)
            || matches!(first, '\u{1161}'..='\u{1175}' | '\u{11A8}'..='\u{11C2}')
    })
}

/// The byte ranges of the words in a text.
pub(crate) fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut characters = text.char_indices();
    std::iter::from_fn(move || {
        let (start, _) = characters.find(|&(_, character)| is_in_word(character, false))?;
        let end = characters.find(|&(_, character)| !is_in_word(character, true));
        Some(start..end.map_or(text.len(), |(end, _)| end))
    })
}

/// The form in which words are compared: NFKC in lower case, where a small e above a vowel is an
/// umlaut. So `Schoͤne` becomes `schöne`, and `ſoﬁe` becomes `sofie`.
pub(crate) fn fold(word: &str) -> impl Iterator<Item = char> {
    let lower = word.nfkd().flat_map(char::to_lowercase);
    // Greek has a second small sigma for the end of a word.
    with_umlauts(lower.map(|letter| if letter == 'ς' { 'σ' } else { letter })).nfc()
}

/// Replaces each small e that follows a vowel by a diaeresis.
pub(crate) fn with_umlauts(text: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    text.scan(' ', |previous, character| {
        let is_umlaut = character == '\u{364}' && "aeiouyAEIOUY".contains(*previous);
        *previous = character;
        Some(if is_umlaut { '\u{308}' } else { character })
    })
}
