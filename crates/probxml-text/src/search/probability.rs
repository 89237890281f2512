//! The probability that a match of one query begins in a place.
//!
//! In one world, the text so far leaves a set of threads alive. So carry the probability of each
//! such set through the text, let attempts begin only in the place, and add up what flows into a
//! match. A world counts once however many matches it has, since it leaves at its first.
//!
//! Attempts from many places may run on through the same text, as when a phrase is searched among
//! words that may all be empty. To stay linear, each set of threads that is alive between two places
//! becomes one node of a graph, whichever place it began in. An edge is the probability of getting
//! from a node to one after the next place. Summing the graph from its end gives all results.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::automaton::{Automaton, Step, Thread, Threads, tidy};
use super::number::{Number, add};
use super::symbols::{Held, Speller, Symbol};
use super::walk::{Branch, Budget, Pass, Stretch, lead_in, walk_place};
use crate::error::{Result, TextError};
use crate::transcript::Transcript;

/// The most machine words that the numerator or denominator of an exact result may have.
const MOST_WORDS: usize = 256;

#[derive(Clone, Debug)]
pub(super) struct State<N> {
    held: Held,
    threads: Threads,
    probability: N,
}

struct Node<N> {
    /// The probability of a match in the next place; after summing, of one in any later place.
    matches: Option<N>,
    edges: SmallVec<[(usize, N); 1]>,
}

pub(super) struct Calculator<'a, N> {
    transcript: &'a Transcript,
    automaton: &'a Automaton,
    budget: Budget,
    speller: Speller,
    may_begin: bool,
    matches: Option<N>,
    /// A choice and the reading that it is taken to have.
    pub(super) settled: Option<(usize, usize)>,
    /// The places that the last call has read, if it was given one.
    pub(super) reach: Range<usize>,
}

impl<'a, N: Number> Calculator<'a, N> {
    pub(super) fn new(transcript: &'a Transcript, automaton: &'a Automaton) -> Self {
        Calculator {
            transcript,
            automaton,
            budget: Budget::new(transcript, 1),
            speller: Speller::default(),
            may_begin: false,
            matches: None,
            settled: None,
            reach: 0..0,
        }
    }

    /// For each of the ascending `starts`, the probability that a match begins there, or `None` if
    /// no readings spell one.
    pub(super) fn probabilities(&mut self, starts: &[usize]) -> Result<Vec<Option<N>>> {
        let (mut nodes, mut start_nodes) = (Vec::<Node<N>>::new(), Vec::new());
        // The sets of threads that are alive before `place`, each with its node.
        let mut alive: Vec<(Threads, usize)> = Vec::new();
        let (mut place, mut states) = (0, Vec::new());
        let mut arrivals: Vec<(Threads, usize, N)> = Vec::new();
        loop {
            let next_start = starts.get(start_nodes.len()).copied();
            place = match next_start {
                Some(start) if alive.is_empty() => start,
                _ if alive.is_empty() || place == self.transcript.places.len() => break,
                _ => place,
            };
            if next_start == Some(place) {
                start_nodes.push(nodes.len());
                alive.push((Threads::new(), nodes.len()));
                nodes.push(Node { matches: None, edges: SmallVec::new() });
            }
            for (threads, node) in alive.drain(..) {
                probxml_model::interrupt::checkpoint();
                nodes[node].matches = self.cross(place, threads, &mut states)?;
                arrivals.extend(states.drain(..).map(|s| (s.threads, node, s.probability)));
            }
            arrivals.sort_by(|a, b| a.0.cmp(&b.0));
            for (threads, from, probability) in arrivals.drain(..) {
                if alive.last().is_none_or(|(last, _)| *last != threads) {
                    alive.push((threads, nodes.len()));
                    nodes.push(Node { matches: None, edges: SmallVec::new() });
                }
                let to = nodes.len() - 1;
                nodes[from].edges.push((to, probability));
            }
            place += 1;
            self.reach.end = place;
        }
        for from in (0..nodes.len()).rev() {
            for (to, probability) in std::mem::take(&mut nodes[from].edges) {
                if let Some(later) = nodes[to].matches.as_ref().map(|m| m.times(&probability)) {
                    self.pay_for(&later)?;
                    add(&mut nodes[from].matches, later);
                }
            }
        }
        Ok(start_nodes.into_iter().map(|node| nodes[node].matches.take()).collect())
    }

