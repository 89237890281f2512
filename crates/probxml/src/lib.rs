//! XPath with exact probabilities over uncertain XML, directly or from stored views.
//!
//! A [`Query`] runs on [`Sources`]: files, folders, indexes, bytes, or [`Views`].
//!
//! ```
//! use probxml::{Query, Sources, ViewDefinition, Views};
//!
//! let xml = r#"<staff xmlns:p="urn:probxml:1"><person>
//!   <name><p:mux><p:det p:prob="0.75">Rick</p:det><p:det p:prob="0.25">John</p:det></p:mux></name>
//!   <p:ind><bonus p:prob="0.9"/></p:ind>
//! </person></staff>"#;
//! let document = Sources::new().bytes("staff.xml", xml);
//! let query = Query::new("//person[name='Rick']/bonus")?;
//!
//! let answers = query.answers(&document)?;
//! let best = answers.get(0).unwrap();
//! assert_eq!(best.path(), "/staff[1]/person[1]/bonus[1]");
//! assert_eq!(best.probability().to_f64(), 0.675);
//!
//! // The same answer from a view, without the document.
//! let view = ViewDefinition::new("//person")?.materialize("people", &document)?;
//! let answers = query.answers(&Sources::new().views(Views::new([view])))?;
//! assert_eq!(answers.get(0).unwrap().probability().to_f64(), 0.675);
//! # Ok::<(), probxml::Error>(())
//! ```
//!
//! The crates below this one can be used alone, and are re-exported as [`model`], [`xml`],
//! [`xpath`], [`pattern`], [`eval`] and [`rewrite`].

mod advise;
pub mod aggregate;
mod answers;
#[cfg(feature = "search")]
mod calibration;
mod check;
mod collection;
mod document;
pub mod draw;
mod error;
pub mod events;
mod explain;
mod files;
mod gather;
mod indexing;
mod input;
mod interrupt;
#[cfg(feature = "search")]
#[doc(hidden)]
pub mod listed;
mod message;
mod metadata;
mod model_text;
mod notes;
#[doc(hidden)]
pub mod overwriting;
mod preview;
mod query;
mod reading;
mod remarks;
mod repeats;
mod sample;
mod schedule;
#[cfg(feature = "search")]
mod search;
mod sources;
mod upkeep;
mod views;

pub use probxml_eval as eval;
pub use probxml_eval::EstimateOptions;
pub use probxml_model as model;
pub use probxml_model::{Content, Float, Fraction, Probability};
pub use probxml_pattern as pattern;
pub use probxml_rewrite as rewrite;
pub use probxml_rewrite::ViewKind;
#[cfg(feature = "search")]
pub use probxml_text::{self as text, SearchOptions};
pub use probxml_xml as xml;
pub use probxml_xpath as xpath;

pub use advise::{Advice, Proposal, advise};
pub use answers::{Answer, AnswerIter, Answers, AnyAnswer};
#[cfg(feature = "search")]
pub use calibration::{Calibration, CalibrationReport, calibrate};
pub use check::Checked;
pub use document::Document;
pub use error::{Error, ErrorKind, Result};
pub use explain::{Choice, Explanation, Outcome};
pub use indexing::IndexReport;
pub use interrupt::Interrupt;
#[doc(hidden)]
pub use message::Control;
pub use notes::{Level, Note};
#[cfg(feature = "search")]
pub use query::{ExplainedHit, Search};
pub use query::{Query, QueryOptions};
pub use reading::ReadOptions;
pub use sample::{Sampler, World};
#[cfg(feature = "search")]
pub use search::{Hit, Hits};
pub use sources::Sources;
pub use views::{Freshness, View, ViewDefinition, ViewFolder, Views};

/// The answers of `xpath` on an XML file, an index or a folder, with the default options.
pub fn query(xpath: &str, path: impl AsRef<std::path::Path>) -> Result<Answers> {
    Query::new(xpath)?.answers(&Sources::new().path(path))
}
