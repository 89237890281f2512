//! Which choices an answer depends on.

use std::collections::BTreeMap;

use probxml_model::{Document, EventId, Float, Fraction, NodeId, Probability};

use crate::choices::{ChoiceId, outcomes};
use crate::engine::Engine;
use crate::question::Roots;
use crate::weight::{Number, with_number};
use crate::{EvalError, Evaluator, Options};

/// In floats, outcomes whose probabilities differ by less than this ratio count as equal.
const ROUNDING: f64 = 1e-12;

/// An answer's probability, and the choices that it depends on.
#[derive(Clone, Debug)]
pub struct Explanation {
    probability: Probability,
    choices: Vec<Choice>,
}

impl Explanation {
    /// The probability of the answer.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }

    /// The choices, those with the largest [expected shift](Choice::expected_shift) first.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }
}

/// One random choice of the document: that of a `mux` or `exp`, of an `ind` about one child, or
/// whether a shared event happens.
#[derive(Clone, Debug)]
pub struct Choice {
    subject: Subject,
    expected_shift: Float,
    settlements: Vec<Settlement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Event(EventId),
    Local(ChoiceId),
}

impl Subject {
    /// The probability of each outcome, the nodes that it keeps, and whether the event happens.
    fn outcomes(self, document: &Document) -> Vec<(Fraction, Vec<NodeId>, Option<bool>)> {
        match self {
            Subject::Local(id) => {
                outcomes(document, id).into_iter().map(|(p, kept)| (p, kept, None)).collect()
            }
            Subject::Event(event) => {
                let chance = document.events()[event.index()].probability();
                vec![
                    (chance.clone(), Vec::new(), Some(true)),
                    (chance.complement(), Vec::new(), Some(false)),
                ]
            }
        }
    }
}

impl Choice {
    /// The `mux`, `exp` or `ind` node. For an event it is the root, where events are declared.
    pub fn node(&self) -> NodeId {
        if let Subject::Local((node, _)) = self.subject { node } else { NodeId::ROOT }
    }

    /// The shared event, if the choice is one.
    pub fn event(&self) -> Option<EventId> {
        if let Subject::Event(event) = self.subject { Some(event) } else { None }
    }

    /// How far the answer's probability moves, on average, when this choice is settled.
    pub fn expected_shift(&self) -> Float {
        self.expected_shift
    }

    /// The ways that the choice can fall.
    pub fn settlements(&self) -> &[Settlement] {
        &self.settlements
    }
}

/// One way that a choice can fall.
#[derive(Clone, Debug)]
pub struct Settlement {
    kept: Vec<NodeId>,
    happens: Option<bool>,
    probability: Probability,
    answer: Probability,
}

impl Settlement {
    /// The children that it keeps. An event has none.
    pub fn kept(&self) -> &[NodeId] {
        &self.kept
    }

    /// For an event, whether it happens.
    pub fn happens(&self) -> Option<bool> {
        self.happens
    }

    /// The probability that the choice falls this way, given the evidence.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }

    /// The probability of the answer if it does.
    pub fn answer_probability(&self) -> &Probability {
        &self.answer
    }
}

impl Evaluator {
    /// The probability that the query selects `answer`, and how each choice bears on it.
    pub fn explain(
        &self,
        document: &Document,
        answer: NodeId,
        options: &Options,
    ) -> Result<Explanation, EvalError> {
        let _span = tracing::info_span!("explain").entered();
        with_number!(options, self.explain_as(document, answer, options))
    }

    fn explain_as<W: Number>(
        &self,
        document: &Document,
        answer: NodeId,
        options: &Options,
    ) -> Result<Explanation, EvalError> {
        let analyse = |engine: &Engine| -> Result<(W, BTreeMap<Subject, Vec<W>>), EvalError> {
            let mut run = engine.prepare(document, Roots::Answer(answer), options)?;
            let accepted = run.accepted()?;
            let local =
                run.conditionals()?.into_iter().map(|(id, each)| (Subject::Local(id), each));
            let events =
                run.event_conditionals()?.into_iter().map(|(id, each)| (Subject::Event(id), each));
            Ok((accepted, local.chain(events).collect()))
        };
        let (joint, joint_by_choice) = analyse(&self.selects)?;
        let (evidence, evidence_by_choice) =
            self.evidence.as_ref().map_or(Ok((W::one(), BTreeMap::new())), analyse)?;
        let probability = joint.over(&evidence).ok_or(EvalError::ImpossibleEvidence)?.into();

        let mut ids: Vec<_> = joint_by_choice.keys().chain(evidence_by_choice.keys()).collect();
        ids.sort();
        ids.dedup();
        let mut choices = Vec::new();
        for id in ids {
            probxml_model::interrupt::checkpoint();
            let outcomes = id.outcomes(document).into_iter().enumerate();
            let settlements = outcomes.filter_map(|(index, (chance, kept, happens))| {
                let joint = joint_by_choice.get(id).map_or(&joint, |each| &each[index]);
                let agrees = evidence_by_choice.get(id).map_or(&evidence, |each| &each[index]);
                let chance =
                    W::of(&chance).times(agrees).over(&evidence).filter(|w| !w.is_zero())?;
                Some(Settlement {
                    kept,
                    happens,
                    probability: chance.into(),
                    answer: joint.over(agrees)?.into(),
                })
            });
            choices.extend(Choice::new(*id, settlements.collect(), &probability));
        }
        // Rounded, so that choices which are equal but for rounding stay in document order.
        choices.sort_by_key(|choice| {
            std::cmp::Reverse(Probability::from(choice.expected_shift).float())
        });
        Ok(Explanation { probability, choices })
    }
}

impl Choice {
    /// `None` if the choice makes no difference.
    fn new(subject: Subject, settlements: Vec<Settlement>, now: &Probability) -> Option<Self> {
        let shift = |settlement: &Settlement| {
            distance(&settlement.answer, now) * settlement.probability.float()
        };
        let expected_shift = settlements.iter().map(shift).fold(Float::ZERO, |sum, x| sum + x);
        (!expected_shift.is_zero()).then_some(Choice { subject, expected_shift, settlements })
    }
}

fn distance(a: &Probability, b: &Probability) -> Float {
    let (low, high) = if a.compare(b).is_le() { (a, b) } else { (b, a) };
    let share = match (low.exact(), high.exact()) {
        _ if high.float().is_zero() => return Float::ZERO,
        (Some(low), Some(high)) => low.checked_div(high).map(|ratio| ratio.complement().to_float()),
        _ => Float::new(1.0 - (low.float() / high.float()).to_f64())
            .filter(|x| x.to_f64() > ROUNDING),
    };
    share.map_or(Float::ZERO, |share| share * high.float())
}
