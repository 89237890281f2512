//! What an engine is asked for, answered by counting the lineage.

use std::collections::BTreeMap;

use probxml_lineage::Formula;
use probxml_model::{Document, EventId, Fraction, NodeId, Probability};

use super::runs::Runs;
use super::{Cause, Written};
use crate::choices::{Conditionals, outcomes};
use crate::engine::{Engine, Prepared};
use crate::question::Roots;
use crate::weight::Weight;
use crate::{EvalError, Options};

/// Where the lineage is too much and at most this many events are mentioned, each of their outcomes
/// is evaluated as a document with local choices.
const FEW_EVENTS: usize = 10;

/// For each event that can matter, the weight of acceptance if it happens and if it does not.
pub(crate) type EventConditionals<W> = BTreeMap<EventId, Vec<W>>;

pub(crate) struct Counting<'a, W> {
    engine: &'a Engine,
    document: &'a Document,
    roots: Roots<W>,
    pub(super) options: &'a Options,
    written: Result<Written<'a>, EvalError>,
    pub(super) runs: Option<Runs>,
}

impl<'a, W: Weight> Counting<'a, W> {
    pub(crate) fn new(
        engine: &'a Engine,
        document: &'a Document,
        roots: Roots<W>,
        options: &'a Options,
    ) -> Result<Self, EvalError> {
        let starts = match &roots {
            Roots::Nodes(starts) => Some(Vec::from_iter(starts.iter().map(|start| start.0))),
            Roots::Document | Roots::Answer(_) => None,
        };
        let program = engine.general()?;
        let mut written = match program.lineage(document, starts.as_deref(), options) {
            Err(error) if !error.is_limit() => return Err(error),
            written => written,
        };
        if let (Ok(written), Roots::Answer(node), true) = (&mut written, &roots, program.selects())
        {
            let answer = written.answers.iter().find(|answer| answer.node == *node);
            let is_selected = answer.map_or(Formula::FALSE, |answer| answer.formula);
            written.evidence = written.choices.circuit.and([written.evidence, is_selected]);
        }
        Ok(Counting { engine, document, roots, options, written, runs: None })
    }

