//! How many hits there are in one world, as a Markov chain over the places.
//!
//! Hits depend on each other where their matches can share a word: of two overlapping phrases,
//! both may need one reading, or each another. So the [probability](super::probability) pass is
//! repeated for all places at once. A state has one set of threads for each earlier place whose
//! attempts are still open, and a set adds 1 to the count when it first matches.

use std::ops::Range;

use probxml_model::Probability;
use smallvec::smallvec;

use super::automaton::{Automaton, Step, Thread, Threads, tidy};
use super::number::Number;
use super::symbols::{Held, Speller};
use super::walk::{Branch, Budget, Pass, Stretch, lead_in, walk_place};
use crate::error::Result;
use crate::transcript::Transcript;

/// The stretches of a transcript in which hits are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CountBy {
    /// All of it.
    Transcript,
    /// Each page, also one without text.
    Page,
    /// Each line.
    Line,
}

/// The hits of one query that begin in one stretch of a transcript.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HitCount {
    /// An index into [`Search::queries`](crate::Search::queries).
    pub query: usize,
    /// The number of the page, unless the stretch is the whole transcript.
    pub page: Option<usize>,
    /// For a line, the path and the id of its source element.
    pub line: Option<(String, String)>,
    /// How their number is distributed.
    pub hits: CountedHits,
}

/// What is known of a number of hits.
#[derive(Clone, Debug)]
pub enum CountedHits {
    /// It is the sum along a Markov chain that starts in state 0. Each step lists its transitions.
    Chain(Vec<Vec<CountTransition>>),
    /// Too many matches overlap for that. These are the probabilities of the single hits, whose sum
    /// is the mean.
    Marginals(Vec<Probability>),
}

/// One way to get from a state of the chain to one at the next step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CountTransition {
    /// The state before, numbered from 0 at each step.
    pub from: usize,
    /// The state after.
    pub to: usize,
    /// How many hits this makes certain.
    pub hits: u64,
    /// Its probability, given the state before.
    pub probability: Probability,
}

/// Each stretch, with its page, the index of its line if it is one, and its places.
pub(super) fn stretches(
    transcript: &Transcript,
    by: CountBy,
) -> Vec<(Option<usize>, Option<usize>, Range<usize>)> {
    let Transcript { pages, lines, places, .. } = transcript;
    let start_of = |page: usize| {
        let first = lines.get(lines.partition_point(|line| line.page < page));
        first.map_or(places.len(), |line| line.places.start)
    };
    match by {
        CountBy::Transcript => vec![(None, None, 0..places.len())],
        CountBy::Page => (pages.iter().enumerate())
            .map(|(index, page)| (Some(page.number), None, start_of(index)..start_of(index + 1)))
            .collect(),
        CountBy::Line => (lines.iter().enumerate())
            .map(|(index, line)| (Some(pages[line.page].number), Some(index), line.places.clone()))
            .collect(),
    }
}

/// All that the text so far means for what follows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Attempts {
    held: Held,
    /// The scout, and the attempts that began in this place.
    own: Threads,
    has_matched: bool,
    /// The open attempts of each earlier place.
    earlier: Vec<Threads>,
}

#[derive(Clone, Debug)]
pub(super) struct State<N> {
    attempts: Attempts,
    hits: u64,
    probability: N,
}

pub(super) struct Counter<'a, N> {
    transcript: &'a Transcript,
    automaton: &'a Automaton,
    budget: Budget,
    speller: Speller,
    may_begin: bool,
    number: std::marker::PhantomData<N>,
}

impl<'a, N: Number> Counter<'a, N> {
    pub(super) fn new(transcript: &'a Transcript, automaton: &'a Automaton) -> Self {
        let (budget, speller, number) =
            (Budget::new(transcript, 100), Speller::default(), std::marker::PhantomData);
        Counter { transcript, automaton, budget, speller, may_begin: false, number }
    }

    /// The chain that counts the places among `starts`, which ascend, in which a match begins.
    pub(super) fn chain(&mut self, mut starts: &[usize]) -> Result<Vec<Vec<CountTransition>>> {
        let (transcript, mut steps) = (self.transcript, Vec::new());
        while let Some(&first) = starts.first() {
            let (held, own, earlier) = (Held::default(), smallvec![Thread::SCOUT], Vec::new());
            let mut alive = vec![Attempts { held, own, has_matched: false, earlier }];
            for place in lead_in(transcript, first)..transcript.places.len() {
                self.may_begin = starts.first() == Some(&place);
                starts = &starts[usize::from(self.may_begin)..];
                let mut step = self.cross(place, &mut alive)?;
                // Nothing read so far matters to the next start, so all states are alike.
                let is_over = alive.iter().all(|attempts| attempts.earlier.is_empty())
                    && starts.first().is_none_or(|&next| lead_in(transcript, next) > place);
                step.iter_mut().filter(|_| is_over).for_each(|transition| transition.to = 0);
                steps.push(step);
                if is_over {
                    break;
                }
            }
        }
        Ok(steps)
    }

