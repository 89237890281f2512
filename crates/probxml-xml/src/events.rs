//! A document as a sequence of events, in front of the tree builder.
//!
//! The events go both ways:
//!
//! - [`read_events`] gives the checked events of a file to your [`Handler`], and builds nothing.
//! - [`build`] makes a p-document from any [`Source`] of events, such as a roxmltree document, and
//!   [`build_from_quick_xml`] from quick-xml's events. Scores, rules and the native format mean
//!   the same as in [`read`](crate::read).
//!
//! ```
//! use probxml_xml::ReadOptions;
//! use probxml_xml::events::{Attribute, Handler, Name, Stop, read_events};
//!
//! #[derive(Default)]
//! struct Words(Vec<String>);
//!
//! impl Handler for Words {
//!     fn start(&mut self, _: Name<'_>, attributes: &[Attribute<'_>]) -> Result<(), Stop> {
//!         let content = attributes.iter().find(|a| a.name().local() == "CONTENT");
//!         self.0.extend(content.map(|content| content.value().to_owned()));
//!         Ok(())
//!     }
//!     fn text(&mut self, _: &str) -> Result<(), Stop> {
//!         Ok(())
//!     }
//!     fn end(&mut self) -> Result<(), Stop> {
//!         Ok(())
//!     }
//! }
//!
//! let page = br#"<alto><String CONTENT="salt"/><String CONTENT="&amp;"/></alto>"#;
//! let (words, _warnings) = read_events(page, &ReadOptions::new(), Words::default)?;
//! assert_eq!(words.0, ["salt", "&"]);
//! # Ok::<(), probxml_xml::ReadError>(())
//! ```

pub use crate::read::{build, build_from_quick_xml, read_events};
pub use crate::stream::{Attribute, Handler, Name, Source, StartTag, Stop};
