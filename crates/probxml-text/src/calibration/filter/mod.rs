//! Which words a search needs the readings of.
//!
//! Finding a word's readings takes far longer than reading it from the file, and a search for a few
//! terms can match in few words. So the longest term of each query is [tested](term) against all
//! words, and only those that pass are weighed, with as many neighbours as a match can span. The
//! others stay certain, which changes no hit.

mod term;

use term::{HALF, LONGEST_TERM, States, TermTest, in_both};

use super::model::beam::rarity_budget;
use super::model::lattice::Tables;
use super::observed::Observed;
use super::spelling::{Spelling, is_letter};
use super::word::Detail;
use crate::letters::{SOFT_HYPHEN, attaches, is_hyphen};
use crate::transcript::Transcript;

/// For more queries, testing takes about as long as weighing all words.
const MOST_QUERIES: usize = 24;
/// The states in which the term has begun and not ended, and some more.
const UNDER_WAY: u32 = !0b11;

#[derive(Debug)]
pub(super) struct Filter {
    tests: Vec<TermTest>,
    /// The most words that a match has beside the tested one.
    reach: usize,
}

/// Whether search reads a symbol as itself, whatever stands beside it.
fn is_simple(symbol: char) -> bool {
    symbol.is_ascii_lowercase()
        || !is_letter(symbol)
        || !attaches(symbol) && Spelling::of_character(symbol) == Spelling::one(symbol)
}

impl Filter {
    /// For the longest term of each query. `None` if all words must be weighed.
    pub(super) fn new(terms: &[&str], reach: usize, tables: &Tables) -> Option<Self> {
        let is_testable =
            |term: &&str| term.chars().count() <= LONGEST_TERM && term.chars().all(is_simple);
        let is_usable = terms.len() <= MOST_QUERIES && terms.iter().all(is_testable);
        let tests = || terms.iter().map(|term| TermTest::new(term, tables)).collect();
        (is_usable && tables.statistics.symbols().all(is_simple))
            .then(|| Filter { tests: tests(), reach })
    }

    /// For each token, whether it is needed. `may_join` tells of a token's index whether the space
    /// after it is in doubt.
    pub(super) fn needed(
        &self,
        tables: &Tables,
        (transcript, observed): (&Transcript, &Observed),
        mut may_join: impl FnMut(usize) -> bool,
    ) -> Vec<bool> {
        let count = observed.tokens.len();
        let mut joins = vec![None; count];
        let mut may_join = |index: usize| *joins[index].get_or_insert_with(|| may_join(index));
        let (mut passes, mut is_plain) = (vec![false; count], vec![false; count]);
        // For each test: what a hyphen has left waiting, and what would go on over a false space.
        let mut carried: Vec<(States, States)> = vec![(0, 0); self.tests.len()];
        let mut characters = Vec::new();
        for (index, token) in observed.tokens.iter().enumerate() {
            probxml_model::interrupt::checkpoint();
            characters.clear();
            characters.extend(observed.characters(token));
            let budget = rarity_budget(characters.len());
            let is_unusual = observed.detail(token) == Detail::Choices
                || is_unusual(transcript, observed, index, &characters);
            let place = &transcript.places[token.place];
            let may_vanish =
                is_unusual || place.is_aside || may_vanish(tables, &characters, budget);
            let may_go_on = token.ends_line || token.is_broken || place.is_unspaced;
            is_plain[index] =
                !may_vanish && !may_go_on && !characters.iter().any(|&c| is_hyphen(c));
            for (test, (waiting, over_space)) in self.tests.iter().zip(&mut carried) {
                let from = *waiting | *over_space << HALF;
                let passage = test.pass(tables, &characters, budget, from).filter(|_| !is_unusual);
                let Some(passage) = passage else {
                    (passes[index], *waiting, *over_space) =
                        (true, in_both(UNDER_WAY), UNDER_WAY.into());
                    continue;
                };
                passes[index] |= passage.matched as u32 != 0
                    || passage.matched != 0 && index > 0 && may_join(index - 1);
                let alive = passage.at_hyphen | if may_go_on { passage.at_end } else { 0 };
                *waiting = in_both((alive >> HALF) as u32 & UNDER_WAY)
                    | if may_vanish { *waiting } else { 0 };
                *over_space = if token.has_next { passage.at_end >> HALF } else { 0 };
            }
        }
        // A firm word is at least one word in every world, and no word runs into it or out of it.
        let mut is_firm = |index: usize| {
            is_plain[index] && !may_join(index) && (index == 0 || !may_join(index - 1))
        };
        let mut needed = passes.clone();
        self.spread(0..count, &passes, &mut needed, &mut is_firm);
        self.spread((0..count).rev(), &passes, &mut needed, &mut is_firm);
        needed
    }

    /// Marks the tokens that follow each one that passes, up to a firm one beyond any match.
    fn spread(
        &self,
        order: impl Iterator<Item = usize>,
        passes: &[bool],
        needed: &mut [bool],
        is_firm: &mut impl FnMut(usize) -> bool,
    ) {
        let mut left = None;
        for index in order {
            left = match left {
                _ if passes[index] => Some(self.reach),
                Some(words) if is_firm(index) => usize::checked_sub(words, 1),
                left => left,
            };
            needed[index] |= left.is_some();
        }
    }
}

/// Whether search may read the token otherwise than character by character, as a model does.
fn is_unusual(
    transcript: &Transcript,
    observed: &Observed,
    index: usize,
    characters: &[char],
) -> bool {
    let first = &transcript.pieces[transcript.places[observed.tokens[index].place].pieces.start];
    let is_long = |c: char| c >= '\u{2000}' && Spelling::of_character(c).len() == Spelling::LONGEST;
    matches!(first, crate::transcript::Piece::Spelled { .. })
        || characters[..characters.len() - 1].contains(&SOFT_HYPHEN)
        || characters.iter().any(|&character| attaches(character) || is_long(character))
}

/// Whether the word's budget may suffice to leave no letter of it.
fn may_vanish(tables: &Tables, characters: &[char], budget: usize) -> bool {
    let mut left = Some(budget);
    characters.iter().all(|&character| {
        left = left.and_then(|left| left.checked_sub(tables.rarity_of_vanishing(character).into()));
        left.is_some()
    })
}
