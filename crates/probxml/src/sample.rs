//! Possible worlds as ordinary XML.

use std::io::Write;

use probxml_model::Probability;

use crate::{Document, Error, QueryOptions, Result};

/// Draws worlds of documents.
#[derive(Clone, Debug)]
pub struct Sampler {
    sampler: probxml_eval::Sampler,
    options: probxml_eval::Options,
}

/// One run of a document's random choices.
#[derive(Clone, Debug)]
pub struct World(probxml_eval::Sample);

impl World {
    /// The probability of the run, given the evidence.
    pub fn probability(&self) -> &Probability {
        self.0.probability()
    }

    /// Writes the world as ordinary XML, with no distributional elements and no white space between
    /// its nodes.
    pub fn write_xml(&self, out: impl Write) -> std::io::Result<()> {
        probxml_xml::write(&self.nodes().without_blanks(), out)
    }

    /// The same with the white space between nodes, so that the world has its joined text.
    #[doc(hidden)]
    pub fn write_xml_with_blanks(&self, out: impl Write) -> std::io::Result<()> {
        probxml_xml::write(&self.nodes(), out)
    }

    fn nodes(&self) -> probxml_model::Document {
        self.0.document().clone().without_persistent_ids()
    }
}

impl Sampler {
    /// Takes the evidence, namespaces, arithmetic and state budget from `options`.
    pub fn new(options: &QueryOptions) -> Result<Self> {
        let sampler = probxml_eval::Sampler::new(&options.evidence()?)?;
        Ok(Sampler { sampler, options: options.evaluation.clone() })
    }

    /// An endless stream of independent random worlds. The same seed gives the same stream.
    pub fn samples<'a>(
        &'a self,
        document: &'a Document,
        seed: u64,
    ) -> Result<impl Iterator<Item = Result<World>> + 'a> {
        let failed = |error| Error::from(error).in_file(document.name());
        let samples =
            self.sampler.samples(document.model()?, seed, &self.options).map_err(failed)?;
        Ok(samples.map(move |sample| sample.map(World).map_err(failed)))
    }

    /// The most probable run. A world that several runs lead to may be more probable than it.
    pub fn most_likely(&self, document: &Document) -> Result<World> {
        let best = self.sampler.most_likely(document.model()?, &self.options);
        best.map(World).map_err(|error| Error::from(error).in_file(document.name()))
    }
}
