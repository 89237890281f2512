//! Which word may follow which, so that a dictionary can tell where a phrase can be.
//!
//! A word that ends in some place is followed by one that begins there, or later up to the next
//! place that has a letter in every world. All words that begin in that stretch are paired with it.

use std::ops::Range;

use crate::letters::is_in_word;
use crate::transcript::{Piece, Transcript};

/// With more pairs than this for each place, none are listed: they would rule out little.
const MOST_FOR_EACH_PLACE: usize = 8;
const MOST_BESIDES: usize = 256;

/// Two words of a [`Vocabulary`](super::Vocabulary), of which the second may directly follow the first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WordPair {
    /// The indexes of their spellings.
    pub words: [usize; 2],
    /// At least the probability that this phrase begins in any one place.
    pub bound: f64,
}

/// A spelling that may begin in one place.
pub(super) struct Occurrence {
    pub(super) spelling: usize,
    pub(super) place: usize,
    pub(super) bound: f64,
    /// The first place in which the next word may begin, and the last in which this one may end.
    pub(super) next_from: usize,
    pub(super) last_end: usize,
}

/// Each pair once, in order. `None` if there are too many.
pub(super) fn pairs(transcript: &Transcript, mut all: Vec<Occurrence>) -> Option<Vec<WordPair>> {
    all.sort_unstable_by_key(|own| own.place);
    let places = &transcript.places;
    // For each place, the end of the stretch in which a word must begin if none has yet.
    let mut stretch_ends = vec![places.len(); places.len() + 1];
    for (index, place) in places.iter().enumerate().rev() {
        let is_sure = surely_has_letter(transcript, place.pieces.clone());
        stretch_ends[index] = if is_sure { index + 1 } else { stretch_ends[index + 1] };
    }
    let from = |place| all.partition_point(|own| own.place < place);
    let (mut pairs, mut next) = (Vec::new(), Vec::new());
    let mut left = MOST_FOR_EACH_PLACE * places.len() + MOST_BESIDES;
    for first in &all {
        probxml_model::interrupt::checkpoint();
        let followers = &all[from(first.next_from)..from(stretch_ends[first.last_end + 1])];
        left = left.checked_sub(followers.len())?;
        next.clear();
        next.extend(followers.iter().map(|own| (own.spelling, own.bound)));
        next.sort_unstable_by_key(|own| own.0);
        pairs.extend(next.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let second = same.iter().map(|own| own.1).reduce(super::vocabulary::sum);
            let bound = second.map_or(first.bound, |second| second.min(first.bound));
            WordPair { words: [first.spelling, same[0].0], bound }
        }));
    }
    pairs.sort_unstable_by(|a, b| a.words.cmp(&b.words).then(b.bound.total_cmp(&a.bound)));
    pairs.dedup_by_key(|pair| pair.words);
    Some(pairs)
}

fn surely_has_letter(transcript: &Transcript, pieces: Range<usize>) -> bool {
    let has_letter = |text| transcript.string(text).chars().any(|own| is_in_word(own, false));
    transcript.outermost(pieces).any(|piece| match transcript.pieces[piece] {
        Piece::Text(text) => has_letter(text),
        Piece::Spelled { text, also } => has_letter(text) && has_letter(also),
        Piece::Choice { .. } | Piece::Reading { .. } => (transcript.readings(piece))
            .all(|(reading, _)| surely_has_letter(transcript, transcript.inside(reading))),
    })
}
