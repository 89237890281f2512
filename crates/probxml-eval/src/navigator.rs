//! Queries evaluated from many nodes at once, as plans over views need.

use probxml_model::{Content, Document, NodeId, Probability, Projection};
use probxml_xpath::Query;

use crate::engine::Engine;
use crate::question::{Question, Roots};
use crate::weight::{Number, with_number};
use crate::{EvalError, Options};

/// A query that is run from chosen nodes, each taken as the root of its own document.
///
/// All the nodes are served by the same two passes, however deeply they nest.
#[derive(Clone, Debug)]
pub struct Navigator {
    engine: Engine,
}

impl Navigator {
    /// Selects what `query` selects, less what `except` does.
    ///
    /// Both must [stay inside their root](Query::stays_inside_root). One that looks at its siblings
    /// or ancestors is refused, since it would find none and give a wrong probability.
    pub fn new(query: &Query, except: Option<&Query>) -> Result<Self, EvalError> {
        if !except.into_iter().chain([query]).all(Query::stays_inside_root) {
            return Err(EvalError::Invalid(
                "the query looks outside the subtree that it starts in",
            ));
        }
        Ok(Navigator { engine: Engine::new(&[], Question::Selects { query, except })? })
    }

    /// Adds what the navigator can see from any node, with `content` below its answers.
    pub fn extend_projection(&self, projection: &mut Projection, content: Content) {
        self.engine.project(projection, content, true);
    }

    /// The projection for this navigator, and for `other` from each start at which this one can
    /// select something. From any other start, `other` may see too little.
    #[doc(hidden)]
    pub fn projection_with(&self, other: &Navigator) -> Projection {
        let mut both = Projection::new();
        self.extend_projection(&mut both, Content::Node);
        let own = both.starts().len();
        other.extend_projection(&mut both, Content::Node);
        if !(self.engine.begins_at_element() && other.engine.begins_at_element()) {
            return both;
        }
        let (steps, (own, others)) = (both.steps(), both.starts().split_at(own));
        let mut narrow = Projection::new();
        steps.iter().for_each(|step| _ = narrow.add_step(step.clone()));
        for &start in own {
            let mut start = steps[start].clone();
            start.next.extend(others.iter().flat_map(|&other| &steps[other].next));
            let start = narrow.add_step(start);
            narrow.add_start(start);
        }
        narrow
    }

    /// For each node, in document order: the sum over the starts of the start's weight times the
    /// probability that the node is selected from it, given that the start exists.
    ///
    /// The starts must be ordinary nodes in document order, with exact weights if the options ask
    /// for fractions. The sums must be probabilities: floats are capped at 1.
    pub fn answers(
        &self,
        document: &Document,
        starts: &[(NodeId, Probability)],
        options: &Options,
    ) -> Result<Vec<(NodeId, Probability)>, EvalError> {
        let ordinary = |node: NodeId| {
            node.index() < document.node_count() && document.kind(node).is_ordinary()
        };
        if !starts.is_sorted_by(|a, b| a.0 < b.0) || !starts.iter().all(|start| ordinary(start.0)) {
            return Err(EvalError::Invalid("starts must be ordinary nodes in document order"));
        }
        let _span = tracing::info_span!("navigate", starts = starts.len()).entered();
        with_number!(options, self.answers_as(document, starts, options))
    }

    fn answers_as<W: Number>(
        &self,
        document: &Document,
        starts: &[(NodeId, Probability)],
        options: &Options,
    ) -> Result<Vec<(NodeId, Probability)>, EvalError> {
        let starts =
            starts.iter().map(|(node, weight)| Some((*node, W::from_probability(weight)?)));
        let starts = starts.collect::<Option<_>>();
        let starts = starts.ok_or(EvalError::Invalid("exact answers need exact weights"))?;
        let answers = self.engine.prepare(document, Roots::Nodes(starts), options)?.answers()?;
        Ok(answers.into_iter().map(|(node, weight)| (node, weight.into())).collect())
    }
}
