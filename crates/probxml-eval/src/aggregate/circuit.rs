//! A document as gates: nodes, joins of independent forests, and mixes of exclusive ones.

use probxml_model::{Document, Fraction, Kind, NodeId};
use rustc_hash::FxHashMap;

use super::shapes::{ANSWERS, DEAD, Operation, Plain, Shapes, TEXTS};
use super::values::Value;
use super::{AggregateError, Decimal};
use crate::{EvalError, Options};

/// An absent gate, slot or index.
pub(super) const NONE: u32 = u32::MAX;

/// A random forest.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    pub(super) table: u32,
    /// Earlier gates, or [`NONE`].
    pub(super) inputs: [u32; 2],
    /// For a node, an index into the sites. For a mix, one into the shares.
    pub(super) detail: u32,
    shape: u32,
    /// Whether a group or a tap lies in it, so that it must not be simplified away.
    is_pinned: bool,
}

impl Gate {
    #[inline]
    pub(super) fn inputs(&self) -> impl Iterator<Item = usize> + use<> {
        self.inputs.into_iter().take_while(|&input| input != NONE).map(|input| input as usize)
    }
}

/// A node that may be an answer or a group.
pub(super) struct Site {
    pub(super) node: NodeId,
    /// Its place among the groups, or [`NONE`].
    pub(super) group: u32,
    /// Where its values begin: one for each summary of its children. [`NONE`] in a count.
    values: u32,
}

/// A way for a choice to fall, whose probability is wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Tap {
    /// This child of an `ind` or `cond` is dropped.
    Dropped(NodeId),
    /// This `mux` or `exp` has the outcome with this index.
    Outcome(NodeId, usize),
}

#[derive(Default)]
pub(super) struct Circuit {
    pub(super) gates: Vec<Gate>,
    pub(super) root: u32,
    /// The probabilities of the two inputs of each mix. They add up to 1, and neither is 0.
    pub(super) shares: Vec<[Fraction; 2]>,
    pub(super) sites: Vec<Site>,
    values: Vec<Value>,
    /// Gates that change nothing, and are only there to have the worlds through them weighed.
    pub(super) taps: Vec<(u32, Tap)>,
    /// The size of the document.
    pub(super) nodes: usize,
}

impl Circuit {
    /// The value of the node at a gate, if its children have the summary with this index.
    #[inline]
    pub(super) fn value(&self, gate: &Gate, children: u32) -> Value {
        match self.sites[gate.detail as usize].values {
            NONE => Value::Number(Decimal::ONE),
            first => self.values[(first + children) as usize],
        }
    }
}

/// Makes gates, and leaves out those that cannot matter.
pub(super) struct Gates<'s, 'a> {
    document: &'a Document,
    pub(super) shapes: &'s mut Shapes<'a>,
    pub(super) circuit: Circuit,
    constants: FxHashMap<Plain, u32>,
    /// The nodes that may be groups, ascending.
    groups: &'s [NodeId],
    is_count: bool,
    options: &'a Options,
}

impl<'s, 'a> Gates<'s, 'a> {
    /// The gate of no tree.
    pub(super) const EMPTY: u32 = 0;

    pub(super) fn new(
        document: &'a Document,
        shapes: &'s mut Shapes<'a>,
        groups: &'s [NodeId],
        is_count: bool,
        options: &'a Options,
    ) -> Result<Self, AggregateError> {
        let circuit = Circuit { nodes: document.node_count(), ..Circuit::default() };
        let constants = FxHashMap::default();
        let mut gates = Gates { document, shapes, circuit, constants, groups, is_count, options };
        gates.constant([0; 4])?;
        Ok(gates)
    }

    /// Whether a group lies at or below the node.
    pub(super) fn holds_group(&self, node: NodeId) -> bool {
        let next = self.groups.get(self.groups.partition_point(|&group| group < node));
        next.is_some_and(|group| group.index() < self.document.subtree_end(node))
    }

    #[inline]
    pub(super) fn constant(&mut self, summary: Plain) -> Result<u32, AggregateError> {
        if let Some(&known) = self.constants.get(&summary) {
            return Ok(known);
        }
        let table = self.shapes.constant(summary)?;
        let gate = self.push(table, [NONE; 2], NONE, false)?;
        Ok(*self.constants.entry(summary).or_insert(gate))
    }

