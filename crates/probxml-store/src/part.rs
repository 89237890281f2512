//! One stored document with its results.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use probxml_model::{
    Content, Document, Float, Fraction, Kind, NodeId, Projection, Source, SourceError,
};

use crate::blocks::Blocks;
use crate::error::{Decoded, require};
use crate::finder::Finder;
use crate::results::{self, ResultTable};
use crate::schema::{ROOT_LIST, Schema};
use crate::sections::{DATA, EXACT, METADATA, RESULTS, SCHEMA, SECTIONS};
use crate::{EncodedPart, Error, FORMAT_VERSION, Role, Store, excerpt, select};

/// One document of a [`Store`], with its metadata and results. It keeps the store open.
///
/// As a [`Source`] it fails with an [`Error`], and `fetch` of an origin that it lacks is one.
#[derive(Debug)]
pub struct Part {
    store: Store,
    sections: [Range<usize>; SECTIONS],
    results: ResultTable,
    result_notes: Range<usize>,
    schema: OnceLock<Schema>,
}

impl Part {
    pub(crate) fn new(store: Store, sections: [Range<usize>; SECTIONS]) -> Decoded<Self> {
        let mut rest = sections[RESULTS].clone();
        let results = ResultTable::read_section(store.blocks(), &mut rest)?;
        let may_have_notes = store.format_version() > 1;
        require(rest.is_empty() || may_have_notes, rest.start, "bytes follow the results")?;
        Ok(Part { store, sections, results, result_notes: rest, schema: OnceLock::new() })
    }

    /// The metadata that it was encoded with.
    pub fn metadata(&self) -> Result<&[u8], Error> {
        self.store.named(self.store.blocks().get(self.sections[METADATA].clone()))
    }

    /// What it was [encoded with](EncodedPart::with_result_notes), or nothing.
    #[doc(hidden)]
    pub fn result_notes(&self) -> Result<&[u8], Error> {
        self.store.named(self.store.blocks().get(self.result_notes.clone()))
    }

    /// The number of results.
    pub fn result_count(&self) -> usize {
        self.results.len()
    }

    /// The results' origins, ascending, and probabilities.
    pub fn results(&self) -> Result<Vec<(u32, Float)>, Error> {
        self.store.named(results::decode_floats(self.store.blocks(), &self.results, None))
    }

    /// Those of the [results](Self::results) that have one of these origins, which must ascend.
    pub fn results_among(&self, origins: &[u32]) -> Result<Vec<(u32, Float)>, Error> {
        if !origins.is_sorted() {
            return Err(Error::InvalidArgument("the origins to look for must ascend"));
        }
        self.store.named(results::decode_floats(self.store.blocks(), &self.results, Some(origins)))
    }

    /// The results' exact probabilities, in the same order, if they were stored.
    pub fn exact_results(&self) -> Result<Option<Vec<Fraction>>, Error> {
        let (blocks, count) = (self.store.blocks(), self.result_count());
        self.store.named(results::decode_exact(blocks, self.sections[EXACT].clone(), count))
    }

    /// The number of nodes in the document.
    pub fn node_count(&self) -> Result<usize, Error> {
        self.read(|_, schema| Ok(schema.node_count()))
    }

    /// The whole document.
    pub fn document(&self) -> Result<Document, Error> {
        self.read(|blocks, schema| {
            excerpt::build(blocks, schema, &Vec::from_iter(0..schema.node_count() as u32))
        })
    }

    /// Its size in bytes.
    pub fn byte_len(&self) -> u64 {
        self.sections.iter().map(|section| section.len() as u64).sum()
    }

    /// The bytes of a [raw](EncodedPart::raw) part. `None` if it holds a document.
    #[doc(hidden)]
    pub fn raw(&self) -> Result<Option<&[u8]>, Error> {
        let bytes = self.is_raw().then(|| self.store.blocks().get(self.data()));
        self.store.named(bytes.transpose())
    }

