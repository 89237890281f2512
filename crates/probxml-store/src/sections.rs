//! The sections of a part, encoded.

use std::fmt;

use probxml_model::{Document, Float, Fraction};

use crate::{Error, encode, results, table};

/// The number of sections in a part, and the place of each.
pub(crate) const SECTIONS: usize = 5;
pub(crate) const METADATA: usize = 0;
pub(crate) const RESULTS: usize = 1;
pub(crate) const EXACT: usize = 2;
pub(crate) const SCHEMA: usize = 3;
pub(crate) const DATA: usize = 4;

/// A part, ready to be written. Parts can be encoded in parallel, and then added in order.
#[derive(Clone)]
pub struct EncodedPart {
    pub(crate) sections: [Vec<u8>; SECTIONS],
}

impl EncodedPart {
    /// Encodes a document, which may be an excerpt, with its metadata and results.
    ///
    /// The results' origins must ascend. `exact` gives a fraction for each result.
    pub fn new(
        metadata: &[u8],
        document: &Document,
        results: &[(u32, Float)],
        exact: Option<&[Fraction]>,
    ) -> Result<Self, Error> {
        let _span = tracing::debug_span!("encode", nodes = document.node_count()).entered();
        let floats = results::encode_floats(results)?;
        let exact = results::encode_exact(exact, results.len())?;
        let (schema, data) = encode::encode(document)?;
        Ok(EncodedPart { sections: [metadata.to_vec(), floats, exact, schema, data] })
    }

    /// A part of a [collection](crate::Role::Collection) that holds bytes in place of a document.
    /// The store checks their checksums, and no more.
    #[doc(hidden)]
    pub fn raw(metadata: &[u8], bytes: Vec<u8>) -> Self {
        let no_results = table::write_section(std::iter::empty::<[u64; 1]>());
        EncodedPart { sections: [metadata.to_vec(), no_results, Vec::new(), Vec::new(), bytes] }
    }

    /// The same part with bytes about its results, which the store does not interpret. Unlike the
    /// metadata, they belong to whoever made the results. Call it once.
    #[must_use]
    #[doc(hidden)]
    pub fn with_result_notes(mut self, notes: &[u8]) -> Self {
        self.sections[RESULTS].extend_from_slice(notes);
        self
    }

    /// The same part with other metadata.
    #[must_use]
    #[doc(hidden)]
    pub fn with_metadata(mut self, metadata: &[u8]) -> Self {
        self.sections[METADATA] = metadata.to_vec();
        self
    }

    /// Its size in bytes. The file adds 0.2% for checksums.
    pub fn byte_len(&self) -> u64 {
        self.sections.iter().map(|section| section.len() as u64).sum()
    }
}

impl fmt::Debug for EncodedPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EncodedPart").field("byte_len", &self.byte_len()).finish()
    }
}
