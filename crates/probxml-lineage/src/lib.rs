#![doc = include_str!("../README.md")]

mod assignments;
mod choice;
mod circuit;
mod cone;
mod count;
mod dimacs;
mod eliminate;
mod estimate;
mod limits;
mod partition;
mod search;
mod terms;
mod weight;

pub use assignments::Sampler;
pub use circuit::{Circuit, Formula, Gate};
pub use estimate::Accuracy;
pub use limits::{CountError, Limits};
