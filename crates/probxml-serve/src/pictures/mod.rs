//! Showing a page: its scan, or else its text drawn in place.

mod cache;
mod drawing;
mod folders;
mod layout;
mod picture;
mod scans;
mod tiff;

pub(crate) use cache::Cache;
pub(crate) use folders::{ScanFolders, last_step};
pub(crate) use layout::{Layout, union};
pub(crate) use picture::{Picture, Region};
pub(crate) use scans::Scans;
