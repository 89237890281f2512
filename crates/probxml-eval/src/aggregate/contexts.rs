//! The way down: what the rest of the document can make of each forest.
//!
//! Whether a node is an answer depends on the world outside its forest only through the forest's
//! [context](Context). A gate therefore has one *slot* for each context that it can meet and each of
//! its plain summaries. A world passes through exactly one slot of each gate that it uses, and in
//! a slot it is known which nodes are answers. So laws can be carried up from slot to slot.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, NONE};
use super::shapes::{ANSWERS, Context, DEAD, GROUPS, Operation, Shapes, index_in, sorted};
use crate::ordered::interner::Interner;
use crate::{EvalError, Options};

/// One way into a slot.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) slot: u32,
    /// The slot of each input that takes part, and [`NONE`] for the other.
    pub(super) inputs: [u32; 2],
    /// At a node: the index of its children's summary, and what the node is in these worlds.
    pub(super) children: u32,
    pub(super) is_answer: bool,
    pub(super) is_group: bool,
}

/// All that a gate computes.
pub(super) struct Kernel {
    pub(super) operation: Operation,
    pub(super) slots: usize,
    pub(super) terms: Vec<Term>,
}

pub(super) struct Plan {
    kernels: Vec<Kernel>,
    /// By gate, or [`NONE`] for one that the root does not use.
    kernel_of: Vec<u32>,
    /// For each slot of the root, whether its worlds agree with the evidence.
    pub(super) agrees: Vec<bool>,
}

impl Plan {
    pub(super) fn new(
        circuit: &Circuit,
        shapes: &mut Shapes<'_>,
        options: &Options,
    ) -> Result<Plan, EvalError> {
        let (gates, root) = (&circuit.gates, circuit.root as usize);
        let (agrees, at_root) = shapes.verdicts(shapes.tables[gates[root].table as usize].shape)?;
        let (contexts, sets, splits, unions) = Default::default();
        let mut planner = Planner { shapes, contexts, sets, splits, unions };
        // By gate, its set of contexts. A gate comes after its inputs.
        let mut sets = vec![NONE; gates.len()];
        sets[root] = planner.sets.intern(vec![planner.contexts.intern(at_root)]);
        for (index, gate) in gates.iter().enumerate().rev() {
            probxml_model::interrupt::checkpoint();
            if sets[index] != NONE {
                let below = planner.split(gate.table, sets[index])?;
                for (input, set) in gate.inputs().zip(below) {
                    sets[input] = planner.union(sets[input], set)?;
                }
            }
        }
        let (mut kernels, mut known) = (Vec::new(), FxHashMap::default());
        let (mut kernel_of, mut terms) = (vec![NONE; gates.len()], 0usize);
        for (index, gate) in gates.iter().enumerate().filter(|(index, _)| sets[*index] != NONE) {
            probxml_model::interrupt::checkpoint();
            let below = gate.inputs.map(|input| sets.get(input as usize).copied().unwrap_or(NONE));
            let key = (gate.table, sets[index], below);
            kernel_of[index] = match known.get(&key) {
                Some(&kernel) => kernel,
                None => {
                    kernels.push(planner.kernel(gate.table, sets[index], below)?);
                    *known.entry(key).or_insert(kernels.len() as u32 - 1)
                }
            };
            terms += kernels[kernel_of[index] as usize].terms.len();
        }
        if terms > options.work_budget().saturating_mul(4).saturating_add(64 * circuit.nodes) {
            return Err(EvalError::StateBudget(options.state_budget));
        }
        Ok(Plan { kernels, kernel_of, agrees })
    }

    #[inline]
    pub(super) fn kernel(&self, gate: usize) -> Option<&Kernel> {
        self.kernels.get(self.kernel_of[gate] as usize)
    }
}

struct Planner<'s, 'a> {
    shapes: &'s mut Shapes<'a>,
    contexts: Interner<Context>,
    /// Each is ascending.
    sets: Interner<Vec<u32>>,
    splits: FxHashMap<(u32, u32), [u32; 2]>,
    unions: FxHashMap<(u32, u32), u32>,
}

