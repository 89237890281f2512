//! Confidence scores as probabilities: rules, the formats made of them, and their application.

mod bounds;
mod format;
mod groups;
mod rule;
mod scorer;
mod summary;
mod values;
mod weigh;

pub use bounds::{Floor, Scale};
pub use format::Format;
pub use rule::Rule;
pub(crate) use scorer::{Attempt, Scorer};
pub use summary::ScoreSummary;
