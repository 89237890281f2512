//! Whether a term can be spelled by any reading of some words, without finding those readings.
//!
//! The rarities of a reading's edits add up to no more than the word's budget. So a term that needs
//! more is in no reading. The test is approximate matching with bits, as in agrep. Bit `j` of a
//! state says that the text so far ends in the first `j` symbols of " term ", and there is one state
//! for each amount of the budget that may have been spent.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::calibration::model::beam::MOST_RARITY;
use crate::calibration::model::lattice::Tables;
use crate::calibration::spelling::{BOUNDARY, BREAK, Spelling};
use crate::letters::{SOFT_HYPHEN, is_hyphen};

/// Two states stand side by side in one number, and take the same steps.
pub(super) type States = u64;
pub(super) const HALF: u32 = 32;
pub(super) const LONGEST_TERM: usize = 26;

pub(super) const fn in_both(state: u32) -> States {
    (state as States) << HALF | state as States
}

/// What the spellings of one rarity do to a state.
#[derive(Clone, Copy, Debug, Default)]
struct Step {
    /// By the length of a spelling: the bits at which one can end.
    ends: [States; 4],
    /// The bits that a spelling reaches whatever came before it.
    fresh: States,
}

impl Step {
    #[inline]
    fn take(&self, states: States) -> States {
        let [none, one, two, three] = self.ends;
        states & none | states << 1 & one | states << 2 & two | states << 3 & three | self.fresh
    }
}

/// By rarity; keeping the character has 0.
type Steps = [Step; 4];

#[derive(Debug)]
pub(super) struct TermTest {
    symbols: Vec<char>,
    /// The bits that are set once the whole term has been matched.
    matched: States,
    steps: FxHashMap<char, OnceLock<Steps>>,
}

/// What one word does to the states.
pub(super) struct Passage {
    /// Not 0 in a half that can match the term.
    pub(super) matched: States,
    /// What can be alive at the end of the word, and before any of its hyphens.
    pub(super) at_end: States,
    pub(super) at_hyphen: States,
}

impl TermTest {
    pub(super) fn new(term: &str, tables: &Tables) -> Self {
        let symbols: Vec<char> =
            [BOUNDARY].into_iter().chain(term.chars()).chain([BOUNDARY]).collect();
        let steps = tables.characters().map(|character| (character, OnceLock::new())).collect();
        // A spelling may go on for two more symbols after the term's end.
        TermTest { matched: in_both(0b111 << symbols.len()), symbols, steps }
    }

    /// The bits at which a symbol can stand.
    fn places(&self, symbol: char) -> States {
        let own = (1..).zip(&self.symbols).filter(|(_, own)| **own == symbol);
        in_both(own.fold(0b110 << self.symbols.len(), |bits, (bit, _)| bits | 1 << bit))
    }

    fn add(&self, step: &mut Step, symbols: impl Iterator<Item = char>) {
        let (mut length, mut ends, mut fresh) = (0, States::MAX, in_both(1));
        for places in symbols.map(|symbol| self.places(symbol)) {
            (length, ends, fresh) =
                (length + 1, ends << 1 & places, fresh << 1 & places | in_both(1));
        }
        step.ends[length] |= ends;
        step.fresh |= fresh;
    }

    fn steps(&self, character: char, tables: &Tables) -> Steps {
        let (mut steps, edits) = (Steps::default(), tables.edits(character));
        let edits = edits.iter().map(|edit| (edit.spelling, edit.rarity));
        for (spelling, rarity) in edits.chain([(Spelling::of_character(character), 0)]) {
            // A break ends a word, and also lets it go on.
            let step = &mut steps[usize::from(rarity)];
            self.add(step, spelling.symbols().map(|own| if own == BREAK { BOUNDARY } else { own }));
            if spelling.has(BREAK) {
                self.add(step, spelling.symbols().take_while(|&own| own != BREAK));
            }
        }
        steps
    }

    /// Takes the states through a word. `None` if it has a character that the model never saw.
    #[inline]
    pub(super) fn pass(
        &self,
        tables: &Tables,
        characters: &[char],
        budget: usize,
        from: States,
    ) -> Option<Passage> {
        let mut states = [from | in_both(0b11); MOST_RARITY + 1];
        let (mut seen, mut at_hyphen) = (0, 0);
        for &character in characters {
            let steps = self.steps.get(&character)?.get_or_init(|| self.steps(character, tables));
            if is_hyphen(character) || character == SOFT_HYPHEN {
                at_hyphen |= states[budget];
            }
            for spent in (0..=budget).rev() {
                let affordable = steps.iter().zip(states[..=spent].iter().rev());
                states[spent] = affordable.fold(0, |all, (step, &before)| all | step.take(before));
            }
            seen |= states[budget];
        }
        let at_end = states[budget];
        Some(Passage { matched: (seen | at_end << 1) & self.matched, at_end, at_hyphen })
    }
}
