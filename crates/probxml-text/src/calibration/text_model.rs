//! A model of a recogniser's errors, as its users hold it.

use std::sync::Arc;

use super::filter::Filter;
use super::likeness::compare;
use super::model::parameters::Parameters;
use super::observed::Observed;
use super::rewrite::Rewriter;
use crate::search::Search;
use crate::summary::Counts;
use crate::transcript::Transcript;

/// What a recogniser gets wrong, as learnt from [ground truth](crate::GroundTruth).
///
/// [`TranscriptReading::from_bytes_with_model`](crate::TranscriptReading::from_bytes_with_model)
/// applies it. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct TextModel {
    pub(super) parameters: Arc<Parameters>,
    filter: Option<Arc<Filter>>,
}

impl TextModel {
    pub(super) fn new(parameters: Parameters) -> Self {
        TextModel { parameters: Arc::new(parameters), filter: None }
    }

    /// The same model, made much faster for one search: it weighs only the words in which that
    /// search can match. The hits are the same, but the transcripts serve no other purpose.
    #[must_use]
    #[doc(hidden)]
    pub fn only_for(&self, search: &Search) -> TextModel {
        let tables = &self.parameters.tables;
        let filter =
            search.longest_terms().and_then(|(terms, reach)| Filter::new(&terms, reach, tables));
        TextModel { parameters: self.parameters.clone(), filter: filter.map(Arc::new) }
    }

    /// Replaces the noted words by their readings, and counts what a user should know.
    pub(crate) fn apply(
        &self,
        transcript: &mut Transcript,
        observed: &Observed,
        counts: &mut Counts,
    ) {
        let _span = tracing::debug_span!("apply_model", words = observed.tokens.len()).entered();
        compare(&self.parameters, observed, counts);
        let mut rewriter = Rewriter::new(&self.parameters, observed);
        let needed = self.filter.as_ref().filter(|_| observed.unnoted == 0).map(|filter| {
            let may_join = |index| rewriter.join(transcript, index).is_some();
            filter.needed(&self.parameters.tables, (transcript, observed), may_join)
        });
        rewriter.rewrite(transcript, |index| needed.as_ref().is_none_or(|needed| needed[index]));
    }
}
