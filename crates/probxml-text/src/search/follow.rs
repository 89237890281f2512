//! A pass that follows each thread on its own, with a *trace* of how it got there.
//!
//! That tells what can match in some world, though not how probable it is.

use super::automaton::{Automaton, Step, Thread};
use super::symbols::{Held, Speller};
use super::walk::{Branch, Budget, Pass, Stretch};
use crate::error::Result;

/// What to remember about a thread. An offset counts bytes from the start of the current text.
pub(super) trait Tracer {
    type Trace: Copy;

    /// The trace of an attempt that the scout starts, if attempts may start here.
    fn begin(&self, scout: &Self::Trace, offset: isize) -> Option<Self::Trace>;
    /// The thread has matched the queries of a junction, up to `offset`.
    fn matched(&mut self, trace: &Self::Trace, junction: u32, offset: isize);
    /// Two ways have led to the same thread.
    fn join(trace: &mut Self::Trace, other: &Self::Trace);
    /// The thread takes a reading.
    fn take(&mut self, _: &mut Self::Trace, _: Branch<'_>) {}
    /// The thread takes the second spelling of a piece.
    fn respell(&mut self, _: &mut Self::Trace, _piece: usize) {}
    /// The thread has read a text of this many bytes.
    fn advance(_: &mut Self::Trace, _bytes: usize) {}
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Traced<T> {
    held: Held,
    pub(super) thread: Thread,
    pub(super) trace: T,
}

impl<T> Traced<T> {
    pub(super) fn scout(trace: T) -> Self {
        Traced { held: Held::default(), thread: Thread::SCOUT, trace }
    }
}

pub(super) struct Follower<'a, T: Tracer> {
    automaton: &'a Automaton,
    pub(super) tracer: T,
    budget: Budget,
    speller: Speller,
    /// Lists that are reused from text to text.
    current: Vec<Traced<T::Trace>>,
    next: Vec<Traced<T::Trace>>,
    done: Vec<Traced<T::Trace>>,
}

impl<'a, T: Tracer> Follower<'a, T> {
    pub(super) fn new(automaton: &'a Automaton, tracer: T, budget: Budget) -> Self {
        let (current, next, done) = (Vec::new(), Vec::new(), Vec::new());
        Follower { automaton, tracer, budget, speller: Speller::default(), current, next, done }
    }

    /// Moves the threads in `current`, which all hold `held`, through a text and on to `done`.
    fn read_text(&mut self, held: Held, text: &str, stretch: Stretch<'_>) -> Result<()> {
        let Follower { automaton, tracer, budget, speller, current, next, done } = self;
        let held = speller.spell(held, text, stretch.holds);
        for &(symbol, offset) in &speller.symbols {
            budget.spend(current.len(), 1)?;
            let before = current.len();
            for Traced { thread, trace, .. } in current.drain(..) {
                automaton.step(thread, symbol, stretch.is_aside, |step| match step {
                    Step::Goes(thread) => next.push(Traced { held, thread, trace }),
                    Step::Begins(thread) => {
                        let begun = tracer.begin(&trace, offset);
                        next.extend(begun.map(|trace| Traced { held, thread, trace }));
                    }
                    Step::Matches(junction) => tracer.matched(&trace, junction, offset),
                });
            }
            std::mem::swap(current, next);
            if current.len() > before.max(2) {
                merge::<T>(current);
            }
        }
        done.extend(current.drain(..).map(|mut state| {
            T::advance(&mut state.trace, text.len());
            Traced { held, ..state }
        }));
        Ok(())
    }
}

impl<T: Tracer> Pass for Follower<'_, T> {
    type State = Traced<T::Trace>;

    fn read(&mut self, states: &mut Vec<Self::State>, stretch: Stretch<'_>) -> Result<()> {
        for group in states.chunk_by(|a, b| a.held == b.held) {
            self.current.extend_from_slice(group);
            self.read_text(group[0].held, stretch.text, stretch)?;
            if let Some((also, piece)) = stretch.also {
                self.current.extend_from_slice(group);
                self.current.iter_mut().for_each(|s| self.tracer.respell(&mut s.trace, piece));
                self.read_text(group[0].held, also, stretch)?;
            }
        }
        states.clear();
        states.append(&mut self.done);
        if stretch.also.is_some() { self.merge(states) } else { Ok(()) }
    }

    fn take(&mut self, states: &mut Vec<Self::State>, branch: Branch<'_>) {
        states.iter_mut().for_each(|state| self.tracer.take(&mut state.trace, branch));
    }

    fn merge(&mut self, states: &mut Vec<Self::State>) -> Result<()> {
        let before = states.len();
        merge::<T>(states);
        self.budget.spend(states.len(), before / states.len().max(1))
    }
}

fn merge<T: Tracer>(states: &mut Vec<Traced<T::Trace>>) {
    states.sort_by_key(|state| (state.held, state.thread));
    states.dedup_by(|other, kept| {
        let is_same = (other.held, other.thread) == (kept.held, kept.thread);
        if is_same {
            T::join(&mut kept.trace, &other.trace);
        }
        is_same
    });
}
