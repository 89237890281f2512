//! Making a view.

use std::sync::{Mutex, PoisonError};

use probxml_model::Document;
use probxml_rewrite::{self as rewrite, ViewKind};
use probxml_store::{EncodedPart, Role, Writer};
use probxml_views::Materialized;
use probxml_xpath as xpath;

use super::metadata::{PartInfo, Recipe, Summary};
use crate::files::{Home, Record};
use crate::input::{self, Input};
use crate::notes::Notes;
use crate::remarks::Scoring;
use crate::{Error, ErrorKind, Note, QueryOptions, Result, Sources, View, metadata};

/// What a view selects and what it keeps.
#[derive(Clone, Debug)]
pub struct ViewDefinition {
    query: xpath::Query,
    kind: ViewKind,
    exact: bool,
    state_budget: Option<usize>,
}

/// One document's part of a view, and its share of the summary.
struct Piece {
    part: EncodedPart,
    results: usize,
    nested: bool,
    floats_only: bool,
    provenance_bytes: u64,
}

impl From<xpath::Query> for ViewDefinition {
    fn from(query: xpath::Query) -> Self {
        ViewDefinition { query, kind: ViewKind::Plain, exact: false, state_budget: None }
    }
}

impl ViewDefinition {
    /// A plain view of what `xpath` selects. To bind prefixes, convert the result of
    /// [`QueryOptions::parse`] instead.
    pub fn new(xpath: &str) -> Result<Self> {
        Ok(QueryOptions::new().parse(xpath)?.into())
    }

    /// Makes it a plain, copy or provenance view.
    #[must_use]
    pub fn kind(self, kind: ViewKind) -> Self {
        ViewDefinition { kind, ..self }
    }

    /// Keeps exact fractions even if they are long. Those of up to 4,096 bits are always kept.
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        ViewDefinition { exact, ..self }
    }

    /// Sets the [state budget](probxml_eval::Options::state_budget).
    #[must_use]
    pub fn state_budget(self, states: usize) -> Self {
        ViewDefinition { state_budget: Some(states), ..self }
    }

    /// Makes the view in memory.
    pub fn materialize(&self, name: &str, sources: &Sources) -> Result<View> {
        let (bytes, notes) = self.encode(sources)?;
        Ok(View::from_bytes(name, bytes)?.with_notes(notes))
    }

    /// Makes the bytes of the view's file, to be kept anywhere and opened by [`View::from_bytes`].
    pub fn to_bytes(&self, sources: &Sources) -> Result<Vec<u8>> {
        Ok(self.encode(sources)?.0)
    }

    fn encode(&self, sources: &Sources) -> Result<(Vec<u8>, Vec<Note>)> {
        let failed = |error| Error::new(ErrorKind::Io, error);
        let mut writer = Writer::new(Vec::new(), Role::View);
        let add = |part: &EncodedPart| writer.add(part).map_err(failed);
        let (metadata, notes) = self.write(sources, Home::default(), add)?;
        Ok((writer.finish(&metadata).map_err(failed)?, notes))
    }

    pub(super) fn of(view: &View) -> Self {
        let recipe = &view.summary().recipe;
        let (query, kind) = (view.definition().clone(), view.kind());
        ViewDefinition { query, kind, exact: recipe.exact, state_budget: recipe.state_budget }
    }

    pub(super) fn recipe(&self, sources: &Sources, home: &mut Home) -> Result<Recipe> {
        let lasting = |input: &Input| {
            input.path().filter(|path| path.is_file() || path.is_dir()).map(|path| home.spell(path))
        };
        Ok(Recipe {
            xpath: self.query.to_string(),
            kind: self.kind.try_into()?,
            paths: sources.inputs.iter().map(lasting).collect(),
            read: sources.read.0.clone(),
            exact: self.exact,
            state_budget: self.state_budget,
        })
    }

    /// Hands each document's part to `add`, and returns the metadata of a file in `home`. One bad
    /// document fails the whole view, which would otherwise lack answers without saying so.
    pub(super) fn write(
        &self,
        sources: &Sources,
        mut home: Home,
        mut add: impl FnMut(&EncodedPart) -> Result<()>,
    ) -> Result<(Vec<u8>, Vec<Note>)> {
        let (mut notes, reader) = (Notes::default(), sources.reader()?);
        let inputs = input::documents(&sources.inputs, &reader, &mut notes);
        if inputs.is_empty() {
            return Err(Error::new(ErrorKind::Argument, "a view needs a document"));
        }
        let (recipe, documents) = (self.recipe(sources, &mut home)?, inputs.len());
        let mut summary = Summary { recipe, home: home.path(), documents, ..Summary::default() };
        let home = Mutex::new(home);
        let work = |_, input: &Input| {
            // Taken before the file is read, so that a change during the reading shows later.
            let before = input.path().and_then(|path| Some((path, path.metadata().ok()?)));
            let document = input.document(&reader)?;
            let source = document.source_info().clone();
            let index = before.filter(|(_, about)| about.is_file() && document.store().is_some());
            let index =
                index.map(|(path, about)| Record::of_file(path, &about, source.record.version));
            let mut info = PartInfo { file: input.name(), source, index: index.map(Box::new) };
            info.map_paths(|path| home.lock().unwrap_or_else(PoisonError::into_inner).spell(path));
            let piece = self.piece(document.model()?, &info).map_err(|e| e.in_file(&info.file))?;
            Ok::<_, Error>((piece, info, document.doubts().to_vec()))
        };
        sources.in_rounds(&inputs, Input::size, work, |round| {
            round.into_iter().try_for_each(|result| {
                let (piece, info, doubts) = result?;
                info.source.remarks.add_to(&mut notes);
                notes.extend(doubts);
                summary.fingerprint = summary.fingerprint.wrapping_add(info.fingerprint());
                if info.source.remarks.scoring == Scoring::Corrected {
                    summary.corrected = summary.corrected.wrapping_add(info.fingerprint());
                }
                summary.results += piece.results;
                summary.nested |= piece.nested;
                summary.floats_only |= piece.floats_only;
                summary.provenance_bytes += piece.provenance_bytes;
                add(&piece.part)
            })
        })?;
        Ok((metadata::encode(&summary)?, notes.finish()))
    }

    fn piece(&self, document: &Document, info: &PartInfo) -> Result<Piece> {
        let _span = tracing::info_span!("materialise", file = info.file).entered();
        let mut options = probxml_eval::Options::new().exact(self.exact);
        if let Some(states) = self.state_budget {
            options = options.state_budget(states);
        }
        let view = rewrite::View::new("", self.query.clone()).with_kind(self.kind);
        let extension = Materialized::new(&view, document, info.fingerprint(), &options)?;
        let metadata = metadata::encode(info)?;
        let (part, mut provenance_bytes) = (extension.encode(&metadata)?, 0);
        if self.kind == ViewKind::Provenance {
            provenance_bytes = part.byte_len().saturating_sub(extension.plain_byte_len(&metadata)?);
        }
        let (results, nested) = (extension.probabilities().len(), extension.has_nested_results());
        let floats_only = !extension.has_exact_fractions();
        Ok(Piece { part, results, nested, floats_only, provenance_bytes })
    }
}
