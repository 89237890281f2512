//! The transcript: its compact form in memory, and the p-document that says the same.

mod builder;
mod elements;
mod from_document;
mod model;
mod placed;
mod to_document;

pub(crate) use builder::{Builder, Site};
pub(crate) use elements::Elements;
pub(crate) use from_document::{is_transcript, parse_transcript};
pub use model::{NAMESPACE, Page, Rectangle, Transcript};
pub(crate) use model::{Piece, Span};
pub use placed::PlacedText;
