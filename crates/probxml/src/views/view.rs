//! One open view.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use probxml_rewrite::{self as rewrite, Entanglement, ViewKind};
use probxml_store::{Role, Store};
use probxml_views::StoredExtension;
use probxml_xpath as xpath;
use rayon::prelude::*;

use super::metadata::Summary;
use crate::files::{FEW_DOCUMENTS, Move, Version, absolute, current_version};
use crate::metadata::PartInfo;
use crate::reading::{Reader, Settings};
use crate::{Error, ErrorKind, Note, Result, metadata};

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
    /// The absolute path of its file, if it has one.
    file: Option<PathBuf>,
    // These take calls to the system, or much decoding, and most views in a folder are never used.
    moved: OnceLock<Move>,
    source_paths: OnceLock<Vec<String>>,
    parts: OnceLock<Result<Vec<PartInfo>>>,
}

impl View {
    /// Opens a view from the bytes of [`ViewDefinition::to_bytes`](crate::ViewDefinition::to_bytes)
    /// or of a view file.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::new(name, Store::from_bytes(bytes.into(), format!("view {name}"))?, None)
    }

    pub(crate) fn new(name: &str, store: Store, file: Option<&Path>) -> Result<Self> {
        let wrong =
            |what: String| Error::new(ErrorKind::Storage, format!("{} {what}", store.name()));
        if store.role() != Role::View {
            return Err(wrong("is an index, not a view".into()));
        }
        let summary: Summary = metadata::decode(&store, store.metadata())?;
        let definition = xpath::Query::parse(&summary.recipe.xpath)
            .map_err(|error| wrong(format!("has a definition that cannot be read: {error}")))?;
        let inner = Inner {
            name: name.to_owned(),
            definition,
            summary,
            store,
            file: file.map(absolute),
            moved: OnceLock::new(),
            source_paths: OnceLock::new(),
            parts: OnceLock::new(),
        };
        Ok(View { inner: Arc::new(inner), notes: Vec::new() })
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

    /// The shared events that tie its results to their surroundings, in any of its documents. Where
    /// they break a plan's formula, only a provenance view answers.
    pub fn entanglement(&self) -> &Entanglement {
        &self.inner.summary.entangled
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

    /// The files and folders that it was made from; none if some source was not a file. If it has
    /// been moved or copied together with them, these are their new paths.
    pub fn source_paths(&self) -> &[String] {
        let text = |path: PathBuf| path.to_string_lossy().into_owned();
        self.inner.source_paths.get_or_init(|| self.roots().into_iter().map(text).collect())
    }

    /// What reading its documents said, if it has just been made.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Checks every byte of it.
    pub fn verify(&self) -> Result<()> {
        self.inner.store.verify()?;
        self.parts().map(drop)
    }

    /// What the planner needs to know of it.
    pub fn for_planner(&self) -> rewrite::View {
        rewrite::View::new(self.name(), self.definition().clone())
            .with_kind(self.kind())
            .with_size(self.size_for_planner())
            .with_nested_results(self.has_nested_results())
            .with_exact_fractions(self.has_exact_fractions())
            .with_entanglement(self.entanglement().clone())
    }

    /// Its size without the records of its files. Those hold paths and times, whose length would
    /// otherwise decide between small views, and differently each time that they are made.
    fn size_for_planner(&self) -> u64 {
        const MOST_DOCUMENTS: usize = 64;
        let content = |number| {
            let part = self.store().part(number).ok()?;
            Some(part.byte_len() - part.metadata().ok()?.len() as u64)
        };
        let count = self.document_count();
        let exact = (count <= MOST_DOCUMENTS).then(|| (0..count).map(content).sum());
        exact.flatten().unwrap_or(self.byte_len())
    }

    pub(super) fn with_notes(self, notes: Vec<Note>) -> Self {
        View { notes, ..self }
    }

    pub(super) fn summary(&self) -> &Summary {
        &self.inner.summary
    }

    pub(crate) fn store(&self) -> &Store {
        &self.inner.store
    }

    /// Whether it has so many documents that a query looks only at their folders, and at the files
    /// of those that have answers.
    pub(crate) fn is_large(&self) -> bool {
        self.document_count() > FEW_DOCUMENTS && self.summary().order != 0
    }

    /// Whether the part of each document has the same number in both.
    pub(crate) fn is_aligned_with(&self, other: &View) -> bool {
        let key = self.sources_key();
        self.summary().order == other.summary().order && key.is_some() && key == other.sources_key()
    }

    /// The version of the file at `path` now, read as the view read its files.
    pub(crate) fn version_at(&self, path: &Path) -> Option<Version> {
        current_version(path, &Reader::new(self.settings()).ok()?).ok()
    }

    /// One of the folders of a large view that has gained or lost files.
    pub(crate) fn changed_folder(&self) -> Option<PathBuf> {
        self.summary().watch.changed_folder(self.moved())
    }

    /// The options that its XML was read with.
    pub(crate) fn settings(&self) -> &Settings {
        &self.summary().recipe.read
    }

    /// Equal for views that were made from equal p-documents, and so can be joined.
    pub(super) fn joining_key(&self) -> (u128, u128) {
        (self.summary().fingerprint, self.summary().corrected)
    }

    /// Equal only for views of the same files in the same state. `None` if that cannot be told.
    pub(crate) fn sources_key(&self) -> Option<impl Eq + std::hash::Hash + use<'_>> {
        let Summary { recipe, home, .. } = self.summary();
        let folder = self.inner.file.as_deref().and_then(Path::parent);
        Some((self.joining_key(), recipe.paths.as_ref()?, home, folder))
    }

    fn recorded_roots(&self) -> impl Iterator<Item = &Path> {
        self.summary().recipe.paths.iter().flatten().map(|path| &**path)
    }

    pub(super) fn moved(&self) -> &Move {
        self.inner.moved.get_or_init(|| {
            Move::new(self.summary().home.as_deref(), self.inner.file.as_deref())
                .with_folders(self.recorded_roots(), || PartInfo::some_paths(self.store()))
        })
    }

    /// Where the files and folders that it was made from should be now.
    pub(crate) fn roots(&self) -> Vec<PathBuf> {
        self.recorded_roots().map(|path| self.moved().follow(path)).collect()
    }

    /// A source that is still at its old place, although the view has moved.
    pub(super) fn left_behind(&self) -> Option<&Path> {
        self.recorded_roots().find(|path| self.moved().left_behind(path))
    }

    /// The document of a part, with the paths at which its files should be now.
    pub(crate) fn part(&self, part: usize) -> Result<PartInfo> {
        let mut info = PartInfo::of(self.store(), part, self.moved())?;
        info.source.options = info.source.options.or_else(|| self.settings().digest());
        Ok(info)
    }

    /// The same for all parts.
    pub(crate) fn parts(&self) -> Result<&[PartInfo]> {
        if self.inner.parts.get().is_none() {
            // Not inside the cell's own lock, which a thread of the pool could come to wait for.
            let (all, part) = (0..self.store().part_count()?, |part| self.part(part));
            let parts = match all.len() > FEW_DOCUMENTS {
                true => all.into_par_iter().map(part).collect(),
                false => all.map(part).collect(),
            };
            self.inner.parts.get_or_init(|| parts);
        }
        self.inner.parts.get_or_init(|| Ok(Vec::new())).as_deref().map_err(Error::clone)
    }

    pub(crate) fn extension(&self, part: usize, fingerprint: u128) -> Result<StoredExtension> {
        Ok(StoredExtension::open(self.store(), part, fingerprint)?.with_kind(self.kind()))
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name(), self.xpath())
    }
}
