//! Single runs of a document: random ones, and the most likely one.

use probxml_model::{Document, Float, Fraction, Probability};
use probxml_xpath::Condition;

use crate::engine::{Engine, Prepared};
use crate::question::{Question, Roots};
use crate::trace::{Trace, generator};
use crate::weight::{Number, Weight, with_number};
use crate::{EvalError, Options, Viterbi};

/// Draws possible worlds that agree with some evidence.
#[derive(Clone, Debug)]
pub struct Sampler {
    evidence: Engine,
}

/// One run of a document, as an ordinary document.
#[derive(Clone, Debug)]
pub struct Sample {
    document: Document,
    probability: Probability,
}

impl Sample {
    /// The world. Its nodes keep their paths and ids.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The probability of the run, given the evidence. A run makes no choice in a part it drops.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }
}

impl Sampler {
    /// A sampler of the worlds in which all of `evidence` holds; with none, of all worlds.
    pub fn new(evidence: &[Condition]) -> Result<Self, EvalError> {
        Ok(Sampler { evidence: Engine::new(evidence, Question::Evidence)? })
    }

    /// An endless stream of independent random worlds. The same seed gives the same stream.
    pub fn samples<'a>(
        &'a self,
        document: &'a Document,
        seed: u64,
        options: &'a Options,
    ) -> Result<impl Iterator<Item = Result<Sample, EvalError>> + 'a, EvalError> {
        let _span = tracing::info_span!("prepare samples").entered();
        let (mut run, evidence) = self.prepare::<Float>(document, options)?;
        // Samples are drawn in floats, so only their exact probabilities need a second pass.
        let evidence = match options.exact {
            true => self.weigh_evidence::<Fraction>(document, options)?,
            false => evidence.into(),
        };
        Ok((0..).map(move |number| {
            let trace = run.trace(Some(&mut generator(seed, number)))?;
            with_number!(options, trace.into_sample(document, &evidence, options))
        }))
    }

    /// The most probable run.
    pub fn most_likely(&self, document: &Document, options: &Options) -> Result<Sample, EvalError> {
        let _span = tracing::info_span!("most likely run").entered();
        let evidence = with_number!(options, self.weigh_evidence(document, options))?;
        let mut run = self.evidence.prepare::<Viterbi>(document, Roots::Document, options)?;
        let trace = run.trace(None)?;
        with_number!(options, trace.into_sample(document, &evidence, options))
    }

    /// The up pass over the evidence, and the weight of the evidence, which is above 0.
    pub(crate) fn prepare<'a, W: Weight>(
        &'a self,
        document: &'a Document,
        options: &'a Options,
    ) -> Result<(Prepared<'a, W>, W), EvalError> {
        let mut run = self.evidence.prepare::<W>(document, Roots::Document, options)?;
        let weight = run.accepted()?;
        if weight.is_zero() { Err(EvalError::ImpossibleEvidence) } else { Ok((run, weight)) }
    }

    fn weigh_evidence<W: Number>(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Probability, EvalError> {
        Ok(self.prepare::<W>(document, options)?.1.into())
    }
}

impl Trace {
    fn into_sample<W: Number>(
        self,
        document: &Document,
        evidence: &Probability,
        options: &Options,
    ) -> Result<Sample, EvalError> {
        let mut run = W::one();
        for chance in &self.chances {
            run = run.times(&W::of(chance));
            if run.bits() > options.fraction_bits {
                return Err(EvalError::FractionSize(options.fraction_bits));
            }
        }
        let given = W::from_probability(evidence).and_then(|evidence| run.over(&evidence));
        let probability = given.ok_or(EvalError::ImpossibleEvidence)?.into();
        Ok(Sample { document: self.world(document), probability })
    }
}
