//! Confidence scores as probabilities.
//!
//! While a document is read, the [`Scorer`] looks for scores. `rules` finds them for the user's
//! rules and for the formats that are no more than a rule; `hocr`, `emma` and `protxml` do so for
//! formats whose scores nest. They hand elements to `weights`, which decides what a missing or low
//! score means and keeps the counts. `layout` notes which distributional nodes that takes, and at
//! the end `weigh` copies the document with those added.

mod bounds;
mod counts;
mod element;
mod emma;
mod format;
mod hocr;
mod layout;
mod map;
mod protxml;
mod rule;
mod rule_path;
mod rules;
mod scorer;
mod sentences;
mod summary;
pub mod text;
mod unused;
mod values;
mod weigh;
mod weights;

pub use bounds::{Floor, Scale};
pub use format::Format;
pub use map::ScoreMap;
pub use rule::Rule;
pub(crate) use scorer::{Attempt, Scorer};
pub use summary::ScoreSummary;
