//! The words that a search can find in a transcript, for a dictionary of many documents.
//!
//! A word with uncertain letters has exponentially many spellings. So a [walk](super::walk) spells
//! out only the likely ones. Where it gives one up, it lists the letters so far as a *stem*, which
//! stands for every word that begins so. Nothing is lost, and a stem's bound is small.

use super::automaton::Pause;
use super::symbols::{Held, Speller, Symbol};
use super::terms::Term;
use super::walk::{Branch, Pass, Stretch, walk_place};
use crate::error::Result;
use crate::transcript::Transcript;

/// Among more than a few open spellings, those below this probability become stems.
const LEAST_SPELLED: f64 = 0.01;
const FEW_OPEN: usize = 6;
/// Among more than this many, all do.
const MOST_OPEN: usize = 256;
/// So does a word with more bytes than this.
const LONGEST: usize = 48;
/// Each sum and product is raised by this factor, so that rounding never takes a bound too low.
const ROUND_UP: f64 = 1.0 + 1e-12;

/// A word or stem in the [vocabulary](Transcript::vocabulary) of a transcript.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spelling {
    /// Its letters, in the form in which a search compares them.
    pub letters: String,
    /// Whether it stands for every word that begins with these letters.
    pub is_stem: bool,
    /// At least the probability that it begins in any one place.
    pub bound: f64,
}

/// What one word of a [query](crate::Search::terms) must be.
#[derive(Clone, Copy, Debug)]
pub struct WordTest<'a>(pub(super) &'a Term);

impl WordTest<'_> {
    /// The letters of the only word that passes, unless it is a pattern.
    pub fn word(&self) -> Option<&str> {
        match self.0 {
            Term::Word(word) => Some(word),
            Term::Pattern(_) => None,
        }
    }

    /// Whether this word passes or, for a stem, some word that begins so may.
    pub fn allows(&self, letters: &str, is_stem: bool) -> bool {
        match self.0 {
            Term::Word(word) => word == letters || (is_stem && word.starts_with(letters)),
            Term::Pattern(pattern) => (letters.chars())
                .try_fold(pattern.start(), |state, letter| pattern.next(state, letter))
                .is_some_and(|state| is_stem || pattern.accepts(state)),
        }
    }
}

impl Transcript {
    /// Its words, and then its stems. A query has a hit only if each of its terms
    /// [allows](WordTest::allows) one of them. No hit is more probable than the sum of the bounds
    /// of those that the first term allows.
    pub fn vocabulary(&self) -> Result<Vec<Spelling>> {
        let mut pass = Listing::default();
        let mut states = vec![State { held: Held::default(), at: At::Between, weight: 1.0 }];
        for place in 0..self.places.len() {
            pass.place = place;
            walk_place(self, place, &mut pass, &mut states)?;
        }
        let mut found = pass.found;
        found.sort_unstable_by(|a, b| (a.1, &a.0).cmp(&(b.1, &b.0)));
        let same_spelling = |a: &Found, b: &Found| (a.1, &a.0.letters) == (b.1, &b.0.letters);
        let spellings = found.chunk_by(same_spelling).map(|ways| {
            let places = ways.chunk_by(|a, b| a.0.place == b.0.place);
            let bounds = places.filter_map(|ways| ways.iter().map(|way| way.2).reduce(sum));
            let (letters, is_stem) = (ways[0].0.letters.clone(), ways[0].1);
            Spelling { letters, is_stem, bound: bounds.fold(0.0, f64::max) }
        });
        Ok(spellings.collect())
    }
}

fn sum(a: f64, b: f64) -> f64 {
    ((a + b) * ROUND_UP).min(1.0)
}

/// Some letters, and the place in which they begin.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Begun {
    letters: String,
    place: usize,
}

/// With whether it is a stem, and its probability.
type Found = (Begun, bool, f64);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum At {
    Between,
    /// Inside a word that is listed already, or that nothing matches.
    Passing,
    Spelling(Begun),
    /// A word that may be broken at the end of a line. The text is also read as two words, so this
    /// state ends with the word.
    Joining(Begun, Pause),
}

#[derive(Clone, Debug)]
struct State {
    held: Held,
    at: At,
    /// At least the probability of being in it.
    weight: f64,
}

#[derive(Default)]
struct Listing {
    place: usize,
    speller: Speller,
    found: Vec<Found>,
}

