//! Single runs, from assignments to the variables of a lineage.

use fastrand::Rng;
use probxml_lineage::{Formula, Sampler};
use probxml_model::{EventId, Fraction, Kind, NodeId};

use super::{Choices, Counting, Written};
use crate::EvalError;
use crate::choices::outcomes;
use crate::trace::Trace;
use crate::weight::Weight;

/// Draws runs that are accepted.
pub(super) struct Runs {
    /// For each outcome of each choice and event: that a run takes it, and its probability.
    outcomes: Vec<(Formula, Fraction)>,
    /// By node, that it exists.
    nodes: Vec<Formula>,
    sampler: Option<Sampler>,
}

impl Runs {
    fn new(choices: &mut Choices<'_>) -> Self {
        let (document, mut all) = (choices.document, Vec::new());
        let mentions = document.mentions();
        for (index, event) in
            document.events().iter().enumerate().filter(|e| !mentions[e.0].is_empty())
        {
            let (happens, chance) =
                (choices.event(EventId::from_index(index)), event.probability());
            all.extend([(happens, chance.clone()), (!happens, chance.complement())]);
        }
        let nodes: Vec<_> = document.nodes().map(|node| choices.exists(None, Some(node))).collect();
        for node in document.nodes() {
            let children: Vec<Option<NodeId>> = match document.kind(node) {
                Kind::Mux | Kind::Exp => vec![None],
                Kind::Ind => document.children(node).map(Some).collect(),
                _ => continue,
            };
            for id in children.into_iter().map(|child| (node, child)) {
                for (falls, (chance, _)) in
                    choices.outcomes(id).into_iter().zip(outcomes(document, id))
                {
                    // A run makes no choice in a part that it drops.
                    all.push((choices.circuit.and([nodes[node.index()], falls]), chance));
                }
            }
        }
        Runs { outcomes: all, nodes, sampler: None }
    }
}

impl<W: Weight> Counting<'_, W> {
    /// One accepted run: a random one, or with no generator the heaviest.
    pub(crate) fn trace(&mut self, rng: Option<&mut Rng>) -> Result<Trace, EvalError> {
        let (options, earlier) = (self.options, self.runs.take());
        let (Written { choices, evidence, .. }, limits) = (self.written()?, options.count_limits());
        let mut runs = earlier.unwrap_or_else(|| Runs::new(choices));
        let circuit = &choices.circuit;
        let values = match rng {
            Some(rng) => {
                let sampler =
                    runs.sampler.get_or_insert_with(|| circuit.sampler(*evidence, &limits));
                sampler.draw(|| rng.f64()).ok_or(EvalError::RareEvidence(Sampler::MAX_DRAWS))?
            }
            None => (circuit.heaviest(*evidence, &runs.outcomes, &limits))
                .map_err(|error| options.describe_count(error))?
                .ok_or(EvalError::ImpossibleEvidence)?,
        };
        let holds = circuit.evaluate(&values);
        let taken = runs.outcomes.iter().filter(|outcome| holds(outcome.0));
        let chances = taken.map(|outcome| outcome.1.clone()).collect();
        let trace = Trace { kept: runs.nodes.iter().copied().map(&holds).collect(), chances };
        self.runs = Some(runs);
        Ok(trace)
    }
}
