//! What a plan may read.

use std::borrow::Cow;

use probxml_model::{Document, Probability, Source, SourceError};
use probxml_rewrite::{Entanglement, ViewKind};

/// The results of one view over one document, in memory or in storage.
///
/// As a [`Source`] it yields the results' subtrees, where nested results share their nodes.
pub trait Extension: Source {
    /// Identifies the document that the view was made from.
    fn fingerprint(&self) -> u128;

    /// The kind of the view, if it is known. A plan that needs another kind is then refused.
    fn view_kind(&self) -> Option<ViewKind> {
        None
    }

    /// The shared events that tie its results to their surroundings. A plan that they break is
    /// refused. By default all choices are taken to be local.
    fn entanglement(&self) -> Result<Entanglement, SourceError> {
        Ok(Entanglement::default())
    }

    /// The number of results.
    fn result_count(&self) -> usize;

    /// The [origin](Document::origin) and probability of each result, in document order. With
    /// `exact` the probabilities have fractions, or else there is `None`; without, they have none.
    ///
    /// If `among` lists origins, ascending, the other results may be left out.
    fn results(
        &self,
        exact: bool,
        among: Option<&[u32]>,
    ) -> Result<Option<Vec<(u32, Probability)>>, SourceError>;

    /// All the nodes that it holds.
    fn document(&self) -> Result<Cow<'_, Document>, SourceError>;
}
