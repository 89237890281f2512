//! Text as the automaton reads it: folded letters, and the few kinds of character between words.
//!
//! A recogniser may offer an accent as a reading of its own, so the letter before it is not known
//! until that choice is made: `u`, then `ͤ`, is `ü`. In a word where this can happen, the last letter
//! of each text is *held* back, and read together with the text that follows.

use rustc_hash::FxHashMap;

use crate::letters::{OTHER, SOFT_HYPHEN, attaches, fold, is_hyphen, is_in_word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    /// A folded letter or digit.
    Letter(char),
    /// Some letter that matches nothing.
    Unknown,
    Hyphen,
    SoftHyphen,
    Space,
    LineEnd,
    Punctuation,
}

/// A letter with its accents so far that is held back, by its number in a [`Speller`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Held(u32);

#[derive(Debug, Default)]
pub(super) struct Speller {
    /// Each with the offset of its character in the text, which is negative for what was held.
    pub(super) symbols: Vec<(Symbol, isize)>,
    held_texts: Vec<String>,
    held_numbers: FxHashMap<String, Held>,
}

impl Speller {
    /// Sets [`symbols`](Self::symbols) to those of `held` and then `text`. If `holds`, a letter at
    /// the end is left out and returned.
    pub(super) fn spell(&mut self, held: Held, text: &str, holds: bool) -> Held {
        self.symbols.clear();
        if held == Held::default() && !holds && text.is_ascii() {
            self.symbols.extend(text.chars().map(symbol).zip(0..));
            return held;
        }
        let joined;
        let (all, before) = match held.0.checked_sub(1) {
            None => (text, 0),
            Some(index) => {
                joined = format!("{}{text}", self.held_texts[index as usize]);
                (&*joined, joined.len() - text.len())
            }
        };
        let mut characters = all.char_indices().peekable();
        while let Some((start, first)) = characters.next() {
            let offset = start as isize - before as isize;
            if !is_in_word(first, false) {
                self.symbols.push((symbol(first), offset));
                continue;
            }
            while characters.next_if(|&(_, c)| attaches(c) && is_in_word(c, true)).is_some() {}
            let end = characters.peek().map_or(all.len(), |&(end, _)| end);
            match &all[start..end] {
                letter if holds && end == all.len() => return self.hold(letter),
                letter if letter.len() == 1 => self.symbols.push((symbol(first), offset)),
                _ if first == OTHER => self.symbols.push((Symbol::Unknown, offset)),
                letter => self.symbols.extend(fold(letter).map(|c| (Symbol::Letter(c), offset))),
            }
        }
        Held::default()
    }

    fn hold(&mut self, letter: &str) -> Held {
        if let Some(&known) = self.held_numbers.get(letter) {
            return known;
        }
        self.held_texts.push(letter.to_owned());
        let held = Held(self.held_texts.len() as u32);
        self.held_numbers.insert(letter.to_owned(), held);
        held
    }
}

/// The symbol of an ASCII character, or of one that is no part of a word.
#[inline]
fn symbol(character: char) -> Symbol {
    match character {
        _ if character.is_ascii_alphanumeric() => Symbol::Letter(character.to_ascii_lowercase()),
        '\n' => Symbol::LineEnd,
        SOFT_HYPHEN => Symbol::SoftHyphen,
        _ if character.is_whitespace() => Symbol::Space,
        _ if is_hyphen(character) => Symbol::Hyphen,
        _ => Symbol::Punctuation,
    }
}
