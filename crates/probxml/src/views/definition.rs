//! Making a view.

use probxml_model::Document;
use probxml_rewrite::{self as rewrite, ViewKind};
use probxml_store::{Role, Writer};
use probxml_views::{Extension, Materialized};
use probxml_xpath as xpath;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::metadata::{Recipe, Summary};
use crate::files::{FEW_DOCUMENTS, Home, Watch};
use crate::input::{Input, Opened};
use crate::metadata::Tally;
use crate::remarks::Scoring;
use crate::upkeep::{self, Earlier, Made, NewPart, Upkeep};
use crate::{Error, ErrorKind, Note, QueryOptions, Result, Sources, View, metadata};

/// What a view selects and what it keeps.
#[derive(Clone, Debug)]
pub struct ViewDefinition {
    query: xpath::Query,
    kind: ViewKind,
    exact: bool,
    state_budget: Option<usize>,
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
        let (upkeep, summary) = self.plan(sources, Home::default(), None)?;
        let (summary, notes) = self.write(upkeep, summary, |part| match part {
            NewPart::Encoded(part) => writer.add(part).map_err(failed),
            NewPart::Kept(part) => writer.add(&part.encoded()?).map_err(failed),
        })?;
        Ok((writer.finish(&metadata::encode(&summary)?).map_err(failed)?, notes))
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

    /// Finds the documents of a view that will be kept in `home`, and begins its summary.
    pub(super) fn plan<'a>(
        &self,
        sources: &'a Sources,
        mut home: Home,
        earlier: Option<Earlier>,
    ) -> Result<(Upkeep<'a>, Summary)> {
        let relative_name = |input: &Input| {
            Some(sources.name_of(input)).filter(|name| std::path::Path::new(name).is_relative())
        };
        let recipe = self.recipe(sources, &mut home)?;
        let names = recipe.paths.iter().flat_map(|_| &sources.inputs).map(relative_name).collect();
        let watch = Watch::of(upkeep::folders(sources).iter().map(|folder| &**folder), &mut home);
        let mut summary = Summary { home: home.path(), names, recipe, ..Summary::default() };
        let upkeep = Upkeep::plan(sources, home, earlier, None)?;
        summary.documents = upkeep.document_count();
        if summary.documents > FEW_DOCUMENTS {
            summary.watch = watch;
        }
        Ok((upkeep, summary))
    }

    /// Hands each document's part to `add`, and completes the summary. One bad document fails the
    /// whole view, which would otherwise lack answers without saying so.
    pub(super) fn write(
        &self,
        upkeep: Upkeep<'_>,
        mut summary: Summary,
        mut add: impl FnMut(&NewPart) -> Result<()>,
    ) -> Result<(Summary, Vec<Note>)> {
        let make = |_: &Opened<'_>, document: &crate::Document| {
            let _span = tracing::info_span!("materialise", file = document.name()).entered();
            self.part(document.model()?, document.source_info().record.version.fingerprint)
        };
        let notes = upkeep.run(make, |step| {
            let step = step?;
            let (fingerprint, tally) = (step.info.fingerprint(), &step.info.tally);
            summary.fingerprint = summary.fingerprint.wrapping_add(fingerprint);
            if step.info.source.remarks.scoring == Scoring::Corrected {
                summary.corrected = summary.corrected.wrapping_add(fingerprint);
            }
            summary.order = xxh3_64_with_seed(&fingerprint.to_le_bytes(), summary.order);
            summary.results += tally.results;
            summary.nested |= tally.nested;
            summary.floats_only |= tally.floats_only;
            summary.provenance_bytes += tally.provenance_bytes;
            summary.entangled.absorb(&tally.entangled);
            add(&step.part)
        })?;
        Ok((summary, notes.finish()))
    }

    fn part(&self, document: &Document, fingerprint: u128) -> Result<Made<()>> {
        let mut options = probxml_eval::Options::new().exact(self.exact);
        if let Some(states) = self.state_budget {
            options = options.state_budget(states);
        }
        let view = rewrite::View::new("", self.query.clone()).with_kind(self.kind);
        let extension = Materialized::new(&view, document, fingerprint, &options)?;
        let (part, mut provenance_bytes) = (extension.encode(&[])?, 0);
        if self.kind == ViewKind::Provenance {
            provenance_bytes = part.byte_len().saturating_sub(extension.plain_byte_len(&[])?);
        }
        let (results, nested) = (extension.probabilities().len(), extension.has_nested_results());
        let (floats_only, entangled) =
            (!extension.has_exact_fractions(), extension.entanglement()?);
        Ok(Made {
            part,
            tally: Tally { results, nested, floats_only, provenance_bytes, entangled },
            extra: (),
        })
    }
}