    /// Takes each state through a place, and replaces them by the states after it.
    fn cross(&mut self, place: usize, alive: &mut Vec<Attempts>) -> Result<Vec<CountTransition>> {
        probxml_model::interrupt::checkpoint();
        let mut arrivals = Vec::new();
        for (from, attempts) in alive.drain(..).enumerate() {
            let mut states = vec![State { attempts, hits: 0, probability: N::one() }];
            walk_place(self.transcript, place, self, &mut states)?;
            for Attempts { own, has_matched, earlier, .. } in
                states.iter_mut().map(|s| &mut s.attempts)
            {
                let begun: Threads = own.iter().copied().filter(|t| !t.is_scout()).collect();
                earlier.extend((!begun.is_empty()).then_some(begun));
                earlier.sort_unstable();
                own.retain(|thread| thread.is_scout());
                *has_matched = false;
            }
            self.merge(&mut states)?;
            arrivals.extend(states.into_iter().map(|state| (from, state)));
        }
        // A transition is kept until the end, so it costs more than a step of a thread.
        self.budget.spend(arrivals.len(), 20)?;
        arrivals.sort_by(|a, b| a.1.attempts.cmp(&b.1.attempts));
        let transitions =
            arrivals.into_iter().map(|(from, State { attempts, hits, probability })| {
                if alive.last() != Some(&attempts) {
                    alive.push(attempts);
                }
                CountTransition { from, to: alive.len() - 1, hits, probability: probability.into() }
            });
        Ok(transitions.collect())
    }

    /// Takes the attempts through a text. Returns for each set of threads, the own one last, what is
    /// left of it and whether it matched.
    fn advance(
        &mut self,
        attempts: &Attempts,
        text: &str,
        stretch: Stretch<'_>,
    ) -> Result<(Held, Vec<(Threads, bool)>)> {
        let held = self.speller.spell(attempts.held, text, stretch.holds);
        let mut sets = Vec::with_capacity(attempts.earlier.len() + 1);
        for threads in attempts.earlier.iter().chain([&attempts.own]) {
            let (mut threads, mut has_matched) = (threads.clone(), false);
            for &(symbol, _) in &self.speller.symbols {
                self.budget.spend(threads.len(), 1)?;
                for thread in std::mem::take(&mut threads) {
                    self.automaton.step(thread, symbol, stretch.is_aside, |step| match step {
                        Step::Begins(_) if !self.may_begin => {}
                        Step::Goes(thread) | Step::Begins(thread) => threads.push(thread),
                        Step::Matches(_) => has_matched = true,
                    });
                }
                tidy(&mut threads);
            }
            sets.push((threads, has_matched));
        }
        Ok((held, sets))
    }
}

impl<N: Number> Pass for Counter<'_, N> {
    type State = State<N>;

    fn read(&mut self, states: &mut Vec<State<N>>, stretch: Stretch<'_>) -> Result<()> {
        for State { attempts, hits, .. } in states {
            let (held, mut sets) = self.advance(attempts, stretch.text, stretch)?;
            if let Some((also, _)) = stretch.also {
                for (set, other) in sets.iter_mut().zip(self.advance(attempts, also, stretch)?.1) {
                    set.0.extend(other.0);
                    set.1 |= other.1;
                    tidy(&mut set.0);
                }
            }
            let (mut own, own_matches) = sets.pop().expect("the own set is always there");
            *hits += sets.iter().filter(|set| set.1).count() as u64;
            *hits += u64::from(own_matches && !attempts.has_matched);
            let has_matched = attempts.has_matched || own_matches;
            own.retain(|thread| !has_matched || thread.is_scout());
            let open =
                sets.into_iter().filter(|(threads, matches)| !matches && !threads.is_empty());
            let mut earlier: Vec<Threads> = open.map(|set| set.0).collect();
            earlier.sort_unstable();
            *attempts = Attempts { held, own, has_matched, earlier };
        }
        Ok(())
    }

    fn take(&mut self, states: &mut Vec<State<N>>, branch: Branch<'_>) {
        if branch.probability.is_zero() {
            states.clear();
        }
        let factor = N::of(branch.probability);
        states.iter_mut().for_each(|state| state.probability = state.probability.times(&factor));
    }

    fn merge(&mut self, states: &mut Vec<State<N>>) -> Result<()> {
        states.sort_by(|a, b| (&a.attempts, a.hits).cmp(&(&b.attempts, b.hits)));
        states.dedup_by(|other, kept| {
            let is_same = (&other.attempts, other.hits) == (&kept.attempts, kept.hits);
            if is_same {
                kept.probability = kept.probability.plus(&other.probability);
            }
            is_same
        });
        let words = states.iter().map(|state| state.probability.words()).max().unwrap_or(0);
        self.budget.spend(states.len(), 1 + words * words / 64)
    }
}
