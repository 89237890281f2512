//! Documents that can be read in part.

use std::borrow::Cow;
use std::error::Error;

use crate::{Content, Document, Projection};

/// Why a [`Source`] could not be read, for example a damaged file.
pub type SourceError = Box<dyn Error + Send + Sync>;

/// A document from which excerpts can be read without loading all of it.
///
/// Every excerpt keeps the [origins](Document::origin), names and namespaces of the document.
pub trait Source: Sync {
    /// An excerpt with at least the nodes that the projection needs.
    fn project(&self, projection: &Projection) -> Result<Cow<'_, Document>, SourceError>;

    /// An excerpt with at least the nodes that have these origins, which ascend, and their content.
    fn fetch(&self, origins: &[u32], content: Content) -> Result<Cow<'_, Document>, SourceError>;
}

impl Source for Document {
    fn project(&self, _: &Projection) -> Result<Cow<'_, Document>, SourceError> {
        Ok(Cow::Borrowed(self))
    }

    fn fetch(&self, _: &[u32], _: Content) -> Result<Cow<'_, Document>, SourceError> {
        Ok(Cow::Borrowed(self))
    }
}
