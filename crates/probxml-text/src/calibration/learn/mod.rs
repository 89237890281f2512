//! Learning a model from recognised pages and their truth, and testing it on pages held out.

mod align;
mod anchors;
mod fit;
mod fit_edits;
mod folds;
mod ground_truth;
mod held_out;
mod lesson;
mod report;
mod softmax;
#[cfg(test)]
mod tests;

pub use ground_truth::GroundTruth;
pub use report::{Confusion, HeldOut, TextReport};
