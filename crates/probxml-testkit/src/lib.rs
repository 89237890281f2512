//! Random documents and brute-force answers for the tests of probxml.
//!
//! Nothing here shares code with the evaluator: answers come from walking every possible world.

mod documents;
mod oracle;
mod queries;
mod sketch;

pub use documents::{Shape, random_document};
pub use oracle::{brute_force, select};
pub use queries::random_query;
pub use sketch::Sketch;

/// The seeds `0..count`, each with its generator. `PROBXML_SOAK=100` gives a hundred times as many.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, fastrand::Rng)> {
    let factor = std::env::var("PROBXML_SOAK").ok().and_then(|factor| factor.parse().ok());
    (0..count * factor.unwrap_or(1)).map(|seed| (seed, fastrand::Rng::with_seed(seed)))
}