    pub(super) fn written(&mut self) -> Result<&mut Written<'a>, EvalError> {
        self.written.as_mut().map_err(|error| error.clone())
    }

    /// For each formula, the probability that it holds and the world is accepted.
    fn count(&mut self, formulas: &[Formula]) -> Result<Vec<Probability>, EvalError> {
        let (options, written) = (self.options, self.written()?);
        let limits = options.count_limits().exact(W::IS_EXACT);
        let counted = written.choices.circuit.probabilities(formulas, written.evidence, &limits);
        counted.map_err(|error| options.describe_count(error))
    }

    pub(crate) fn accepted(&mut self) -> Result<W, EvalError> {
        let counted = self.count(&[Formula::TRUE]).map(|all| vec![((), W::counted(&all[0]))]);
        let sums =
            counted.or_else(|error| self.by_cases(error, |run| Ok(vec![((), run.accepted()?)])))?;
        Ok(sums.into_iter().next().map_or_else(W::zero, |sum| sum.1))
    }

    pub(crate) fn answers(&mut self) -> Result<Vec<(NodeId, W)>, EvalError> {
        self.counted_answers().or_else(|error| self.by_cases(error, |run| run.answers()))
    }

    fn counted_answers(&mut self) -> Result<Vec<(NodeId, W)>, EvalError> {
        let formulas = Vec::from_iter(self.written()?.answers.iter().map(|answer| answer.formula));
        let (counts, (starts, _)) = (self.count(&formulas)?, self.roots.clone().into_starts());
        let answers = self.written()?.answers.iter().zip(counts);
        let weighted =
            answers.map(|(a, count)| (a.node, W::counted(&count).times(&starts[a.start].1)));
        Ok(added_up(weighted.collect()))
    }

    /// After `error`: the sum over the outcomes of a few events, each with local choices alone.
    fn by_cases<K: Ord>(
        &self,
        error: EvalError,
        evaluate: impl Fn(&mut Prepared<'_, W>) -> Result<Vec<(K, W)>, EvalError>,
    ) -> Result<Vec<(K, W)>, EvalError> {
        let (document, mentions) = (self.document, self.document.mentions());
        let events: Vec<usize> = (0..mentions.len()).filter(|&e| !mentions[e].is_empty()).collect();
        let is_budget = matches!(error, EvalError::CountBudget(_) | EvalError::StateBudget(_));
        if !is_budget || events.len() > FEW_EVENTS || self.engine.general()?.needs_lineage() {
            return Err(error);
        }
        let mut sums = Vec::new();
        for case in 0..1 << events.len() {
            probxml_model::interrupt::checkpoint();
            let happens =
                |event: usize| events.binary_search(&event).ok().map(|bit| case >> bit & 1 == 1);
            let chance = events.iter().fold(W::one(), |chance, &event| {
                let own = document.events()[event].probability();
                chance.times(&W::of(&if happens(event) == Some(true) {
                    own.clone()
                } else {
                    own.complement()
                }))
            });
            let settled = document.settle(|event| happens(event.index()));
            let found =
                evaluate(&mut self.engine.prepare(&settled, self.roots.clone(), self.options)?)?;
            sums.extend(found.into_iter().map(|(key, weight)| (key, weight.times(&chance))));
            sums = added_up(sums);
        }
        Ok(sums)
    }

    pub(crate) fn conditionals(&mut self) -> Result<Conditionals<W>, EvalError> {
        let (document, causes) = (self.document, self.causes()?);
        let choices = &mut self.written()?.choices;
        let local = causes.into_iter().filter_map(|cause| {
            let id = match cause {
                Cause::Kept(child) => (document.parent(child)?, Some(child)),
                Cause::Outcome(node) => (node, None),
                Cause::Event(_) => return None,
            };
            let chances = outcomes(document, id).into_iter().map(|outcome| outcome.0);
            Some((id, choices.outcomes(id).into_iter().zip(chances).collect()))
        });
        let local = local.collect();
        self.given_each(local)
    }

    pub(crate) fn event_conditionals(&mut self) -> Result<EventConditionals<W>, EvalError> {
        let (document, causes) = (self.document, self.causes()?);
        let choices = &mut self.written()?.choices;
        let events = causes.into_iter().filter_map(|cause| {
            let Cause::Event(event) = cause else { return None };
            let (happens, chance) =
                (choices.event(event), document.events()[event.index()].probability());
            Some((event, vec![(happens, chance.clone()), (!happens, chance.complement())]))
        });
        let events = events.collect();
        self.given_each(events)
    }

    /// What acceptance depends on, each once.
    fn causes(&mut self) -> Result<Vec<Cause>, EvalError> {
        let Written { choices, evidence, .. } = self.written()?;
        let variables = choices.circuit.support(&[*evidence]).into_iter();
        let mut causes: Vec<Cause> = variables.map(|variable| choices.causes[variable]).collect();
        causes.dedup();
        Ok(causes)
    }

    /// The weight of acceptance given each outcome, of which the formula and the chance are known.
    fn given_each<K: Ord>(
        &mut self,
        choices: Vec<(K, Vec<(Formula, Fraction)>)>,
    ) -> Result<BTreeMap<K, Vec<W>>, EvalError> {
        let formulas = choices.iter().flat_map(|choice| &choice.1).map(|outcome| outcome.0);
        let mut counts = self.count(&formulas.collect::<Vec<_>>())?.into_iter();
        let mut given = |(_, chance): (Formula, Fraction)| {
            let inverse = Fraction::ONE.checked_div(&chance).unwrap_or(Fraction::ZERO);
            counts.next().map_or_else(W::zero, |count| W::counted(&count).times(&W::of(&inverse)))
        };
        Ok(choices
            .into_iter()
            .map(|(id, each)| (id, each.into_iter().map(&mut given).collect()))
            .collect())
    }
}

/// The positive sum for each key, by rising key.
fn added_up<K: Ord, W: Weight>(mut weights: Vec<(K, W)>) -> Vec<(K, W)> {
    weights.retain(|entry| !entry.1.is_zero());
    weights.sort_by(|a, b| a.0.cmp(&b.0));
    weights.dedup_by(|later, first| {
        let is_same = later.0 == first.0;
        if is_same {
            first.1 = first.1.plus(&later.1);
        }
        is_same
    });
    weights
}
