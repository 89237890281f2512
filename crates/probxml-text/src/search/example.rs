//! One world in which a hit's match is there, to show its text and its boxes.
//!
//! It is the world that departs least from the recogniser's own text. Each other reading has a cost
//! that is higher the less probable it is, and of two ways to a thread the cheaper is kept.

use std::ops::Range;

use super::automaton::Automaton;
use super::follow::{Follower, Traced, Tracer};
use super::walk::{Branch, Budget, lead_in, walk_place};
use crate::error::Result;
use crate::letters::OTHER;
use crate::transcript::{Piece, Transcript};

/// The cost of a reading of probability 0, and of one that is unknown and so shows nothing.
const IMPOSSIBLE: f64 = 1e3;
const UNKNOWN: f64 = 1e6;

/// The text of some places in one world, with a match in it.
pub(super) struct Example {
    pub(super) text: String,
    pub(super) matched: Range<usize>,
    /// The places that `text` has.
    pub(super) places: Range<usize>,
    /// The last place that the match reaches.
    pub(super) last_place: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Way {
    cost: f64,
    /// The last departure from the recogniser's text, as an index into [`Cheapest::departures`].
    departure: Option<usize>,
    /// The bytes read so far, and where among them the attempt began.
    length: usize,
    start: usize,
}

struct Cheapest<'t> {
    transcript: &'t Transcript,
    may_begin: bool,
    /// Each is a piece that was taken, and the departure before it.
    departures: Vec<(usize, Option<usize>)>,
    /// The cheapest match so far, and where it ends.
    best: Option<(Way, usize)>,
}

impl Cheapest<'_> {
    fn depart(&mut self, way: &mut Way, piece: usize, cost: f64) {
        self.departures.push((piece, way.departure));
        way.departure = Some(self.departures.len() - 1);
        way.cost += cost;
    }

    fn can_win(&self, way: &Way) -> bool {
        self.best.is_none_or(|(best, _)| way.cost < best.cost)
    }
}

impl Tracer for Cheapest<'_> {
    type Trace = Way;

    fn begin(&self, scout: &Way, offset: isize) -> Option<Way> {
        self.may_begin.then(|| Way { start: scout.length.saturating_add_signed(offset), ..*scout })
    }

    fn matched(&mut self, way: &Way, _: u32, offset: isize) {
        if self.can_win(way) {
            self.best = Some((*way, way.length.saturating_add_signed(offset)));
        }
    }

    fn join(way: &mut Way, other: &Way) {
        if other.cost < way.cost {
            *way = *other;
        }
    }

    fn take(&mut self, way: &mut Way, Branch { choice, reading, probability }: Branch<'_>) {
        if reading == choice + 1 {
            return;
        }
        let transcript = self.transcript;
        let cost = match transcript.pieces[transcript.inside(reading)] {
            [Piece::Text(text)] if transcript.string(text).starts_with(OTHER) => UNKNOWN,
            _ if probability.is_zero() => IMPOSSIBLE,
            _ => 1.0 - probability.to_float().log10(),
        };
        self.depart(way, reading, cost);
    }

    fn respell(&mut self, way: &mut Way, piece: usize) {
        self.depart(way, piece, 1.0);
    }

    fn advance(way: &mut Way, bytes: usize) {
        way.length += bytes;
    }
}

/// Finds examples of one query's matches.
pub(super) struct Examples<'a> {
    follower: Follower<'a, Cheapest<'a>>,
    states: Vec<Traced<Way>>,
}

impl<'a> Examples<'a> {
    pub(super) fn new(transcript: &'a Transcript, automaton: &'a Automaton) -> Self {
        let tracer = Cheapest { transcript, may_begin: false, departures: Vec::new(), best: None };
        let follower = Follower::new(automaton, tracer, Budget::new(transcript, 1));
        Examples { follower, states: Vec::new() }
    }

    /// An example of a match that begins in `start`, if any readings spell one.
    pub(super) fn at(&mut self, start: usize) -> Result<Option<Example>> {
        let Examples { follower, states } = self;
        let transcript = follower.tracer.transcript;
        let first = lead_in(transcript, start);
        let mut places = first..first;
        states.clear();
        states.push(Traced::scout(Way::default()));
        follower.tracer.departures.clear();
        while !states.is_empty() && places.end < transcript.places.len() {
            follower.tracer.may_begin = places.end == start;
            walk_place(transcript, places.end, follower, states)?;
            if places.end >= start {
                states.retain(|s| !s.thread.is_scout() && follower.tracer.can_win(&s.trace));
            }
            places.end += 1;
        }
        let Some((way, end)) = follower.tracer.best.take() else { return Ok(None) };
        let departures = &follower.tracer.departures;
        let chain = std::iter::successors(way.departure, |&index| departures[index].1);
        let mut taken: Vec<usize> = chain.map(|index| departures[index].0).collect();
        taken.sort_unstable();
        let (mut text, mut next) = (String::new(), first);
        while text.len() < end {
            transcript.push_text(transcript.places[next].pieces.clone(), &taken, &mut text);
            text.push_str(transcript.separator(next));
            next += 1;
        }
        Ok(Some(Example {
            text,
            matched: way.start..end,
            places: first..next,
            last_place: next - 1,
        }))
    }
}
