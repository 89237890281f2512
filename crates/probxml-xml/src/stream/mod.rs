//! Events, and their way from the parser or to the tree builder. [`crate::events`] publishes them.

mod feed;
mod forward;
mod handler;
#[cfg(feature = "roxmltree")]
mod roxml;

pub(crate) use feed::feed;
pub(crate) use forward::Forward;
pub use handler::{Attribute, Handler, Name, Source, StartTag, Stop};
