//! Queries evaluated from many nodes at once, as plans over views need.

use probxml_model::{Content, Document, NodeId, Probability, Projection};
use probxml_xpath::Query;

use crate::evaluator::compile;
use crate::passes::{Roots, Run};
use crate::query::{Formula, Program};
use crate::weight::{Number, with_number};
use crate::{EvalError, Options};

/// A query that is run from chosen nodes, each taken as the root of its own document.
///
/// All the nodes are served by the same two passes, however deeply they nest.
#[derive(Clone, Debug)]
pub struct Navigator {
    program: Program,
}

impl Navigator {
    /// Selects what `query` selects, less what `except` does.
    pub fn new(query: &Query, except: Option<&Query>) -> Result<Self, EvalError> {
        let program = compile(&[], |compiler| {
            let excluded = except.map(|except| compiler.selects(except)).transpose()?;
            let selected = compiler.selects(query)?;
            Ok(Formula::all(excluded.map(Formula::negated).into_iter().chain([selected])))
        })?;
        Ok(Navigator { program })
    }

    /// Adds what the navigator can see from any node, with `content` below its answers.
    pub fn extend_projection(&self, projection: &mut Projection, content: Content) {
        self.program.project(projection, content, true);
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
        let answers =
            Run::new(&self.program, document, Roots::Nodes(starts), options)?.answers()?;
        Ok(answers.into_iter().map(|(node, weight)| (node, weight.into())).collect())
    }
}
