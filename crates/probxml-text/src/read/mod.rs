//! Reading each format into a transcript.
//!
//! ALTO, in which most archives are kept, is read as its events go by. The other formats are read
//! from a light [tree], since their meaning depends on what comes later.

mod abbyy;
mod alto;
mod alto_halves;
mod alto_order;
mod collect;
mod context;
mod emma;
mod hocr;
mod hocr_word;
mod layout;
mod page;
mod reading;
mod simple;
mod tree;

pub use reading::TranscriptReading;
pub(crate) use reading::observe;
