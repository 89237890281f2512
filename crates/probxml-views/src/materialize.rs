//! Making a view's extension from a document.

use std::borrow::Cow;

use probxml_eval::{EvalError, Evaluator, Options};
use probxml_model::{Content, Document, NodeId, Probability, Projection, Source, SourceError};
use probxml_rewrite::{Entanglement, View, ViewKind};
use probxml_xpath::Consumer;

use crate::{Extension, ViewError, separation};

/// Fractions are kept unasked while they stay this short.
const AFFORDABLE_BITS: u64 = 4096;
/// The name of the root above the results of a copy view.
const COPY_ROOT: &str = "view";

/// An [`Extension`] in memory: the paper's Section 3.1.
///
/// | Kind | Holds |
/// |---|---|
/// | plain | the results' subtrees, and the bare elements above them, for their paths |
/// | copy | the subtrees alone, with fresh ids, below a root named `view` |
/// | provenance | the subtrees, and all that the definition can see, with the choices above it |
#[derive(Clone, Debug)]
pub struct Materialized {
    document: Document,
    results: Vec<(u32, Probability)>,
    fingerprint: u128,
    kind: ViewKind,
    has_nested_results: bool,
    pub(crate) entanglement: Entanglement,
}

impl Materialized {
    /// Evaluates the view on a document. `fingerprint` is any number that differs between
    /// documents, such as a hash of the file.
    ///
    /// Probabilities are exact if the options say so, or if no fraction passes 4,096 bits.
    ///
    /// If the document has shared events, give the planner the [entanglement](Extension::entanglement).
    pub fn new(
        view: &View,
        source: &Document,
        fingerprint: u128,
        options: &Options,
    ) -> Result<Self, ViewError> {
        let _span = tracing::debug_span!("materialise view", view = view.name()).entered();
        view.definition().check_support(Consumer::Projection)?;
        let evaluator = Evaluator::new(view.definition())?;
        let answers = if options.is_exact() {
            evaluator.answers(source, options)?
        } else {
            let affordable = options.clone().exact(true).fraction_bits(AFFORDABLE_BITS);
            match evaluator.answers(source, &affordable) {
                Err(EvalError::FractionSize(_)) => evaluator.answers(source, options)?,
                other => other?,
            }
        };
        let (nodes, probabilities): (Vec<NodeId>, Vec<_>) = answers.into_iter().unzip();
        let mut origins: Vec<u32> = nodes.iter().map(|&node| source.origin(node)).collect();
        let document = match view.kind() {
            ViewKind::Plain => source.extract(nodes.iter().copied(), Content::Subtree),
            ViewKind::Provenance => evaluator.projection(Content::Subtree).apply(source),
            ViewKind::Copy => {
                let (copy, copies) = source.detach(COPY_ROOT, &nodes).map_err(SourceError::from)?;
                origins = copies.into_iter().map(|node| copy.origin(node)).collect();
                copy
            }
            _ => return Err(ViewError::Inconsistent("a view is of an unknown kind")),
        };
        Ok(Materialized {
            document,
            results: origins.into_iter().zip(probabilities).collect(),
            fingerprint,
            kind: view.kind(),
            entanglement: separation::entanglement(source, &nodes),
            has_nested_results: nodes.windows(2).any(|n| n[1].index() < source.subtree_end(n[0])),
        })
    }

    /// Whether one result lies inside another. If none does, more plans are valid.
    pub fn has_nested_results(&self) -> bool {
        self.has_nested_results
    }

    /// Whether every probability is kept as a fraction too.
    pub fn has_exact_fractions(&self) -> bool {
        self.results.iter().all(|result| result.1.exact().is_some())
    }

    /// The nodes that it holds.
    pub fn content(&self) -> &Document {
        &self.document
    }

    /// The origin and probability of each result, in document order.
    pub fn probabilities(&self) -> &[(u32, Probability)] {
        &self.results
    }
}

impl Source for Materialized {
    fn project(&self, projection: &Projection) -> Result<Cow<'_, Document>, SourceError> {
        self.document.project(projection)
    }

    fn fetch(&self, origins: &[u32], content: Content) -> Result<Cow<'_, Document>, SourceError> {
        self.document.fetch(origins, content)
    }
}

impl Extension for Materialized {
    fn fingerprint(&self) -> u128 {
        self.fingerprint
    }

    fn view_kind(&self) -> Option<ViewKind> {
        Some(self.kind)
    }

    fn entanglement(&self) -> Result<Entanglement, SourceError> {
        Ok(self.entanglement.clone())
    }

    fn result_count(&self) -> usize {
        self.results.len()
    }

    fn results(
        &self,
        exact: bool,
        _: Option<&[u32]>,
    ) -> Result<Option<Vec<(u32, Probability)>>, SourceError> {
        let convert = |(origin, probability): &(u32, Probability)| match exact {
            true => probability.exact().map(|_| (*origin, probability.clone())),
            false => Some((*origin, probability.float().into())),
        };
        Ok(self.results.iter().map(convert).collect())
    }

    fn document(&self) -> Result<Cow<'_, Document>, SourceError> {
        Ok(Cow::Borrowed(&self.document))
    }
}
