//! Confidence scores as probabilities: rules, the formats made of them, and their application.

mod format;
mod groups;
mod rule;
mod scorer;
mod values;
mod weigh;

pub use format::Format;
pub use rule::{Rule, Scale};
pub(crate) use scorer::{Attempt, Scorer};
