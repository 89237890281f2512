//! Counting by search: split a formula into independent parts, branch on a variable, and remember
//! the parts.
//!
//! `(a and b) or (a and c) or d` splits into `d` and the rest. The rest branches on `a`, which
//! leaves `b or c` and false. Formulas are kept in a normal form, so a part that is met again by
//! another way is the same gate, and is counted once.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::partition::Partition;
use crate::weight::{Odds, Weight};
use crate::{Circuit, CountError, Formula, Gate, Limits};

/// The deepest recursion, which must fit the stack of any thread.
const MAX_DEPTH: usize = 600;
/// The steps that each gate and input of the circuit adds to the budget.
const STEPS_EACH: u64 = 256;
/// What a new gate costs in steps beyond its inputs, so that the budget bounds memory too.
const GATE_STEPS: usize = 48;

/// What the latest walk knows of a gate.
#[derive(Clone, Copy)]
struct Mark {
    walk: u64,
    /// The input of the top gate below which it was first met.
    owner: u32,
    score: f32,
    /// What it has become under the latest assumption.
    image: Formula,
}

/// An input of a gate, after the number of its part. Inputs of different parts share no variable.
type Input = (u32, Formula);

const UNMARKED: Mark = Mark { walk: 0, owner: 0, score: 0.0, image: Formula::TRUE };

pub(crate) struct Search<'a, W> {
    source: &'a Circuit,
    limits: &'a Limits,
    /// Inputs are sorted and distinct, and none is a conjunction itself.
    circuit: Circuit,
    /// By a hash of the inputs. Where two collide, the second is only not shared.
    unique: FxHashMap<u64, Formula>,
    counts: FxHashMap<usize, Odds<W>>,
    marks: Vec<Mark>,
    walk: u64,
    steps_left: u64,
    buffer: Vec<Formula>,
}

impl<'a, W: Weight> Search<'a, W> {
    pub(crate) fn new(source: &'a Circuit, limits: &'a Limits) -> Self {
        Search {
            source,
            limits,
            circuit: Circuit::new(),
            unique: FxHashMap::default(),
            counts: FxHashMap::default(),
            marks: Vec::new(),
            walk: 0,
            steps_left: limits.steps.saturating_add(STEPS_EACH * source.size() as u64),
            buffer: Vec::new(),
        }
    }

    /// For each formula, the probability that it holds together with `shared`.
    pub(crate) fn count(
        mut self,
        formulas: &[Formula],
        shared: Formula,
    ) -> Result<Vec<W>, CountError> {
        let _span = tracing::debug_span!("search", size = self.source.size()).entered();
        let (source, mut copies) = (self.source, Vec::<Formula>::new());
        let copy = |copies: &[Formula], f: &Formula| copies[f.index()].negated_if(f.is_negated());
        for gate in source.gates() {
            copies.push(match gate {
                Gate::Variable(number) => self.circuit.variable(source.variables()[number].clone()),
                Gate::And(inputs) => self.and(inputs.iter().map(|input| copy(&copies, input)))?,
            });
        }
        let each = formulas.iter().map(|formula| {
            let both = self.and([copy(&copies, formula), copy(&copies, &shared)])?;
            self.odds(both, 0).map(|Odds([_, yes])| yes)
        });
        each.collect()
    }

    fn spend(&mut self, steps: usize) -> Result<(), CountError> {
        probxml_model::interrupt::checkpoint();
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(CountError::Steps)?;
        Ok(())
    }

    /// The conjunction in normal form.
    fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Result<Formula, CountError> {
        let inputs = &mut self.buffer;
        inputs.clear();
        for part in parts {
            match self.circuit.gate(part) {
                _ if part == Formula::FALSE => return Ok(part),
                Gate::And(inner) if !part.is_negated() => inputs.extend(inner),
                _ => inputs.push(part),
            }
        }
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.len() < 2 {
            return Ok(inputs.pop().unwrap_or(Formula::TRUE));
        }
        let (hash, mut steps) = (FxBuildHasher.hash_one(&*inputs), inputs.len());
        let formula = match self.unique.get(&hash) {
            Some(&known) if self.circuit.inputs(known.index()) == inputs => known,
            _ => {
                let new = self.circuit.and(inputs.iter().copied());
                self.unique.insert(hash, new);
                steps += GATE_STEPS;
                new
            }
        };
        self.spend(steps).map(|()| formula)
    }

    fn odds(&mut self, formula: Formula, depth: usize) -> Result<Odds<W>, CountError> {
        let gate = formula.index();
        if !self.counts.contains_key(&gate) {
            let odds = match self.circuit.gate_at(gate) {
                Gate::Variable(number) => Odds::of(&self.circuit.variables()[number]),
                Gate::And([]) => Odds::certain(true),
                Gate::And(_) if depth > MAX_DEPTH => return Err(CountError::Steps),
                Gate::And(_) => self.conjunction(gate, depth + 1)?,
            };
            self.limits.check_bits(odds.bits())?;
            self.counts.insert(gate, odds);
        }
        Ok(self.counts[&gate].clone().negated_if(formula.is_negated()))
    }

