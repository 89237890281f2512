//! The Boolean circuit that stands at each node, and the signals that wire the copies together.

use super::interner::Interner;

/// The index of a gate. A gate reads only gates before it.
pub(super) type GateId = u32;

pub(super) const FALSE: GateId = 0;
pub(super) const TRUE: GateId = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Constant(bool),
    /// The node passes this node test.
    Test(usize),
    IsAttribute,
    IsDocument,
    /// The node is the one marked as the answer.
    IsAnswer,
    /// The node's own value passes this value test.
    Value(usize),
    /// The node's joined text passes this matcher.
    Text(usize),
    /// A signal as it arrives from a neighbouring sibling, or from the parent.
    Arriving(usize),
    /// A signal as it leaves the far end of the node's own children.
    FromChildren(usize),
    /// If the first, then the second, else the third.
    Choose([GateId; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    /// From each sibling to the next. It is false before the first.
    Rightward,
    /// From each sibling to the one before. It is false after the last.
    Leftward,
    /// From a node to all its children. It is false at the document node.
    Downward,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Signal {
    pub(super) flow: Flow,
    /// The value that a node passes on.
    pub(super) output: GateId,
}

/// The wiring has no cycle, in any document: signals are made from the inside of the query outwards,
/// and a rightward or leftward signal depends on one of another flow only if that has a lower index.
#[derive(Debug)]
pub(crate) struct Circuit {
    gates: Interner<Gate>,
    pub(super) signals: Vec<Signal>,
    /// What must hold at the document node.
    pub(super) accept: GateId,
}

impl Circuit {
    pub(super) fn new() -> Self {
        let mut gates = Interner::default();
        [false, true].into_iter().for_each(|value| _ = gates.intern(Gate::Constant(value)));
        Circuit { gates, signals: Vec::new(), accept: FALSE }
    }

    pub(super) fn gates(&self) -> &[Gate] {
        self.gates.values()
    }

    pub(super) fn gate(&mut self, gate: Gate) -> GateId {
        self.gates.intern(gate)
    }

    pub(super) fn choose(&mut self, condition: GateId, then: GateId, otherwise: GateId) -> GateId {
        match [condition, then, otherwise] {
            [TRUE, result, _] | [FALSE, _, result] | [result, TRUE, FALSE] => result,
            _ if then == otherwise => then,
            parts => self.gate(Gate::Choose(parts)),
        }
    }

    pub(super) fn and(&mut self, left: GateId, right: GateId) -> GateId {
        self.choose(left, right, FALSE)
    }

    pub(super) fn or(&mut self, left: GateId, right: GateId) -> GateId {
        self.choose(left, TRUE, right)
    }

    pub(super) fn not(&mut self, gate: GateId) -> GateId {
        self.choose(gate, FALSE, TRUE)
    }
}
