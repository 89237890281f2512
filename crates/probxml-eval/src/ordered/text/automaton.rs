//! A test of text as a table over the characters that one document uses.
//!
//! A document uses few of Unicode's characters, so even `\p{L}` with case folding gives a small
//! table, and the states that only other characters could reach are never made.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::matcher::Runner;
use crate::error::{Bounded, Exceeded};
use crate::ordered::interner::{Allowance, Interner};

/// Merging equal states is given up after looking at this many transitions. It only saves time.
const MINIMISING_WORK: usize = 1 << 22;
/// While a text is read from every state, those that have met are merged after this many characters.
const MERGE_EVERY: usize = 8;

/// What a piece of text does to the automaton.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    /// It ends in this state, wherever it starts.
    State(u32),
    /// It maps states to states by this function.
    Function(u32),
}

impl Effect {
    pub(super) const START: Effect = Effect::State(0);
}

pub(super) struct Automaton {
    /// The column of each ASCII character, and of the others.
    ascii: [usize; 128],
    columns: FxHashMap<char, usize>,
    /// By state and column. State 0 is the start.
    rows: Vec<Vec<u32>>,
    is_final: Vec<bool>,
    functions: Interner<Arc<[u32]>>,
}

impl Automaton {
    pub(super) fn new(
        runner: &mut Runner<'_>,
        alphabet: &[char],
        state_budget: usize,
        allowance: &mut Allowance,
    ) -> Bounded<Self> {
        let (mut states, mut rows, mut is_final) = (Interner::default(), Vec::new(), Vec::new());
        states.intern(runner.start()?);
        while let Some(&state) = states.values().get(rows.len()) {
            probxml_model::interrupt::checkpoint();
            if states.values().len() > state_budget {
                return Err(Exceeded::States);
            }
            allowance.spend(alphabet.len())?;
            let row =
                alphabet.iter().map(|&character| Ok(states.intern(runner.step(state, character)?)));
            rows.push(row.collect::<Bounded<_>>()?);
            is_final.push(runner.is_final(state)?);
        }
        let columns: FxHashMap<_, _> = alphabet.iter().copied().zip(0..).collect();
        let ascii =
            std::array::from_fn(|byte| columns.get(&char::from(byte as u8)).copied().unwrap_or(0));
        let mut automaton =
            Automaton { ascii, columns, rows, is_final, functions: Interner::default() };
        automaton.minimise();
        Ok(automaton)
    }

    /// Moore's algorithm: states start in one class for each verdict, and a class is split until its
    /// members' transitions agree.
    fn minimise(&mut self) {
        let mut classes: Vec<u32> = self.is_final.iter().map(|&is_final| is_final.into()).collect();
        let mut count = 0;
        for _ in 0..MINIMISING_WORK / (self.rows.len() * self.columns.len()) {
            probxml_model::interrupt::checkpoint();
            let mut signatures = Interner::default();
            let split = self.rows.iter().zip(&classes).map(|(row, &own)| {
                signatures
                    .intern((own, row.iter().map(|&to| classes[to as usize]).collect::<Vec<_>>()))
            });
            let split: Vec<u32> = split.collect();
            // Classes are numbered by their first member, so a round that splits none keeps them.
            if signatures.values().len() == count {
                let mut is_final = vec![false; count];
                split
                    .iter()
                    .zip(&self.is_final)
                    .for_each(|(&class, &f)| is_final[class as usize] = f);
                self.rows = signatures.values().iter().map(|(_, row)| row.clone()).collect();
                self.is_final = is_final;
                return;
            }
            (count, classes) = (signatures.values().len(), split);
        }
    }

    /// The effect of a text of the document.
    pub(super) fn read(&mut self, text: &str, allowance: &mut Allowance) -> Bounded<Effect> {
        // The text has led the start `s` to `reached[slots[s]]`. Most starts soon meet.
        let mut slots: Vec<u32> = (0..self.rows.len() as u32).collect();
        let mut reached = slots.clone();
        for (index, character) in text.chars().enumerate() {
            let column =
                self.ascii.get(character as usize).unwrap_or_else(|| &self.columns[&character]);
            reached.iter_mut().for_each(|state| *state = self.rows[*state as usize][*column]);
            if index % MERGE_EVERY == MERGE_EVERY - 1 && reached.len() > 4 {
                let mut distinct = Interner::default();
                let merged: Vec<u32> =
                    reached.iter().map(|&state| distinct.intern(state)).collect();
                slots.iter_mut().for_each(|slot| *slot = merged[*slot as usize]);
                reached = distinct.values().to_vec();
            }
        }
        self.effect(slots.iter().map(|&slot| reached[slot as usize]).collect(), allowance)
    }

    /// The effect of one text followed by another.
    pub(super) fn then(
        &mut self,
        first: Effect,
        second: Effect,
        allowance: &mut Allowance,
    ) -> Bounded<Effect> {
        match first {
            Effect::State(state) => Ok(Effect::State(self.apply(second, state))),
            Effect::Function(function) => {
                allowance.spend(self.rows.len())?;
                let both = self.functions[function].iter().map(|&state| self.apply(second, state));
                self.effect(both.collect(), allowance)
            }
        }
    }

    /// Whether a whole text with this effect passes.
    pub(super) fn accepts(&self, effect: Effect) -> bool {
        self.is_final[self.apply(effect, 0) as usize]
    }

    fn apply(&self, effect: Effect, state: u32) -> u32 {
        match effect {
            Effect::State(end) => end,
            Effect::Function(function) => self.functions[function][state as usize],
        }
    }

    fn effect(&mut self, function: Arc<[u32]>, allowance: &mut Allowance) -> Bounded<Effect> {
        if function.iter().all(|&state| state == function[0]) {
            return Ok(Effect::State(function[0]));
        }
        let known = self.functions.values().len();
        let number = self.functions.intern(function);
        if number as usize == known {
            allowance.spend(self.rows.len())?;
        }
        Ok(Effect::Function(number))
    }
}
