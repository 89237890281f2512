//! Which documents of a collection have a term, and how likely it is there at most.
//!
//! A *term* is any bytes: a word, an element's name, an attribute with its value. A dictionary is
//! one or more *segments*, each a raw [`Part`](crate::Part) that lists terms in order with their
//! *postings*. An update adds a segment, and leaves the others as they are. So documents are known
//! here by *serial numbers* that never change, and a [`Numbering`] says where each is now.

mod numbering;
mod postings;
mod segment;
mod values;

pub use numbering::Numbering;
pub use postings::{Bound, Postings, Terms};
pub use segment::{Dictionary, SegmentBuilder};
