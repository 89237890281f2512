//! Probabilistic XML documents in flat arrays, with their possible worlds.
//!
//! A *p-document* is a tree of ordinary nodes (elements, attributes, text) and distributional
//! nodes (`mux`, `ind`, `det`, `exp`, `cond`) that say which of their children exist. A `cond`
//! decides by [events](Event), which distant nodes can share. All other choices are *local*.
//!
//! ```
//! use probxml_model::{Builder, Kind};
//!
//! let mut builder = Builder::new();
//! let name = builder.intern("", "", "name");
//! builder.open_element(name);
//! builder.open_distribution(Kind::Mux);
//! for (text, probability) in [("Rick", "0.75"), ("John", "1/4")] {
//!     let node = builder.text(text);
//!     builder.set_probability(node, probability.parse()?);
//! }
//! builder.close();
//! builder.close();
//! let document = builder.finish()?;
//!
//! let worlds: Vec<String> = document.worlds().map(|w| w.probability().to_string()).collect();
//! assert_eq!(worlds, ["3/4", "1/4"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(clippy::wildcard_enum_match_arm)]

mod append;
mod blanks;
mod builder;
mod choice;
mod document;
mod events;
mod excerpt;
mod float;
mod fraction;
#[doc(hidden)]
pub mod interrupt;
mod location;
mod names;
mod probability;
mod projection;
mod semiring;
mod source;
mod validate;
mod when;
mod worlds;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use builder::Builder;
pub use choice::Outcome;
pub use document::{Document, Kind, NodeId, Subset};
pub use events::{Event, EventId};
pub use float::Float;
pub use fraction::{Fraction, ParseFractionError};
pub use names::{Name, NameId};
pub use probability::Probability;
pub use projection::{Content, Projection, ProjectionStep, Target, ValueFilter};
pub use semiring::{Semiring, Viterbi};
pub use source::{Source, SourceError};
pub use validate::BuildError;
pub use when::{ParseWhenError, When};
pub use worlds::{World, Worlds};
