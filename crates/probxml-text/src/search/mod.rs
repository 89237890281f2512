//! Exact search in a transcript.
//!
//! The queries become a nondeterministic [automaton] that reads text. A [walk] takes it through
//! all readings of the uncertain text at once, and three passes differ only in what they carry:
//!
//! 1. [candidates] carries the places where a match may have begun, for all queries together.
//! 2. [probability] carries the probability of each set of the automaton's threads, for one query
//!    and only from its candidates on.
//! 3. [example] carries the most ordinary world with a match, to show a hit in its context.
//!
//! To [count] the hits of one world, another pass carries the threads of all places together.

mod automaton;
mod candidates;
mod count;
mod example;
mod explain;
mod find;
mod follow;
mod hit;
mod number;
mod options;
mod pairs;
mod pattern;
mod probability;
mod symbols;
mod terms;
mod vocabulary;
mod walk;

pub use count::{CountBy, CountTransition, CountedHits, HitCount};
pub use explain::{HitChoice, HitExplanation, HitReading};
pub use find::Search;
pub use hit::Hit;
pub use options::SearchOptions;
pub use pairs::WordPair;
pub use vocabulary::{Spelling, Vocabulary, WordTest};