    fn conjunction(&mut self, gate: usize, depth: usize) -> Result<Odds<W>, CountError> {
        let (below, mut parts) = self.survey(gate)?;
        if parts.iter().any(|part| part.0 != parts[0].0) {
            parts.sort_unstable();
            let mut all = Odds::certain(true);
            for part in parts.chunk_by(|a, b| a.0 == b.0) {
                let part = self.and(part.iter().map(|input| input.1))?;
                all = all.and(&self.odds(part, depth)?);
                self.limits.check_bits(all.bits())?;
            }
            return Ok(all);
        }
        // Variables that the gate requires need no branch, and are all assumed at once.
        let is_variable = |input: &Formula| matches!(self.circuit.gate(*input), Gate::Variable(_));
        let required: Vec<Formula> = parts.into_iter().map(|p| p.1).filter(is_variable).collect();
        if !required.is_empty() {
            let rest = self.assume(gate, &below, &required)?;
            drop(below);
            let mut all = self.odds(rest, depth)?;
            for literal in required {
                all = all.and(&self.odds(literal, depth)?);
                self.limits.check_bits(all.bits())?;
            }
            return Ok(all);
        }
        let variable = self.branching_variable(gate, &below);
        let no = self.assume(gate, &below, &[!variable])?;
        let yes = self.assume(gate, &below, &[variable])?;
        drop(below);
        let cases = [self.odds(no, depth)?, self.odds(yes, depth)?];
        Ok(self.odds(variable, depth)?.mix(cases))
    }

    /// The gates below one, each after its inputs, and its own inputs.
    fn survey(&mut self, top: usize) -> Result<(Vec<usize>, Vec<Input>), CountError> {
        self.walk += 1;
        self.marks.resize(self.circuit.gate_count(), UNMARKED);
        let (circuit, marks, walk) = (&self.circuit, &mut self.marks, self.walk);
        let tops = circuit.inputs(top);
        let mut parts = Partition::new(tops.len());
        let (mut below, mut path, mut steps) = (Vec::new(), Vec::new(), 0);
        for (owner, input) in (0..).zip(tops) {
            path.push((top, std::slice::from_ref(input).iter()));
            while let Some((gate, inputs)) = path.last_mut() {
                let Some(next) = inputs.next().map(|input| input.index()) else {
                    below.extend(Some(*gate).filter(|&gate| gate != top));
                    path.pop();
                    continue;
                };
                steps += 1;
                if marks[next].walk == walk {
                    parts.join(owner, marks[next].owner);
                } else {
                    marks[next] = Mark { walk, owner, ..UNMARKED };
                    path.push((next, circuit.inputs(next).iter()));
                }
            }
        }
        let inputs = (0..).zip(tops).map(|(owner, &input)| (parts.find(owner), input)).collect();
        self.spend(steps).map(|()| (below, inputs))
    }

    /// The variable with the most influence: each gate hands its own down, and a short one hands
    /// down more.
    fn branching_variable(&mut self, top: usize, below: &[usize]) -> Formula {
        let (circuit, marks) = (&self.circuit, &mut self.marks);
        circuit.inputs(top).iter().for_each(|input| marks[input.index()].score = 1.0);
        for &gate in below.iter().rev() {
            let inputs = circuit.inputs(gate);
            let share = marks[gate].score / (inputs.len() * inputs.len()).max(1) as f32;
            inputs.iter().for_each(|input| marks[input.index()].score += share);
        }
        let is_variable = |gate: &usize| matches!(circuit.gate_at(*gate), Gate::Variable(_));
        let variables = below.iter().copied().filter(is_variable);
        let best = variables.max_by(|&a, &b| marks[a].score.total_cmp(&marks[b].score));
        Formula::of_gate(best.expect("a gate with inputs has a variable below it"))
    }

    /// What is left of a gate once these variables, or their negations, hold.
    fn assume(
        &mut self,
        top: usize,
        below: &[usize],
        literals: &[Formula],
    ) -> Result<Formula, CountError> {
        below.iter().for_each(|&gate| self.marks[gate].image = Formula::of_gate(gate));
        for literal in literals {
            self.marks[literal.index()].image = Formula::constant(!literal.is_negated());
        }
        let mut images = Vec::new();
        for &gate in below.iter().chain([&top]) {
            let inputs = self.circuit.inputs(gate);
            let image =
                |input: &Formula| self.marks[input.index()].image.negated_if(input.is_negated());
            if inputs.iter().any(|input| image(input) != *input) {
                images.extend(inputs.iter().map(image));
                self.marks[gate].image = self.and(images.drain(..))?;
            }
        }
        Ok(self.marks[top].image)
    }
}
