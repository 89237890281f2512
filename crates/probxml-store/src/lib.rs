#![doc = include_str!("../README.md")]

mod append;
mod atomic;
mod blocks;
mod candidates;
mod conditions;
#[doc(hidden)]
pub mod dictionary;
mod encode;
mod error;
mod excerpt;
mod file_writer;
mod finder;
mod folder;
mod frame;
mod load;
mod mapping;
mod marks;
mod part;
mod results;
mod schema;
mod sections;
mod select;
mod store;
mod table;
mod varint;
mod writer;

pub use atomic::AtomicFile;
pub use error::Error;
pub use file_writer::FileWriter;
pub use folder::Folder;
pub use frame::{Role, SIGNATURE_LEN, has_signature};
pub use load::FileBytes;
pub use part::Part;
pub use sections::EncodedPart;
pub use store::Store;
pub use writer::Writer;

/// The format version that this release writes, and the latest that it reads.
pub const FORMAT_VERSION: u16 = 2;
