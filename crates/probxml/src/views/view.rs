//! One open view.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use probxml_model::{self as model, Content, Probability, Projection, Source, SourceError};
use probxml_rewrite::{self as rewrite, ViewKind};
use probxml_store::{Part, Role, Store};
use probxml_views::Extension;
use probxml_xpath as xpath;

use super::metadata::{Origin, Summary};
use crate::document::decode_metadata;
use crate::input::{self, Input, Opened};
use crate::notes::Notes;
use crate::{Document, Error, ErrorKind, Note, ReadOptions, Result, Sources};

/// Whether a view still matches the files that it was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Freshness {
    /// They have the same bytes.
    Fresh,
    /// They have changed, or a folder has gained or lost a file.
    Stale,
    /// They cannot be read, or were not files. The view still answers.
    Detached,
}

impl fmt::Display for Freshness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Freshness::Fresh => "fresh",
            Freshness::Stale => "stale",
            Freshness::Detached => "detached",
        })
    }
}

/// A stored view: its definition, and its results over one or more documents. Clones share it.
#[derive(Clone)]
pub struct View {
    inner: Arc<Inner>,
    notes: Vec<Note>,
}

struct Inner {
    name: String,
    definition: xpath::Query,
    summary: Summary,
    store: Store,
}

impl View {
    /// Opens a view from the bytes of [`ViewDefinition::to_bytes`](crate::ViewDefinition::to_bytes)
    /// or of a view file.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::new(name, Store::from_bytes(bytes.into(), format!("view {name}"))?)
    }

    pub(crate) fn new(name: &str, store: Store) -> Result<Self> {
        let wrong =
            |what: String| Error::new(ErrorKind::Storage, format!("{} {what}", store.name()));
        if store.role() != Role::View {
            return Err(wrong("is an index, not a view".into()));
        }
        let summary: Summary = decode_metadata(&store, store.metadata())?;
        let definition = xpath::Query::parse(&summary.recipe.xpath)
            .map_err(|error| wrong(format!("has a definition that cannot be read: {error}")))?;
        let inner = Arc::new(Inner { name: name.to_owned(), definition, summary, store });
        Ok(View { inner, notes: Vec::new() })
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.inner.name
    }

    /// Its definition, as text.
    pub fn xpath(&self) -> &str {
        &self.inner.summary.recipe.xpath
    }

    /// Its definition.
    pub fn definition(&self) -> &xpath::Query {
        &self.inner.definition
    }

    /// Plain, copy or provenance.
    pub fn kind(&self) -> ViewKind {
        self.inner.summary.recipe.kind.into()
    }

    /// The number of results, over all documents.
    pub fn result_count(&self) -> usize {
        self.inner.summary.results
    }

    /// The number of documents that it was made from.
    pub fn document_count(&self) -> usize {
        self.inner.summary.documents
    }

    /// Whether some result lies inside another.
    pub fn has_nested_results(&self) -> bool {
        self.inner.summary.nested
    }

    /// Whether its probabilities are kept as fractions too.
    pub fn has_exact_fractions(&self) -> bool {
        !self.inner.summary.floats_only
    }

    /// Its size in bytes.
    pub fn byte_len(&self) -> u64 {
        self.inner.store.byte_len()
    }

    /// How many of its bytes a plain view would not need.
    pub fn provenance_bytes(&self) -> u64 {
        self.inner.summary.provenance_bytes
    }

    /// A hash of its documents' bytes and of the options they were read with.
    pub fn fingerprint(&self) -> u128 {
        self.inner.summary.fingerprint
    }

    /// The files and folders that it was made from; none if some source was not a file.
    pub fn source_paths(&self) -> &[String] {
        self.inner.summary.recipe.paths.as_deref().unwrap_or_default()
    }

    /// What reading its documents said, if it has just been made.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Checks every byte of it.
    pub fn verify(&self) -> Result<()> {
        self.inner.store.verify()?;
        self.origins().map(drop)
    }

    /// Hashes its files again, and compares.
    pub fn freshness(&self) -> Freshness {
        let current = |sources: Sources| {
            let reader = sources.reader()?;
            let hash = |input: &Input| match input.open()? {
                Opened::Xml(bytes) => Ok(reader.fingerprint(&bytes)),
                opened => Document::from_opened(input, opened, &reader).map(|d| d.fingerprint()),
            };
            let inputs = input::expand(&sources.inputs, &mut Notes::default());
            inputs
                .iter()
                .try_fold(0u128, |sum, input| Ok::<_, Error>(sum.wrapping_add(hash(input)?)))
        };
        match self.sources().and_then(current) {
            Ok(fingerprint) if fingerprint == self.fingerprint() => Freshness::Fresh,
            Ok(_) => Freshness::Stale,
            Err(_) => Freshness::Detached,
        }
    }

    /// What the planner needs to know of it.
    pub fn for_planner(&self) -> rewrite::View {
        rewrite::View::new(self.name(), self.definition().clone())
            .with_kind(self.kind())
            .with_size(self.byte_len())
            .with_nested_results(self.has_nested_results())
    }

    pub(super) fn with_notes(self, notes: Vec<Note>) -> Self {
        View { notes, ..self }
    }

    pub(super) fn summary(&self) -> &Summary {
        &self.inner.summary
    }

    pub(super) fn store(&self) -> &Store {
        &self.inner.store
    }

    /// Its files, to be read as they were.
    pub(super) fn sources(&self) -> Result<Sources> {
        if self.source_paths().is_empty() {
            let message = format!(
                "the view {} was not made from files, so it cannot be refreshed",
                self.name()
            );
            return Err(Error::new(ErrorKind::Argument, message));
        }
        let sources = Sources::new().read_options(ReadOptions(self.summary().recipe.read.clone()));
        Ok(self.source_paths().iter().fold(sources, Sources::path))
    }

    pub(crate) fn origins(&self) -> Result<Vec<Origin>> {
        let store = self.store();
        (0..store.part_count()?)
            .map(|part| decode_metadata(store, store.part(part)?.metadata()?))
            .collect()
    }

    pub(crate) fn extension(&self, part: usize, fingerprint: u128) -> Result<StoredExtension> {
        Ok(StoredExtension { part: self.store().part(part)?, fingerprint })
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name(), self.xpath())
    }
}