    pub(super) fn node(&mut self, node: NodeId, children: u32) -> Result<u32, AggregateError> {
        let group = self.groups.binary_search(&node).map_or(NONE, |group| group as u32);
        let inner = self.circuit.gates[children as usize].shape;
        let number = self.shapes.node(Some(node), inner, [true, group != NONE])?;
        let table = &self.shapes.tables[number as usize];
        if group == NONE && table.own[ANSWERS].iter().all(|&marked| marked == DEAD) {
            return match table.repeats[0] {
                true => Ok(children),
                false => self.simplified(number, [children, NONE], NONE),
            };
        }
        let values = if self.is_count { NONE } else { self.circuit.values.len() as u32 };
        for plain in self.shapes.shapes[inner].plain.iter().filter(|_| !self.is_count) {
            self.circuit.values.push(
                match (self.document.kind(node), &self.shapes.tracks[TEXTS]) {
                    (Kind::Element, Some(texts)) => texts.value(plain[TEXTS]),
                    _ => self.document.value(node).map_or(Value::Empty, Value::of),
                },
            );
        }
        self.circuit.sites.push(Site { node, group, values });
        self.push(number, [children, NONE], self.circuit.sites.len() as u32 - 1, group != NONE)
    }

    pub(super) fn tap(&mut self, input: u32, tap: Tap) -> Result<u32, AggregateError> {
        let table = self.shapes.node(None, self.circuit.gates[input as usize].shape, [false; 2])?;
        let gate = self.push(table, [input, NONE], NONE, true)?;
        self.circuit.taps.push((gate, tap));
        Ok(gate)
    }

    pub(super) fn join(&mut self, left: u32, right: u32) -> Result<u32, AggregateError> {
        if left == Self::EMPTY || right == Self::EMPTY {
            return Ok(left.max(right));
        }
        let inputs = [left, right].map(|input| self.circuit.gates[input as usize]);
        let table = self.shapes.pair(Operation::Join, inputs.map(|input| input.shape))?;
        let is_constant = inputs.map(|input| input.inputs[0] == NONE);
        match self.shapes.tables[table as usize].repeats {
            [true, _] if is_constant[1] => Ok(left),
            [_, true] if is_constant[0] => Ok(right),
            _ => self.simplified(table, [left, right], NONE),
        }
    }

    /// `left` with the first share, and `right` with the second.
    pub(super) fn mix(
        &mut self,
        [left, right]: [u32; 2],
        shares: &[Fraction; 2],
    ) -> Result<u32, AggregateError> {
        if left == right || shares[1].is_zero() {
            return Ok(left);
        } else if shares[0].is_zero() {
            return Ok(right);
        }
        let shapes = [left, right].map(|input| self.circuit.gates[input as usize].shape);
        let table = self.shapes.pair(Operation::Mix, shapes)?;
        self.circuit.shares.push(shares.clone());
        self.simplified(table, [left, right], self.circuit.shares.len() as u32 - 1)
    }

    /// A forest with one summary and no mark is a constant, whatever choices it holds.
    #[inline]
    fn simplified(
        &mut self,
        table: u32,
        inputs: [u32; 2],
        detail: u32,
    ) -> Result<u32, AggregateError> {
        let shape = &self.shapes.shapes[self.shapes.tables[table as usize].shape];
        match shape.plain[..] {
            [only] if shape.marked.is_empty() && !self.is_pinned(inputs) => self.constant(only),
            _ => self.push(table, inputs, detail, false),
        }
    }

    #[inline]
    fn is_pinned(&self, inputs: [u32; 2]) -> bool {
        inputs.iter().any(|&i| self.circuit.gates.get(i as usize).is_some_and(|g| g.is_pinned))
    }

    #[inline]
    fn push(
        &mut self,
        table: u32,
        inputs: [u32; 2],
        detail: u32,
        is_pinned: bool,
    ) -> Result<u32, AggregateError> {
        let most = (self.options.work_budget() / 2).saturating_add(8 * self.circuit.nodes);
        if self.circuit.gates.len() >= most.min(NONE as usize) {
            return Err(match self.document.has_conditions() {
                true => AggregateError::SharedEvents(self.options.state_budget),
                false => EvalError::StateBudget(self.options.state_budget).into(),
            });
        }
        let (shape, is_pinned) =
            (self.shapes.tables[table as usize].shape, is_pinned || self.is_pinned(inputs));
        self.circuit.gates.push(Gate { table, inputs, detail, shape, is_pinned });
        Ok(self.circuit.gates.len() as u32 - 1)
    }
}
