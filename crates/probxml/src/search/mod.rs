//! Words and phrases in recognised text, over files, indexes and views.

mod hits;
mod transcripts;

pub use hits::{Hit, Hits};
pub(crate) use transcripts::{Material, read_as_document, transcript};
