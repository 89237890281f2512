#![doc = include_str!("../README.md")]

mod awkward;
mod case;
mod documents;
mod events;
mod generator;
mod joins;
mod oracle;
mod ordered;
mod queries;
mod sketch;
mod values;
mod xml;

pub use case::{Case, Mismatch};
pub use documents::{Shape, random_document};
pub use events::with_events;
/// The source of randomness that the generators take.
pub use fastrand::Rng;
pub use generator::{Generator, seeds};
pub use joins::random_join_query;
pub use oracle::{brute_force, brute_force_given, holds, probability_of, select};
pub use ordered::{random_ordered_query, with_blanks};
pub use queries::random_query;
pub use sketch::Sketch;
pub use xml::to_xml;