    /// Takes a set of threads through a place, or with no threads, the attempts that begin in it.
    /// Returns the probability of a match there, and leaves in `states` what goes on.
    fn cross(
        &mut self,
        place: usize,
        threads: Threads,
        states: &mut Vec<State<N>>,
    ) -> Result<Option<N>> {
        let (transcript, is_start) = (self.transcript, threads.is_empty());
        let threads = if is_start { smallvec![Thread::SCOUT] } else { threads };
        states.push(State { held: Held::default(), threads, probability: N::one() });
        if is_start {
            self.reach.start = lead_in(transcript, place);
            (self.reach.start..place)
                .try_for_each(|early| walk_place(transcript, early, self, states))?;
        }
        self.may_begin = is_start;
        walk_place(transcript, place, self, states)?;
        self.may_begin = false;
        states.retain_mut(|state| {
            state.threads.retain(|thread| !thread.is_scout());
            !state.threads.is_empty()
        });
        Ok(self.matches.take())
    }

    /// Takes the threads through the symbols that were just spelled. Returns whether one matched.
    fn advance(&mut self, threads: &mut Threads, is_aside: bool) -> Result<bool> {
        let (mut next, mut has_matched) = (Threads::new(), false);
        for &(symbol, _) in &self.speller.symbols {
            self.budget.spend(threads.len(), 1)?;
            for &thread in threads.iter() {
                self.automaton.step(thread, symbol, is_aside, |step| match step {
                    Step::Begins(_) if !self.may_begin => {}
                    Step::Goes(thread) | Step::Begins(thread) => next.push(thread),
                    Step::Matches(_) => has_matched = true,
                });
            }
            std::mem::swap(threads, &mut next);
            next.clear();
            if !matches!(symbol, Symbol::Letter(_)) || threads.len() > 8 {
                tidy(threads);
            }
            if has_matched || threads.is_empty() {
                break;
            }
        }
        Ok(has_matched)
    }

    /// Exact arithmetic takes time quadratic in the length of its numbers.
    #[inline]
    fn pay_for(&mut self, number: &N) -> Result<()> {
        match number.words() {
            0..=1 => Ok(()),
            words if words <= MOST_WORDS => self.budget.spend(1, words * words / 64),
            _ => Err(TextError::Limit(format!(
                "limit on the size of an exact number reached: a fraction has more than {} bits; \
                 search with floats, which do not underflow",
                64 * MOST_WORDS
            ))),
        }
    }
}

impl<N: Number> Pass for Calculator<'_, N> {
    type State = State<N>;

    fn read(&mut self, states: &mut Vec<State<N>>, stretch: Stretch<'_>) -> Result<()> {
        // What the speller was last given to go before the text, and what it held back after it.
        let mut spelled: Option<(Held, Held)> = None;
        for state in states.iter_mut() {
            let (mut respelled, mut has_matched) = (Threads::new(), false);
            if let Some((also, _)) = stretch.also {
                respelled = state.threads.clone();
                self.speller.spell(state.held, also, false);
                (has_matched, spelled) = (self.advance(&mut respelled, stretch.is_aside)?, None);
            }
            let before = state.held;
            state.held = match spelled {
                Some((known, after)) if known == before => after,
                _ => self.speller.spell(before, stretch.text, stretch.holds),
            };
            spelled = Some((before, state.held));
            if has_matched || self.advance(&mut state.threads, stretch.is_aside)? {
                add(&mut self.matches, state.probability.clone());
                state.threads.clear();
            } else {
                state.threads.extend(respelled);
                tidy(&mut state.threads);
            }
        }
        states.retain(|state| !state.threads.is_empty());
        Ok(())
    }

    fn take(&mut self, states: &mut Vec<State<N>>, branch: Branch<'_>) {
        match self.settled {
            Some(settled) if settled == (branch.choice, branch.reading) => {}
            Some((choice, _)) if choice == branch.choice => states.clear(),
            _ => {
                let factor = N::of(branch.probability);
                states.iter_mut().for_each(|s| s.probability = s.probability.times(&factor));
            }
        }
    }

    fn merge(&mut self, states: &mut Vec<State<N>>) -> Result<()> {
        self.budget.spend(1, states.len())?;
        states.sort_by(|a, b| (a.held, &a.threads).cmp(&(b.held, &b.threads)));
        states.dedup_by(|other, kept| {
            let is_same = other.held == kept.held && other.threads == kept.threads;
            if is_same {
                kept.probability = kept.probability.plus(&other.probability);
            }
            is_same
        });
        self.budget.spend(states.len(), 0)?;
        states.iter().try_for_each(|state| self.pay_for(&state.probability))
    }
}
