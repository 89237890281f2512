//! Exact probabilities of XPath answers over probabilistic XML.
//!
//! An [`Evaluator`] finds all answers of a query in two passes over the document, in time linear
//! in the document. The same passes condition on evidence, explain an answer, and draw worlds.
//! Shared events, joins and counts in predicates go through each answer's [`lineage`] instead.
//!
//! To compute something else over all worlds, write an [`Analysis`] or a [`Semiring`] and run it in
//! a [`Fold`]. To do something else with the answers, write a [`Collector`](collect::Collector).
//!
//! ```
//! use probxml_eval::{Evaluator, Options};
//! use probxml_model::{Builder, Kind};
//!
//! let mut builder = Builder::new();
//! let (person, bonus) = (builder.intern("", "", "person"), builder.intern("", "", "bonus"));
//! builder.open_element(person);
//! builder.open_distribution(Kind::Ind);
//! for probability in ["0.5", "0.2"] {
//!     let node = builder.open_element(bonus);
//!     builder.set_probability(node, probability.parse()?);
//!     builder.close();
//! }
//! builder.close();
//! builder.close();
//! let document = builder.finish()?;
//!
//! let evaluator = Evaluator::new(&"person[bonus]".parse()?)?;
//! let answers = evaluator.answers(&document, &Options::new().exact(true))?;
//! let (node, probability) = &answers[0];
//! assert_eq!(document.path(*node), "/person[1]");
//! assert_eq!(probability.to_string(), "3/5");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod aggregate;
pub mod collect;
pub mod lineage;

mod accuracy;
mod automaton;
mod choices;
mod diagrams;
mod engine;
mod error;
mod estimate;
mod evaluator;
mod explain;
mod fold;
mod mass;
mod names;
mod navigator;
mod options;
mod ordered;
mod passes;
mod query;
mod question;
mod sample;
mod split_text;
mod trace;
mod weight;

pub use accuracy::{EstimateOptions, SampleBudget};
pub use error::EvalError;
pub use estimate::Estimates;
pub use evaluator::Evaluator;
pub use explain::{Choice, Explanation, Settlement};
pub use fold::{Analysis, Fold};
pub use navigator::Navigator;
pub use options::Options;
pub use probxml_model::{Semiring, Viterbi};
pub use sample::{Sample, Sampler};
#[doc(hidden)]
pub use split_text::SplitText;

// `Kind` cannot be matched exhaustively from this crate, and both engines take a distributional node
// that is no `mux` or `exp` for a `det` or `ind`. So a new kind must stop the build.
const _: () = assert!(probxml_model::Kind::ALL.len() == 8, "teach both engines the new kind");

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
