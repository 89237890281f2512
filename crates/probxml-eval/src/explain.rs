//! Which choices an answer depends on.

use std::collections::BTreeMap;

use probxml_model::{Document, Float, Fraction, Kind, NodeId, Probability};

use crate::automaton::Residual;
use crate::error::Bounded;
use crate::passes::{Factor, Measure, Roots, Run, Scope};
use crate::weight::{Number, Weight, with_number};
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

/// One random choice of the document: that of a `mux` or `exp`, or of an `ind` about one child.
#[derive(Clone, Debug)]
pub struct Choice {
    node: NodeId,
    expected_shift: Float,
    settlements: Vec<Settlement>,
}

impl Choice {
    /// The `mux`, `exp` or `ind` node.
    pub fn node(&self) -> NodeId {
        self.node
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
    probability: Probability,
    answer: Probability,
}

impl Settlement {
    /// The children that it keeps.
    pub fn kept(&self) -> &[NodeId] {
        &self.kept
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

/// A choice: its node, and for an `ind` the child.
type ChoiceId = (NodeId, Option<NodeId>);

/// For each choice that can matter, the weight of acceptance under each of its outcomes.
type Conditionals<W> = BTreeMap<ChoiceId, Vec<W>>;

fn outcomes(document: &Document, (node, child): ChoiceId) -> Vec<(Fraction, Vec<NodeId>)> {
    match child.and_then(|child| Some((child, document.probability(child)?))) {
        Some((child, p)) => vec![(p.clone(), vec![child]), (p.complement(), Vec::new())],
        None => (document.outcomes(node).iter())
            .map(|outcome| (outcome.probability().clone(), outcome.kept().to_vec()))
            .collect(),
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
        with_number!(options, self.explain_as(document, answer, options))
    }

    fn explain_as<W: Number>(
        &self,
        document: &Document,
        answer: NodeId,
        options: &Options,
    ) -> Result<Explanation, EvalError> {
        let analyse = |program| -> Result<(W, Conditionals<W>), EvalError> {
            let run = Run::new(program, document, Roots::Answer(answer), options)?;
            Ok((run.accepted()?, run.within(|scope| scope.conditionals())?))
        };
        let (joint, joint_by_choice) = analyse(&self.selects)?;
        let (evidence, evidence_by_choice) =
            self.evidence.as_ref().map_or(Ok((W::ONE, BTreeMap::new())), analyse)?;
        let probability = joint.over(&evidence).ok_or(EvalError::ImpossibleEvidence)?.into();

        let mut ids: Vec<_> = joint_by_choice.keys().chain(evidence_by_choice.keys()).collect();
        ids.sort();
        ids.dedup();
        let mut choices = Vec::new();
        for id in ids {
            let outcomes = outcomes(document, *id).into_iter().enumerate();
            let settlements = outcomes.filter_map(|(index, (chance, kept))| {
                let joint = joint_by_choice.get(id).map_or(&joint, |each| &each[index]);
                let agrees = evidence_by_choice.get(id).map_or(&evidence, |each| &each[index]);
                let chance =
                    W::of(&chance).times(agrees).over(&evidence).filter(|w| !w.is_zero())?;
                Some(Settlement {
                    kept,
                    probability: chance.into(),
                    answer: joint.over(agrees)?.into(),
                })
            });
            choices.extend(Choice::new(id.0, settlements.collect(), &probability));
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
    fn new(node: NodeId, settlements: Vec<Settlement>, now: &Probability) -> Option<Self> {
        let shift = |settlement: &Settlement| {
            distance(&settlement.answer, now) * settlement.probability.float()
        };
        let expected_shift = settlements.iter().map(shift).fold(Float::ZERO, |sum, x| sum + x);
        (!expected_shift.is_zero()).then_some(Choice { node, expected_shift, settlements })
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

impl<W: Weight> Scope<'_, W> {
    /// A down pass to every choice. Here a measure also holds, under [`Residual::TRUE`], the weight
    /// of the accepted worlds that do not reach the node.
    fn conditionals(&mut self) -> Bounded<Conditionals<W>> {
        let (document, slots) = (self.run.document, self.slots);
        let mut found = Conditionals::new();
        let mut pending = vec![(NodeId::ROOT, self.start()?)];
        while let Some((node, mut measure)) = pending.pop() {
            if slots.get(node).is_certain() || measure.is_empty() {
                continue;
            }
            if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
                let id = (node, None);
                found.insert(id, self.split(id, &measure, &mut pending)?);
                continue;
            }
            if document.kind(node) == Kind::Element {
                measure = self.enter(&measure, node, self.run.is_answer(node))?;
            }
            let mut shares = Vec::new();
            let give = |factor, share: &Measure<W>| shares.push((factor, share.clone()));
            self.spread(measure, slots.factors(node), |factor| !slots.is_silent(factor), give)?;
            for (Factor { node: child, chance }, share) in shares {
                match document.parent(child).filter(|_| chance.is_some()) {
                    Some(ind) => {
                        let id = (ind, Some(child));
                        found.insert(id, self.split(id, &share, &mut pending)?);
                    }
                    None => pending.push((child, share)),
                }
            }
        }
        Ok(found)
    }

    /// The weight of acceptance under each outcome of a choice. Its children go on the stack.
    fn split(
        &mut self,
        id: ChoiceId,
        measure: &Measure<W>,
        pending: &mut Vec<(NodeId, Measure<W>)>,
    ) -> Bounded<Vec<W>> {
        let slots = self.slots;
        let (mut values, mut weighted) = (Vec::new(), Vec::new());
        // For each child: its measure, and the outcomes that keep it.
        let mut children = BTreeMap::<NodeId, (Measure<W>, Vec<usize>)>::new();
        for (index, (chance, kept)) in outcomes(self.run.document, id).into_iter().enumerate() {
            let (chance, kept) = (W::of(&chance), kept.into_iter().map(Factor::certain));
            let value = self.settle(measure.clone(), &kept.clone().collect::<Vec<_>>())?;
            weighted.push(value.times(&chance));
            values.push(value);
            let is_wanted = |child: Factor<'_>| !slots.get(child.node).is_certain();
            self.spread(measure.clone(), kept, is_wanted, |child, share| {
                let child = children.entry(child.node).or_insert((Measure::new(), Vec::new()));
                child.0.add_scaled(share, &chance);
                child.1.push(index);
            })?;
        }
        let (before, after) = (running_sums(weighted.iter()), running_sums(weighted.iter().rev()));
        for (child, (mut measure, keeping)) in children {
            let (first, last) = (keeping[0], keeping[keeping.len() - 1]);
            measure.add(Residual::TRUE, before[first].plus(&after[weighted.len() - 1 - last]));
            for between in keeping.windows(2).flat_map(|pair| &weighted[pair[0] + 1..pair[1]]) {
                measure.add(Residual::TRUE, between.clone());
            }
            pending.push((child, measure));
        }
        Ok(values)
    }
}

/// The sums of the first 0, 1, 2, … weights.
fn running_sums<'a, W: Weight + 'a>(weights: impl Iterator<Item = &'a W>) -> Vec<W> {
    let mut sums = vec![W::ZERO];
    weights.for_each(|weight| sums.push(weight.plus(&sums[sums.len() - 1])));
    sums
}
