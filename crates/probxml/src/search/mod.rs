//! Words and phrases in recognised text, over files, indexes and views.

mod hits;
mod transcripts;
pub(crate) mod words;

pub use hits::{Hit, Hits};
pub(crate) use transcripts::{Material, is_transcript, read_as_document, transcript};
