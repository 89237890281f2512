//! The way up again, with the law of the aggregate in each slot.

use probxml_model::{Document, NodeId};

use super::Decimal;
use super::algebra::{Algebra, Process, Worlds};
use super::circuit::{Circuit, Gate, NONE};
use super::contexts::{Plan, Term};
use super::flows::Flows;
use super::shapes::Operation;
use super::values::Value;
use crate::{EvalError, Options, Semiring};

type Slots<A> = Vec<Option<Worlds<A>>>;

/// An aggregate on one document, with all done but the arithmetic.
pub(super) struct Run<'a> {
    pub(super) document: &'a Document,
    pub(super) circuit: Circuit,
    pub(super) plan: Plan,
    /// Without groups there is one result, for the whole document.
    pub(super) groups: Option<&'a [NodeId]>,
    pub(super) options: &'a Options,
}

impl Run<'_> {
    /// Each node that is an answer in some world, with each value that it has in such a world.
    pub(super) fn answers(&self) -> impl Iterator<Item = (NodeId, Value)> {
        let gates = self.circuit.gates.iter().enumerate();
        gates.filter_map(|(index, gate)| Some((gate, self.plan.kernel(index)?))).flat_map(
            move |(gate, kernel)| {
                let terms =
                    if kernel.operation == Operation::Node { &kernel.terms[..] } else { &[] };
                terms.iter().filter(|term| term.is_answer).map(move |term| {
                    let node = self.circuit.sites[gate.detail as usize].node;
                    (node, self.circuit.value(gate, term.children))
                })
            },
        )
    }

    /// The group whose node is at this gate, if the root uses the gate.
    fn group_at(&self, index: usize) -> Option<usize> {
        self.plan.kernel(index).filter(|kernel| kernel.operation == Operation::Node)?;
        let site = self.circuit.sites.get(self.circuit.gates[index].detail as usize)?;
        (site.group != NONE).then_some(site.group as usize)
    }

    /// The gates that `tops` need, each after its inputs, and how often each is an input. Going deep
    /// first keeps few laws alive at once.
    fn order(&self, tops: impl Iterator<Item = usize>) -> (Vec<u32>, Vec<u32>) {
        let gates = &self.circuit.gates;
        let (mut order, mut uses) = (Vec::with_capacity(gates.len()), vec![0; gates.len()]);
        let (mut is_seen, mut pending) = (vec![false; gates.len()], Vec::new());
        for top in tops {
            pending.push((top, false));
            while let Some((gate, has_inputs)) = pending.pop() {
                probxml_model::interrupt::checkpoint();
                if has_inputs {
                    order.push(gate as u32);
                } else if !std::mem::replace(&mut is_seen[gate], true) {
                    pending.push((gate, true));
                    pending.extend(gates[gate].inputs().map(|input| (input, false)));
                    gates[gate].inputs().for_each(|input| uses[input] += 1);
                }
            }
        }
        (order, uses)
    }

    /// Works out the gates that `tops` need, and returns the slots of the last. `at_group` sees each
    /// term in which a node is a group, with the weight and the law of the node's subtree.
    fn evaluate<A: Algebra>(
        &self,
        tops: impl Iterator<Item = usize>,
        algebra: &mut A,
        mut at_group: impl FnMut(&mut A, usize, &Term, &Worlds<A>),
    ) -> Result<Slots<A>, EvalError> {
        let (order, mut uses) = self.order(tops);
        // The slots of each gate stay in a register until their last use.
        let (mut registers, mut free) = (Vec::<Slots<A>>::new(), Vec::new());
        let (mut register_of, mut slots) = (vec![NONE; uses.len()], Slots::<A>::new());
        for index in order.into_iter().map(|index| index as usize) {
            probxml_model::interrupt::checkpoint();
            let gate = &self.circuit.gates[index];
            let kernel = self.plan.kernel(index).expect("the root uses the inputs of what it uses");
            slots.clear();
            slots.resize_with(kernel.slots, || None);
            for term in &kernel.terms {
                let input = |side: usize| {
                    let register = &registers[register_of[gate.inputs[side] as usize] as usize];
                    register[term.inputs[side] as usize].as_ref().expect("every slot has a term")
                };
                let worlds = self.term(algebra, kernel.operation, gate, term, input);
                if worlds.weight.bits() > self.options.fraction_bits {
                    return Err(EvalError::FractionSize(self.options.fraction_bits));
                }
                if term.is_group {
                    at_group(algebra, index, term, &worlds);
                }
                Worlds::add(&mut slots[term.slot as usize], worlds.weight, worlds.law, algebra);
            }
            algebra.check()?;
            for input in gate.inputs() {
                uses[input] -= 1;
                if uses[input] == 0 {
                    registers[register_of[input] as usize].clear();
                    free.push(register_of[input]);
                }
            }
            if uses[index] > 0 {
                register_of[index] = free.pop().unwrap_or_else(|| {
                    registers.push(Vec::new());
                    registers.len() as u32 - 1
                });
                std::mem::swap(&mut slots, &mut registers[register_of[index] as usize]);
            }
        }
        Ok(slots)
    }

    #[inline]
    fn term<'w, A: Algebra + 'w>(
        &self,
        algebra: &mut A,
        operation: Operation,
        gate: &Gate,
        term: &Term,
        input: impl Fn(usize) -> &'w Worlds<A>,
    ) -> Worlds<A> {
        let (weight, law) = match operation {
            Operation::Constant => (A::Weight::one(), algebra.nothing()),
            Operation::Join => {
                let (left, right) = (input(0), input(1));
                (left.weight.times(&right.weight), algebra.both(&left.law, &right.law))
            }
            Operation::Mix => {
                let side = usize::from(term.inputs[0] == NONE);
                let share = A::Weight::of(&self.circuit.shares[gate.detail as usize][side]);
                (input(side).weight.times(&share), input(side).law.clone())
            }
            Operation::Node => {
                let Worlds { weight, law } = input(0);
                match term.is_answer.then(|| self.circuit.value(gate, term.children)) {
                    Some(Value::Number(value)) => {
                        let own = algebra.single(value);
                        (weight.clone(), algebra.both(&own, law))
                    }
                    _ => (weight.clone(), law.clone()),
                }
            }
        };
        Worlds { weight, law }
    }

    /// A group's law mixes those of its subtree, each by the weight of the worlds outside that
    /// select it. In all other worlds it has no answer.
    fn of_groups<A: Algebra>(
        &self,
        groups: &[NodeId],
        algebra: &mut A,
    ) -> Result<Slots<A>, EvalError> {
        let (flows, mut results) = (Flows::<A::Weight>::new(self)?, Slots::<A>::new());
        results.resize_with(groups.len(), || None);
        let sites = || (0..self.circuit.gates.len()).filter_map(|i| Some((i, self.group_at(i)?)));
        self.evaluate(sites().map(|site| site.0), algebra, |algebra, gate, term, inside| {
            let weight = flows.outside(gate, term.slot).times(&inside.weight);
            let group = self.group_at(gate).expect("only a group's node is marked as one");
            Worlds::add(&mut results[group], weight, algebra.keep(&inside.law), algebra);
        })?;
        let mut unselected = flows.without(self, groups);
        for (gate, group) in sites() {
            probxml_model::interrupt::checkpoint();
            unselected[group] = unselected[group].plus(&flows.not_a_group(self, gate));
        }
        for (result, weight) in results.iter_mut().zip(unselected) {
            probxml_model::interrupt::checkpoint();
            Worlds::add(result, weight, algebra.nothing(), algebra);
        }
        Ok(results)
    }
}

impl Process for Run<'_> {
    fn values(&self) -> impl Iterator<Item = Decimal> {
        self.answers().filter_map(|(_, value)| match value {
            Value::Number(number) => Some(number),
            Value::Empty | Value::Other => None,
        })
    }

    fn laws<A: Algebra>(&self, algebra: &mut A) -> Result<Vec<A::Law>, EvalError> {
        let results = if let Some(groups) = self.groups {
            self.of_groups(groups, algebra)?
        } else {
            let root = std::iter::once(self.circuit.root as usize);
            let (slots, mut all) = (self.evaluate(root, algebra, |_, _, _, _| {})?, None);
            for (slot, _) in slots.into_iter().zip(&self.plan.agrees).filter(|slot| *slot.1) {
                slot.into_iter().for_each(|w| Worlds::add(&mut all, w.weight, w.law, algebra));
            }
            vec![all]
        };
        let laws = results.into_iter().map(|worlds| worlds.map(|worlds| worlds.law));
        laws.collect::<Option<_>>().ok_or(EvalError::ImpossibleEvidence)
    }
}
