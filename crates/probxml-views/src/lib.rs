//! Materialises views of probabilistic XML and runs plans on them.
//!
//! A view's *extension* holds its results over one document: their subtrees and probabilities. A
//! plan from `probxml-rewrite` answers a query from extensions alone.
//!
//! ```
//! use probxml_eval::Options;
//! use probxml_rewrite::{View, plan};
//! use probxml_views::{Materialized, run};
//!
//! let xml = br#"<staff xmlns:p="urn:probxml:1"><p:ind>
//!   <person p:prob="0.5"><p:ind><bonus p:prob="0.9"/></p:ind></person>
//! </p:ind></staff>"#;
//! let document = probxml_xml::read(xml, &Default::default())?.into_document();
//! let view = View::new("people", "staff/person".parse()?);
//! let fingerprint = 1;
//! let people = Materialized::new(&view, &document, fingerprint, &Options::new())?;
//! drop(document);
//!
//! let query = "staff/person/bonus".parse()?;
//! let report = plan(&query, &[view], &Default::default());
//! let found = run(&query, report.plan().unwrap(), &[&people], &Options::new())?;
//! assert_eq!(found.answers()[0].1.to_f64(), 0.45);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A plan cannot reach the source, because a document is not an [`Extension`]:
//!
//! ```compile_fail,E0277
//! fn cheat(document: &probxml_model::Document) -> &dyn probxml_views::Extension {
//!     document
//! }
//! ```
//!
//! With the feature `store`, an extension can be written to a file of `probxml-store` and read back
//! as a `StoredExtension`. An index, which holds a whole document, is refused there.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

mod error;
mod extension;
mod formula;
mod materialize;
mod run;
mod separation;
#[cfg(feature = "store")]
mod stored;

pub use error::ViewError;
pub use extension::Extension;
pub use materialize::Materialized;
pub use run::{Found, Located, merge_provenance, run};
#[cfg(feature = "store")]
pub use stored::StoredExtension;
