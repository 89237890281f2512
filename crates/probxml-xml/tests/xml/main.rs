//! The tests of reading and writing, in one binary.

mod common;
mod differential;
mod encodings;
mod errors;
mod generate;
mod grammar;
mod limits;
mod parallel;
mod projected;
mod repeated_tags;
mod scores;
mod shared_events;
mod writing;