impl Planner<'_, '_> {
    /// How many plain summaries each input has.
    fn widths(&self, table: u32) -> [usize; 2] {
        self.shapes.tables[table as usize].inputs.map(|shape| self.shapes.shapes[shape].plain.len())
    }

    /// For each context of the result, those of one input: one for each summary of the other input
    /// of a join, or else just one.
    fn below(&mut self, number: u32, set: u32, side: usize) -> Result<Vec<Vec<u32>>, EvalError> {
        let table = &self.shapes.tables[number as usize];
        let others =
            if table.operation == Operation::Join { self.widths(number)[1 - side] } else { 1 };
        self.shapes.spend(self.sets[set].len() * (others + table.marked[side].len() / 4))?;
        let (marked, contexts) =
            (&self.shapes.tables[number as usize].marked[side], &mut self.contexts);
        let of_context = |&context: &u32| {
            let of_other = |other: usize| {
                let results = marked.iter().skip(other).step_by(others);
                let inner = results.map(|&result| accepts(&contexts[context], result)).collect();
                contexts.intern(inner)
            };
            (0..others).map(of_other).collect()
        };
        Ok(self.sets[set].iter().map(of_context).collect())
    }

    /// The contexts that a gate hands to each input.
    #[inline]
    fn split(&mut self, table: u32, set: u32) -> Result<[u32; 2], EvalError> {
        if let Some(&known) = self.splits.get(&(table, set)) {
            return Ok(known);
        }
        let below = [self.below(table, set, 0)?, self.below(table, set, 1)?];
        let sets = below.map(|contexts| self.sets.intern(sorted(contexts.concat())));
        Ok(*self.splits.entry((table, set)).or_insert(sets))
    }

    #[inline]
    fn union(&mut self, old: u32, new: u32) -> Result<u32, EvalError> {
        if old == NONE || old == new {
            return Ok(new);
        }
        if let Some(&known) = self.unions.get(&(old, new)) {
            return Ok(known);
        }
        let all = sorted([&self.sets[old][..], &self.sets[new]].concat());
        self.shapes.spend(all.len())?;
        Ok(*self.unions.entry((old, new)).or_insert(self.sets.intern(all)))
    }

    /// `inner` has the inputs' sets of contexts, which may have more than this gate hands them.
    fn kernel(&mut self, number: u32, set: u32, inner: [u32; 2]) -> Result<Kernel, EvalError> {
        let ways = self.sets[set].len() * self.shapes.tables[number as usize].plain.len();
        self.shapes.spend(2 * ways)?;
        let below = [self.below(number, set, 0)?, self.below(number, set, 1)?];
        let (table, widths) = (&self.shapes.tables[number as usize], self.widths(number));
        let (width, mut terms) = (self.shapes.shapes[table.shape].plain.len(), Vec::new());
        for (row, &context) in self.sets[set].iter().enumerate() {
            let slot = |side: usize, summary: usize, other: usize| {
                let context = index_in(&self.sets[inner[side]], &below[side][row][other]);
                context * widths[side] as u32 + summary as u32
            };
            for (way, &result) in table.plain.iter().enumerate() {
                let inputs = match table.operation {
                    Operation::Constant => [NONE; 2],
                    Operation::Mix if way >= widths[0] => [NONE, slot(1, way - widths[0], 0)],
                    Operation::Node | Operation::Mix => [slot(0, way, 0), NONE],
                    Operation::Join => {
                        let (left, right) = (way / widths[1], way % widths[1]);
                        [slot(0, left, right), slot(1, right, left)]
                    }
                };
                let [is_answer, is_group] = [ANSWERS, GROUPS].map(|track| {
                    table.own[track].get(way).is_some_and(|&m| accepts(&self.contexts[context], m))
                });
                let (slot, children) = ((row * width) as u32 + result, way as u32);
                terms.push(Term { slot, inputs, children, is_answer, is_group });
            }
        }
        Ok(Kernel { operation: table.operation, slots: self.sets[set].len() * width, terms })
    }
}

fn accepts(context: &Context, marked: u32) -> bool {
    marked != DEAD && context[marked as usize]
}