/// A view's results over one document, in storage.
pub(crate) struct StoredExtension {
    part: Part,
    fingerprint: u128,
}

impl Source for StoredExtension {
    fn project(&self, projection: &Projection) -> Result<Cow<'_, model::Document>, SourceError> {
        self.part.project(projection)
    }

    fn fetch(
        &self,
        origins: &[u32],
        content: Content,
    ) -> Result<Cow<'_, model::Document>, SourceError> {
        self.part.fetch(origins, content)
    }
}

impl Extension for StoredExtension {
    fn fingerprint(&self) -> u128 {
        self.fingerprint
    }

    fn result_count(&self) -> usize {
        self.part.result_count()
    }

    fn results(
        &self,
        exact: bool,
        among: Option<&[u32]>,
    ) -> Result<Option<Vec<(u32, Probability)>>, SourceError> {
        let among = among.filter(|_| !exact);
        let floats = among
            .map_or_else(|| self.part.results(), |only| self.part.results_among(only))?
            .into_iter();
        if !exact {
            return Ok(Some(floats.map(|(origin, float)| (origin, float.into())).collect()));
        }
        let fractions = self.part.exact_results()?.or((floats.len() == 0).then(Vec::new));
        Ok(fractions.map(|all| {
            floats.zip(all).map(|((origin, _), exact)| (origin, exact.into())).collect()
        }))
    }

    fn document(&self) -> Result<Cow<'_, model::Document>, SourceError> {
        Ok(Cow::Owned(self.part.document()?))
    }
}
