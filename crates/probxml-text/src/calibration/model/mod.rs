//! A model of a recogniser's errors, and how it weighs one word.
//!
//! 1. [edits] scores each way to put a character right, from counts of [confusions].
//! 2. [beam] combines edits into the likeliest readings, guided by the [language].
//! 3. [readings] gives each of those its probability, and [spaces] doubts the space after the word.

pub(super) mod beam;
pub(super) mod confusions;
pub(super) mod edits;
pub(super) mod language;
pub(super) mod lattice;
pub(super) mod parameters;
pub(super) mod readings;
pub(super) mod spaces;
