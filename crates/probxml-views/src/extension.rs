//! What a plan may read.

use std::borrow::Cow;

use probxml_model::{Document, Probability, Source, SourceError};

/// The results of one view over one document, in memory or in storage.
///
/// As a [`Source`] it yields the results' subtrees, where nested results share their nodes.
pub trait Extension: Source {
    /// Identifies the document that the view was made from.
    fn fingerprint(&self) -> u128;

    /// The [origin](Document::origin) and probability of each result, in document order. With
    /// `exact` the probabilities have fractions, or else there is `None`; without, they have none.
    fn results(&self, exact: bool) -> Result<Option<Vec<(u32, Probability)>>, SourceError>;

    /// All the nodes that it holds.
    fn document(&self) -> Result<Cow<'_, Document>, SourceError>;
}