impl Listing {
    /// Where a symbol takes a state, and the state that it forks at a hyphen.
    fn step(&mut self, at: At, weight: f64, symbol: Symbol, is_aside: bool) -> [Option<At>; 2] {
        let (mut word, is_joined) = match (at, symbol) {
            (At::Between, Symbol::Letter(_)) => {
                (Begun { letters: String::new(), place: self.place }, false)
            }
            (At::Between | At::Passing, Symbol::Letter(_) | Symbol::Unknown) => {
                return [Some(At::Passing), None];
            }
            (At::Between | At::Passing, _) => return [Some(At::Between), None],
            (At::Spelling(word), _) => (word, false),
            (At::Joining(word, pause), _) => match pause.after(symbol, is_aside) {
                Some(Pause::None) => (word, true),
                pause => return [pause.map(|pause| At::Joining(word, pause)), None],
            },
        };
        let unless_joined = |at| Some(at).filter(|_| !is_joined);
        let pause = match symbol {
            Symbol::Letter(_) if word.letters.len() >= LONGEST => {
                self.found.push((word, true, weight));
                return [unless_joined(At::Passing), None];
            }
            Symbol::Letter(letter) => {
                word.letters.push(letter);
                let at =
                    if is_joined { At::Joining(word, Pause::None) } else { At::Spelling(word) };
                return [Some(at), None];
            }
            Symbol::Unknown => return [unless_joined(At::Passing), None],
            Symbol::Hyphen => Some(Pause::Hyphen),
            Symbol::SoftHyphen => Some(Pause::SoftHyphen),
            Symbol::Space | Symbol::LineEnd | Symbol::Punctuation => None,
        };
        let fork = pause.map(|pause| At::Joining(word.clone(), pause));
        self.found.push((word, false, weight));
        [unless_joined(At::Between), fork]
    }

    fn read_text(&mut self, state: State, text: &str, stretch: Stretch<'_>, out: &mut Vec<State>) {
        let (held, weight) = (self.speller.spell(state.held, text, stretch.holds), state.weight);
        let symbols = std::mem::take(&mut self.speller.symbols);
        // Each with the number of symbols that it has read.
        let (mut next, mut forks) = (Some((state.at, 0)), Vec::new());
        while let Some((at, read)) = next.take().or_else(|| forks.pop()) {
            let Some(&(symbol, _)) = symbols.get(read) else {
                out.push(State { held, at, weight });
                continue;
            };
            let [own, fork] = self.step(at, weight, symbol, stretch.is_aside);
            next = own.map(|at| (at, read + 1));
            forks.extend(fork.map(|at| (at, read + 1)));
        }
        self.speller.symbols = symbols;
    }
}

impl Pass for Listing {
    type State = State;

    fn read(&mut self, states: &mut Vec<State>, stretch: Stretch<'_>) -> Result<()> {
        for state in std::mem::take(states) {
            if let Some((also, _)) = stretch.also {
                self.read_text(state.clone(), also, stretch, states);
            }
            self.read_text(state, stretch.text, stretch, states);
        }
        if stretch.also.is_some() { self.merge(states) } else { Ok(()) }
    }

    fn take(&mut self, states: &mut Vec<State>, branch: Branch<'_>) {
        let chance = branch.probability.to_float().to_f64();
        for State { weight, .. } in states {
            *weight = if *weight == 1.0 { chance } else { (*weight * chance * ROUND_UP).min(1.0) };
        }
    }

    fn merge(&mut self, states: &mut Vec<State>) -> Result<()> {
        let open = states.len();
        states.retain_mut(|state| {
            if open <= FEW_OPEN || (open <= MOST_OPEN && state.weight >= LEAST_SPELLED) {
                return true;
            }
            let goes_on = !matches!(state.at, At::Joining(..));
            match std::mem::replace(&mut state.at, At::Passing) {
                At::Spelling(stem) | At::Joining(stem, _) => {
                    self.found.push((stem, true, state.weight));
                }
                other => state.at = other,
            }
            goes_on
        });
        states.sort_unstable_by(|a, b| (a.held, &a.at).cmp(&(b.held, &b.at)));
        states.dedup_by(|other, kept| {
            let is_same = (other.held, &other.at) == (kept.held, &kept.at);
            if is_same {
                kept.weight = sum(kept.weight, other.weight);
            }
            is_same
        });
        Ok(())
    }
}