    /// Whether it holds bytes in place of a document.
    pub(crate) fn is_raw(&self) -> bool {
        self.store.role() == Role::Collection && self.sections[SCHEMA].is_empty()
    }

    /// A copy, to be added to another store. The part must be of the current format version.
    #[doc(hidden)]
    pub fn encoded(&self) -> Result<EncodedPart, Error> {
        if self.store.format_version() != FORMAT_VERSION {
            return Err(Error::InvalidArgument("a part of an older format cannot be copied"));
        }
        let mut copies: [Vec<u8>; SECTIONS] = Default::default();
        for (copy, section) in copies.iter_mut().zip(&self.sections) {
            *copy = self.store.named(self.store.blocks().get(section.clone()).map(Vec::from))?;
        }
        Ok(EncodedPart { sections: copies })
    }

    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    pub(crate) fn sections(&self) -> &[Range<usize>; SECTIONS] {
        &self.sections
    }

    pub(crate) fn data(&self) -> Range<usize> {
        self.sections[DATA].clone()
    }

    pub(crate) fn verify(&self) -> Result<(), Error> {
        if self.is_raw() {
            return Ok(());
        }
        self.results()?;
        self.exact_results()?;
        let document = self.document()?;
        self.read(|blocks, schema| verify_lists(blocks, schema, &document))
    }

    fn read<T>(&self, read: impl FnOnce(Blocks, &Schema) -> Decoded<T>) -> Result<T, Error> {
        let (blocks, version) = (self.store.blocks(), self.store.format_version());
        let schema = match self.schema.get() {
            Some(schema) => schema,
            None => {
                let schema =
                    Schema::read(blocks, version, self.sections[SCHEMA].clone(), self.data());
                let schema = self.store.named(schema)?;
                self.schema.get_or_init(|| schema)
            }
        };
        self.store.named(read(blocks, schema))
    }
}

impl Source for Part {
    fn project(&self, projection: &Projection) -> Result<Cow<'_, Document>, SourceError> {
        let _span = tracing::debug_span!("project").entered();
        Ok(Cow::Owned(self.read(|blocks, schema| {
            excerpt::build(blocks, schema, &select::needed(blocks, schema, projection)?)
        })?))
    }

    fn fetch(&self, origins: &[u32], content: Content) -> Result<Cow<'_, Document>, SourceError> {
        let _span = tracing::debug_span!("fetch", nodes = origins.len()).entered();
        if !origins.is_sorted() {
            return Err(Error::InvalidArgument("the origins to fetch must ascend").into());
        }
        Ok(Cow::Owned(self.read(|blocks, schema| {
            let indexes = Finder::new(blocks, schema).subtrees(origins, content.node_limit())?;
            excerpt::build(blocks, schema, &indexes)
        })?))
    }
}

/// Checks what a projection relies on and loading the document does not.
fn verify_lists(blocks: Blocks, schema: &Schema, document: &Document) -> Decoded<()> {
    let mut owners = vec![0; document.node_count()];
    for node in document.nodes() {
        let parent = document.parent(node).unwrap_or(node);
        let is_owner = document.kind(parent) == Kind::Element;
        owners[node.index()] = if is_owner { parent.index() } else { owners[parent.index()] };
    }
    // Loading found every node in a row of its own, so each row is one of the document's nodes.
    let mut list_of = vec![None; document.node_count()];
    for (number, list) in schema.lists.iter().enumerate() {
        probxml_model::interrupt::checkpoint();
        let mut previous = None;
        for row in (0..list.nodes.len()).map(list.nodes.rows(blocks)?) {
            let index = row.index();
            let agrees = previous.replace(index) < Some(index)
                && (number == ROOT_LIST) == (index == 0)
                && owners.get(index) == Some(&row.owner())
                && document.subtree_end(NodeId::from_index(index)) == row.end()
                && (list.owners.is_none() || list.owners == list_of[row.owner()]);
            require(agrees, row.offset(), "a list disagrees with the document")?;
            list_of[index] = Some(number);
        }
    }
    Ok(())
}
