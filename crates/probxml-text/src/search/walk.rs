//! Taking a list of states through uncertain text, by all its readings at once.
//!
//! At a choice, each reading gets a copy of the states. Afterwards the copies are put together, and
//! equal states merge. So the time is linear in the text, though its worlds are exponentially many.

use std::ops::Range;

use probxml_model::Fraction;

use crate::error::{Result, TextError};
use crate::transcript::{Piece, Transcript};

/// A stretch of certain text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch<'t> {
    pub(super) text: &'t str,
    /// A second spelling, with the index of its piece.
    pub(super) also: Option<(&'t str, usize)>,
    /// Whether its last letter must be [held](super::symbols) back.
    pub(super) holds: bool,
    pub(super) is_aside: bool,
}

/// One reading of a choice, as indexes of pieces.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch<'t> {
    pub(super) choice: usize,
    pub(super) reading: usize,
    pub(super) probability: &'t Fraction,
}

/// What is carried through the text.
pub(super) trait Pass {
    type State: Clone;

    /// Replaces the states by those after the text.
    fn read(&mut self, states: &mut Vec<Self::State>, stretch: Stretch<'_>) -> Result<()>;
    /// Notes in the states that a reading is taken.
    fn take(&mut self, states: &mut Vec<Self::State>, branch: Branch<'_>);
    /// Makes one of states that will behave alike.
    fn merge(&mut self, states: &mut Vec<Self::State>) -> Result<()>;
}

/// Takes the states through a place and the separator after it.
pub(super) fn walk_place<P: Pass>(
    transcript: &Transcript,
    place: usize,
    pass: &mut P,
    states: &mut Vec<P::State>,
) -> Result<()> {
    let own = &transcript.places[place];
    let blank =
        Stretch { text: "", also: None, holds: own.has_loose_marks, is_aside: own.is_aside };
    walk(transcript, own.pieces.clone(), blank, pass, states)?;
    pass.read(states, Stretch { text: transcript.separator(place), holds: false, ..blank })?;
    pass.merge(states)
}

fn walk<P: Pass>(
    transcript: &Transcript,
    pieces: Range<usize>,
    blank: Stretch<'_>,
    pass: &mut P,
    states: &mut Vec<P::State>,
) -> Result<()> {
    let mut next = pieces.start;
    let (mut before, mut copy) = (Vec::new(), Vec::new());
    while next < pieces.end && !states.is_empty() {
        match transcript.pieces[next] {
            Piece::Text(text) => {
                pass.read(states, Stretch { text: transcript.string(text), ..blank })?;
            }
            Piece::Spelled { text, also } => {
                let (text, also) = (transcript.string(text), Some((transcript.string(also), next)));
                pass.read(states, Stretch { text, also, holds: false, ..blank })?;
            }
            Piece::Choice { .. } | Piece::Reading { .. } => {
                std::mem::swap(states, &mut before);
                states.clear();
                for (reading, probability) in transcript.readings(next) {
                    copy.clone_from(&before);
                    pass.take(&mut copy, Branch { choice: next, reading, probability });
                    walk(transcript, transcript.inside(reading), blank, pass, &mut copy)?;
                    states.append(&mut copy);
                }
                pass.merge(states)?;
            }
        }
        next = transcript.end_of(next);
    }
    Ok(())
}

/// The place from which to read, to know whether `place` begins in the middle of a word. That is
/// `place` itself, unless no space is understood before it.
pub(super) fn lead_in(transcript: &Transcript, place: usize) -> usize {
    let mut first = place;
    while first > 0 && transcript.separator(first - 1).is_empty() {
        first -= 1;
        if !may_be_empty(transcript, transcript.places[first].pieces.clone()) {
            break;
        }
    }
    first
}

fn may_be_empty(transcript: &Transcript, pieces: Range<usize>) -> bool {
    transcript.outermost(pieces).all(|piece| match transcript.pieces[piece] {
        Piece::Text(_) => false,
        Piece::Spelled { also, .. } => also.start == also.end,
        Piece::Choice { .. } | Piece::Reading { .. } => (transcript.readings(piece))
            .any(|(reading, _)| may_be_empty(transcript, transcript.inside(reading))),
    })
}

/// The steps that a pass may still take. They grow with the text, so that only a query which keeps
/// very many states alive runs out of them.
#[derive(Debug)]
pub(super) struct Budget(usize);

impl Budget {
    const BASE: usize = 20_000_000;
    const FOR_EACH_CHARACTER: usize = 100;
    const MOST_STATES: usize = 100_000;

    pub(super) fn new(transcript: &Transcript, queries: usize) -> Self {
        let size = transcript.pieces.len() + transcript.strings.len();
        let each = Self::FOR_EACH_CHARACTER + queries;
        Budget(size.saturating_mul(each).saturating_add(Self::BASE))
    }

    /// Pays for taking `states` states through `steps` steps each.
    #[inline]
    pub(super) fn spend(&mut self, states: usize, steps: usize) -> Result<()> {
        let left = self.0.checked_sub(states.saturating_mul(steps));
        self.0 = left.filter(|_| states <= Self::MOST_STATES).ok_or_else(Self::exhausted)?;
        Ok(())
    }

    #[cold]
    fn exhausted() -> TextError {
        let message = "limit on the work of a search reached: too many partial matches are open \
                       at once in this text; use a simpler pattern or a smaller gap";
        TextError::Limit(message.to_owned())
    }
}
