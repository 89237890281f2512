//! Checksummed, memory-mapped files of probabilistic XML documents.
//!
//! One container serves indexes and views. A [`Store`] has a [`Role`], metadata, and any number of
//! [`Part`]s. A part has metadata, a document and a list of results. It is a
//! [`Source`](probxml_model::Source): a query reads and checks only the blocks that it needs.
//!
//! ```
//! use probxml_model::{Builder, Content, Float, NodeId, Source};
//! use probxml_store::{EncodedPart, Role, Store, Writer};
//!
//! let mut builder = Builder::new();
//! let [staff, person] = ["staff", "person"].map(|name| builder.intern("", "", name));
//! builder.open_element(staff);
//! for _ in 0..3 {
//!     builder.open_element(person);
//!     builder.close();
//! }
//! builder.close();
//! let document = builder.finish()?;
//!
//! let mut writer = Writer::new(Vec::new(), Role::View);
//! writer.add(&EncodedPart::new(b"staff.xml", &document, &[(2, Float::ONE)], None)?)?;
//! let bytes = writer.finish(b"the second person")?;
//!
//! let part = Store::from_bytes(bytes, "example")?.part(0)?;
//! let (origin, _probability) = part.results()?[0];
//! let excerpt = part.fetch(&[origin], Content::Node)?;
//! assert_eq!(excerpt.node_count(), 2);
//! assert_eq!(excerpt.path(NodeId::from_index(1)), "/staff[1]/person[2]");
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```

mod atomic;
mod blocks;
mod candidates;
mod encode;
mod error;
mod excerpt;
mod finder;
mod folder;
mod frame;
mod marks;
mod part;
mod results;
mod schema;
mod select;
mod store;
mod table;
mod varint;
mod writer;

pub use atomic::FileWriter;
pub use error::Error;
pub use folder::Folder;
pub use frame::{FORMAT_VERSION, Role, SIGNATURE_LEN, has_signature};
pub use part::Part;
pub use store::Store;
pub use writer::{EncodedPart, Writer};
