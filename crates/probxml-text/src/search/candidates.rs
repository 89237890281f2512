//! Where a match may begin: one pass over the text for all queries together.
//!
//! A thread remembers only the first and the last place in which it may have begun. That keeps the
//! pass linear, and may name a place too many, which the exact pass then rules out.

use super::automaton::{Automaton, Thread};
use super::follow::{Follower, Traced, Tracer};
use super::walk::{Budget, walk_place};
use crate::error::Result;
use crate::transcript::{Piece, Transcript};

/// The first and the last of some places.
type Between = (usize, usize);

struct Starts {
    place: usize,
    found: Vec<(u32, Between)>,
}

impl Tracer for Starts {
    type Trace = Between;

    fn begin(&self, _: &Between, _: isize) -> Option<Between> {
        Some((self.place, self.place))
    }

    fn matched(&mut self, trace: &Between, junction: u32, _: isize) {
        if self.found.last() != Some(&(junction, *trace)) {
            self.found.push((junction, *trace));
        }
    }

    fn join(trace: &mut Between, other: &Between) {
        *trace = (trace.0.min(other.0), trace.1.max(other.1));
    }
}

/// For each junction of the automaton at which queries can match: the places, ascending, among
/// which are all where such a match begins.
pub(super) fn candidates(
    transcript: &Transcript,
    automaton: &Automaton,
    budget: Budget,
) -> Result<Vec<(u32, Vec<usize>)>> {
    let mut follower = Follower::new(automaton, Starts { place: 0, found: Vec::new() }, budget);
    let mut states = vec![Traced::scout((0, 0))];
    for place in 0..transcript.places.len() {
        let is_idle = matches!(states[..], [only] if only.thread == Thread::SCOUT);
        if !(is_idle && can_skip(transcript, place, automaton)) {
            probxml_model::interrupt::checkpoint();
            follower.tracer.place = place;
            walk_place(transcript, place, &mut follower, &mut states)?;
        }
    }
    let mut found = follower.tracer.found;
    found.sort_unstable();
    let by_junction = found.chunk_by(|a, b| a.0 == b.0).map(|group| {
        let mut places: Vec<usize> = Vec::new();
        for &(_, (first, last)) in group {
            places.extend(places.last().map_or(first, |done| first.max(done + 1))..=last);
        }
        (group[0].0, places)
    });
    Ok(by_junction.collect())
}

/// Most words are a choice between whole readings with which no query begins. This tells so
/// without moving any thread.
#[inline]
fn can_skip(transcript: &Transcript, place: usize, automaton: &Automaton) -> bool {
    let own = &transcript.places[place];
    let mut texts_in_reading = 0;
    let is_harmless = |(index, piece): (usize, &Piece)| match piece {
        Piece::Choice { end } => index == 0 && *end == own.pieces.end,
        Piece::Reading { .. } => {
            texts_in_reading = 0;
            true
        }
        Piece::Text(text) => {
            texts_in_reading += 1;
            texts_in_reading == 1
                && (automaton.cannot_begin_in(&transcript.strings.as_bytes()[text.start..text.end])
                    || !automaton.may_begin_in(transcript.string(*text)))
        }
        Piece::Spelled { .. } => false,
    };
    !own.is_unspaced && transcript.pieces[own.pieces.clone()].iter().enumerate().all(is_harmless)
}
