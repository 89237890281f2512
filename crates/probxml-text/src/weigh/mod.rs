//! From what a recogniser says about a word to the word's choices and their probabilities.
//!
//! The readers of the formats only collect [evidence](Evidence). All that is assumed about it is
//! assumed here, so this is where another model of a recogniser's errors plugs in.

mod evidence;
mod shares;
mod tesseract;
mod word;

pub(crate) use evidence::{Candidate, Evidence, LetterScores, Unscored};
pub(crate) use shares::{Weigher, choose};
pub(crate) use word::other_than;
