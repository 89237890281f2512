//! Reads and writes probabilistic XML, and XML with confidence scores.
//!
//! [`read`] takes the bytes of a file in any common encoding, gzipped or not, checks that they are
//! well-formed XML, and builds a [`Document`](probxml_model::Document). Uncertainty comes from
//! elements in the namespace [`NAMESPACE`], or from scores that a [`Rule`] points to. The rules of
//! each [`Format`] are built in. Nothing outside the given bytes is ever opened. The module
//! [`events`] builds a document from another parser, and reads a file without building one.
//!
//! ```
//! use probxml_xml::{Format, ReadOptions};
//!
//! let page = br#"<alto><String CONTENT="Lorem" WC="0.9"/></alto>"#;
//! let reading = probxml_xml::read(page, &ReadOptions::new())?;
//! assert_eq!(reading.format(), Format::Alto);
//!
//! let mut native = Vec::new();
//! probxml_xml::write(reading.document(), &mut native)?;
//! assert_eq!(
//!     String::from_utf8(native)?,
//!     r#"<alto xmlns:p="urn:probxml:1"><p:ind><String p:prob="0.9" CONTENT="Lorem" WC="0.9"/></p:ind></alto>"#
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod escape;
pub mod events;
mod html;
mod input;
mod interner;
mod limits;
mod meaning;
mod number;
mod options;
mod parse;
mod read;
mod reading;
mod remark;
mod scan;
mod scores;
mod sink;
mod spelling;
mod stream;
mod syntax;
mod tree;
mod write;

pub use error::{ParseOptionError, ReadError};
pub use escape::{escape_attribute, escape_text};
pub use input::{Encoding, decode, decode_as};
#[doc(hidden)]
pub use input::{is_packed, looks_like_document, unpack, unpacked};
pub use options::ReadOptions;
pub use read::{read, read_projected};
pub use reading::Reading;
pub use remark::{Remark, Remedy};
#[doc(hidden)]
pub use scores::text as score_text;
pub use scores::{Floor, Format, Rule, Scale, ScoreMap, ScoreSummary};
pub use write::{write, write_indented, write_subtree};

/// The namespace of `mux`, `ind`, `det`, `exp` and their attributes.
pub const NAMESPACE: &str = "urn:probxml:1";

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
