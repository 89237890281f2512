//! Random documents and brute-force answers for the tests of probxml.
//!
//! Nothing here shares code with the evaluator: answers come from walking every possible world.

mod documents;
mod oracle;
mod queries;

pub use documents::{Shape, random_document};
pub use oracle::{brute_force, select};
pub use queries::random_query;
