//! Extensions in the files of `probxml-store`, which itself knows nothing of views.

use std::borrow::Cow;

use probxml_model::{Content, Document, Probability, Projection, Source, SourceError};
use probxml_rewrite::{Entanglement, ViewKind};
use probxml_store::{EncodedPart, Error, Part, Role, Store};

use crate::{Extension, Materialized};

impl Materialized {
    /// Encodes it as one part of a view file, with the caller's `metadata`. The fingerprint is not
    /// stored: keep it in the metadata, and give it to [`StoredExtension::open`].
    pub fn encode(&self, metadata: &[u8]) -> Result<EncodedPart, Error> {
        self.encode_with(metadata, self.content())
    }

    /// The size of its part if it held only the results' subtrees, as a plain view does. What
    /// [`encode`](Self::encode) takes beyond that is the price of provenance.
    #[doc(hidden)]
    pub fn plain_byte_len(&self, metadata: &[u8]) -> Result<u64, Error> {
        let content = self.content();
        let nodes = self.probabilities().iter().filter_map(|result| content.find_origin(result.0));
        Ok(self.encode_with(metadata, &content.extract(nodes, Content::Subtree))?.byte_len())
    }

    fn encode_with(&self, metadata: &[u8], content: &Document) -> Result<EncodedPart, Error> {
        let results = self.probabilities();
        let floats: Vec<_> = results.iter().map(|(origin, p)| (*origin, p.float())).collect();
        let fractions: Option<Vec<_>> =
            results.iter().map(|result| result.1.exact().cloned()).collect();
        let part = EncodedPart::new(metadata, content, &floats, fractions.as_deref())?;
        let Entanglement { across_results, across_sides, across_inner_sides, .. } =
            &self.entanglement;
        let events = [across_results, across_sides, across_inner_sides];
        let lines = events.map(|event| event.as_deref().unwrap_or_default()).join("\n");
        Ok(part.with_result_notes(lines.trim_end().as_bytes()))
    }
}

/// An [`Extension`] in a view file. A plan reads only the parts of it that it needs.
#[derive(Debug)]
pub struct StoredExtension {
    part: Part,
    fingerprint: u128,
    kind: Option<ViewKind>,
}

impl StoredExtension {
    /// Opens a part of a view file, made from the document with this `fingerprint`.
    ///
    /// An index is refused: it holds a whole source document, which a plan must not read.
    pub fn open(store: &Store, part: usize, fingerprint: u128) -> Result<Self, Error> {
        if store.role() != Role::View {
            return Err(Error::InvalidArgument("only a view file holds the results of a view"));
        }
        Ok(StoredExtension { part: store.part(part)?, fingerprint, kind: None })
    }

    /// Says what kind of view it is, which the store does not know. Without that, nothing keeps a
    /// hand-built plan from merging a plain view or joining a copy, and giving wrong numbers.
    #[must_use]
    pub fn with_kind(self, kind: ViewKind) -> Self {
        StoredExtension { kind: Some(kind), ..self }
    }
}

impl Source for StoredExtension {
    fn project(&self, projection: &Projection) -> Result<Cow<'_, Document>, SourceError> {
        self.part.project(projection)
    }

    fn fetch(&self, origins: &[u32], content: Content) -> Result<Cow<'_, Document>, SourceError> {
        self.part.fetch(origins, content)
    }
}

impl Extension for StoredExtension {
    fn fingerprint(&self) -> u128 {
        self.fingerprint
    }

    fn view_kind(&self) -> Option<ViewKind> {
        self.kind
    }

    fn entanglement(&self) -> Result<Entanglement, SourceError> {
        let lines = str::from_utf8(self.part.result_notes()?)?.lines();
        let mut events = lines.map(|line| (!line.is_empty()).then(|| line.to_owned()));
        let mut found = Entanglement::default();
        found.across_results = events.next().flatten();
        found.across_sides = events.next().flatten();
        found.across_inner_sides = events.next().flatten();
        Ok(found)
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

    fn document(&self) -> Result<Cow<'_, Document>, SourceError> {
        Ok(Cow::Owned(self.part.document()?))
    }
}
