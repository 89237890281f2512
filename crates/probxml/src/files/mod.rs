//! Which file is which document.
//!
//! Documents count as independent, so one that is reached twice would raise every probability that
//! combines them. [`identity`] holds the one definition of "the same document". The other modules
//! give it its evidence: what the system says of a file now, what an index or view recorded of it,
//! and where it is likely to be after a move.

#[cfg_attr(not(feature = "collections"), path = "no_archives.rs")]
mod archive;
pub(crate) mod identity;
pub(crate) mod listing;
mod paths;
mod record;
mod watch;
mod xml;

pub(crate) use archive::{Archive, is_archive};
pub(crate) use paths::{Home, Move, StoredPath, absolute};
pub(crate) use record::{Member, Record, Version, hex};
pub(crate) use watch::{FEW_DOCUMENTS, Watch};
pub(crate) use xml::{Loaded, XmlFile, current_version};
