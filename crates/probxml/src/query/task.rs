//! What a query does with each document, once that has been found and read.

use std::borrow::Cow;

use probxml_eval::SampleBudget;
use probxml_model::{Document, Projection, Source};
use probxml_store::dictionary::{Dictionary, Postings};
use probxml_views::{Extension, Found};

use super::hints::Hints;
use super::route::Route;
use super::routes::Need;
use crate::reading::Reader;
use crate::remarks::Remarks;
use crate::schedule::Wanted;
use crate::{EstimateOptions, Query, Result};

/// What a task gives for one document, and what reading that document said.
pub(super) type Worked<T> = ((T, Hints), Remarks);

/// The work on one document. [`Execution`](super::job::Execution) finds the cheapest source for
/// each, and calls one of the methods, on any thread.
pub(super) trait Task: Sync {
    /// What one document gives.
    type Output: Send;

    const NEED: Need;

    /// Which results matter, so that documents which cannot give one need not be read.
    fn wanted(&self) -> Wanted<'_>;

    /// Whether a document gives a result even if it cannot have an answer.
    fn needs_every_document(&self) -> bool {
        false
    }

    /// The documents of a collection that can give a result, or `None` for all.
    fn select(&self, dictionary: &Dictionary) -> Result<Option<Postings>> {
        Ok(dictionary.candidates(self.projection(true))?)
    }

    /// The nodes that it reads. XML is parsed only once, but a `stored` document can give more later.
    fn projection(&self, stored: bool) -> &Projection;

    /// Evaluates the query on an excerpt that has at least the projection's nodes.
    fn on_document(
        &self,
        at: &Place<'_>,
        excerpt: Cow<'_, Document>,
    ) -> Result<(Self::Output, Hints)>;

    /// Takes the answers that a plan has found.
    fn on_plan(&self, at: &Place<'_>, found: Found<'_>) -> Result<(Self::Output, Hints)>;

    /// Works on XML. A task that needs no excerpt replaces this and the next two methods.
    fn on_xml(
        &self,
        at: &Place<'_>,
        bytes: &[u8],
        reader: &Reader,
    ) -> Result<Worked<Self::Output>> {
        let (excerpt, remarks) = reader.read(at.file, bytes, Some(self.projection(false)))?;
        Ok((self.on_document(at, Cow::Owned(excerpt))?, remarks))
    }

    /// Works on an index, or on a document in memory.
    fn on_whole(
        &self,
        at: &Place<'_>,
        document: &crate::Document,
        _: &Reader,
    ) -> Result<Worked<Self::Output>> {
        let source = document.source()?;
        let excerpt = tracing::info_span!("read", file = at.file)
            .in_scope(|| source.project(self.projection(true)))?;
        let at = &Place { rest: Rest::Whole(source), ..*at };
        Ok((self.on_document(at, excerpt)?, document.source_info().remarks.clone()))
    }

    /// Works on the nodes of views that stand in for the document.
    fn on_view(
        &self,
        at: &Place<'_>,
        nodes: Cow<'_, Document>,
        stored: &Remarks,
    ) -> Result<Worked<Self::Output>> {
        Ok((self.on_document(at, nodes)?, stored.clone()))
    }
}

/// Which document is being worked on, and where the rest of it is.
pub(super) struct Place<'a> {
    pub(super) file: &'a str,
    /// Its number among the documents of the query, and their count.
    pub(super) number: usize,
    pub(super) count: usize,
    pub(super) rest: Rest<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Rest<'a> {
    /// The XML has been parsed, and the excerpt is all that was kept.
    Gone,
    /// An index, or a whole document in memory.
    Whole(&'a dyn Source),
    Views(&'a Route, &'a [&'a dyn Extension]),
}

impl Place<'_> {
    /// What to tell the user if no other document has an answer either.
    pub(super) fn hints(&self, query: &Query, excerpt: &Document, has_answers: bool) -> Hints {
        match self.rest {
            _ if has_answers => Hints::none(),
            Rest::Views(route, _) => Hints::new(&query.syntax, excerpt, &route.definitions()),
            Rest::Gone | Rest::Whole(_) => Hints::new(&query.syntax, excerpt, &[]),
        }
    }
}

/// The accuracy asked for, with one budget of samples for all the documents together.
pub(super) fn accuracy_for_one_run(query: &Query) -> Option<EstimateOptions> {
    query.options.estimate.clone().map(|accuracy| accuracy.budget(SampleBudget::default()))
}
