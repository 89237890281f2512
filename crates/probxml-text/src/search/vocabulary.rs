//! The words that a search can find in a transcript, for a dictionary of many documents.
//!
//! A word with uncertain letters has exponentially many spellings. So a [walk](super::walk) spells
//! out only the likely ones. Where it gives one up, it lists the letters so far as a *stem*, which
//! stands for every word that begins so. Nothing is lost, and a stem's bound is small.

use super::automaton::Pause;
use super::pairs::{Occurrence, WordPair, pairs};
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

/// What a search can find in a transcript.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vocabulary {
    /// Its words, and then its stems. A query has a hit only if each of its terms
    /// [allows](WordTest::allows) one of them. No hit is more probable than the sum of the bounds
    /// of those that the first term allows.
    pub spellings: Vec<Spelling>,
    /// A phrase without gaps has a hit only if each two words in a row are among these. `None` if
    /// the text is too uncertain for such a list.
    pub pairs: Option<Vec<WordPair>>,
}

impl Transcript {
    /// What a search can find in it.
    #[doc(hidden)]
    pub fn vocabulary(&self) -> Result<Vocabulary> {
        let mut pass =
            Listing { last_begun: vec![(0, 0); self.places.len()], ..Listing::default() };
        let mut states = vec![State { held: Held::default(), at: At::Between, weight: 1.0 }];
        for place in 0..self.places.len() {
            probxml_model::interrupt::checkpoint();
            pass.place = place;
            walk_place(self, place, &mut pass, &mut states)?;
        }
        let Listing { mut found, last_begun, .. } = pass;
        found.sort_unstable_by(|a, b| (a.is_stem, &a.word).cmp(&(b.is_stem, &b.word)));
        let (mut spellings, mut occurrences) = (Vec::<Spelling>::new(), Vec::new());
        for ways in found.chunk_by_mut(|a, b| (a.is_stem, &a.word) == (b.is_stem, &b.word)) {
            let bound = ways.iter().map(|way| way.weight).reduce(sum).unwrap_or(0.0);
            let (letters, is_stem) = (std::mem::take(&mut ways[0].word.letters), ways[0].is_stem);
            match spellings.last_mut() {
                Some(last) if (last.is_stem, &last.letters) == (is_stem, &letters) => {
                    last.bound = last.bound.max(bound);
                }
                _ => spellings.push(Spelling { letters, is_stem, bound }),
            }
            let next_from = |way: &Found| way.end + usize::from(last_begun[way.end] < way.time);
            occurrences.push(Occurrence {
                spelling: spellings.len() - 1,
                place: ways[0].word.place,
                bound,
                next_from: ways.iter().map(next_from).min().unwrap_or(0),
                last_end: ways.iter().map(|way| way.end).max().unwrap_or(0),
            });
        }
        let has_stems = spellings.last().is_some_and(|last| last.is_stem);
        let pairs = if has_stems { None } else { pairs(self, occurrences) };
        Ok(Vocabulary { spellings, pairs })
    }
}

pub(super) fn sum(a: f64, b: f64) -> f64 {
    ((a + b) * ROUND_UP).min(1.0)
}

/// Some letters, and the place in which they begin.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Begun {
    letters: String,
    place: usize,
}

/// One way to spell a word or stem.
struct Found {
    word: Begun,
    is_stem: bool,
    weight: f64,
    /// The place and the [time](Listing::time) at which it ends.
    end: usize,
    time: Time,
}

type Time = (usize, usize);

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
    /// The number of the stretch of text, and of the symbol in it. It rises along the text of every
    /// world, and is the same for all the states that read one symbol.
    time: Time,
    /// For each place, the last time at which a word began in it.
    last_begun: Vec<Time>,
    speller: Speller,
    found: Vec<Found>,
}

impl Listing {
    fn list(&mut self, word: Begun, is_stem: bool, weight: f64) {
        self.found.push(Found { word, is_stem, weight, end: self.place, time: self.time });
    }

    /// Where a symbol takes a state, and the state that it forks at a hyphen.
    fn step(&mut self, at: At, weight: f64, symbol: Symbol, is_aside: bool) -> [Option<At>; 2] {
        let (mut word, is_joined) = match (at, symbol) {
            (At::Between, Symbol::Letter(_)) => {
                self.last_begun[self.place] = self.time;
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
                self.list(word, true, weight);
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
        self.list(word, false, weight);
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
            self.time.1 = read;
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
        self.time.0 += 1;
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
                At::Spelling(stem) | At::Joining(stem, _) => self.list(stem, true, state.weight),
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
