//! Probabilities that come true, learnt from a little ground truth.
//!
//! For recognised text, a file's words are [noted](observe) while it is read, and a [model] then
//! [rewrites](rewrite) each as a choice between readings. The result is an ordinary transcript.
//! [learn] makes the model. For any other scored XML, [scores] learns a map from score to probability.

mod distance;
mod file;
mod filter;
mod learn;
mod likeness;
mod measure;
mod model;
mod observe;
mod observed;
mod rewrite;
mod scores;
mod spelling;
mod text_model;
mod word;

pub use file::Model;
pub use learn::{Confusion, GroundTruth, HeldOut, TextReport};
pub use measure::Bin;
pub(crate) use observe::Observations;
pub(crate) use observed::Observed;
pub use scores::{ScoreModel, ScoreReport};
pub use text_model::TextModel;
