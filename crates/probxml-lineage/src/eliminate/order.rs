//! The order in which wires are summed out: always one with the fewest open neighbours.

use rustc_hash::FxHashSet;

use super::network::Network;
use crate::{CountError, Limits};

/// The most neighbours of a wire when its turn comes.
const MAX_OPEN: usize = 20;
/// An entry of a table is kept in memory, so it counts as this many steps.
const ENTRY_STEPS: u64 = 16;
/// The entries that each wire adds to the budget.
const ENTRIES_EACH: u64 = 64;

pub(crate) struct Order {
    /// The wire of each turn.
    pub(super) wires: Vec<u32>,
    /// The turn of each wire.
    pub(super) turns: Vec<u32>,
    /// For each turn, its open neighbours as their later turns, ascending.
    open: Vec<u32>,
    starts: Vec<usize>,
}

impl Order {
    pub(super) fn new<W>(network: &Network<W>, limits: &Limits) -> Result<Self, CountError> {
        let count = network.weights.len();
        let mut neighbours = vec![FxHashSet::default(); count];
        for gate in &network.gates {
            connect(&gate.map(|wire| wire.index() as u32), &mut neighbours);
        }
        // By number of neighbours. A wire is listed again when that changes.
        let mut waiting = vec![Vec::new(); MAX_OPEN + 1];
        for wire in (0..count).rev() {
            waiting.get_mut(neighbours[wire].len()).into_iter().for_each(|w| w.push(wire as u32));
        }
        let (turns, starts) = (vec![u32::MAX; count], vec![0]);
        let mut order = Order { wires: Vec::with_capacity(count), turns, open: Vec::new(), starts };
        let mut entries_left = limits.steps / ENTRY_STEPS + ENTRIES_EACH * count as u64;
        while order.wires.len() < count {
            let mut lists = waiting.iter_mut().enumerate();
            let next = lists.find_map(|(degree, list)| Some((degree, list.pop()?)));
            let (degree, wire) = next.ok_or(CountError::Steps)?;
            if order.turns[wire as usize] != u32::MAX || neighbours[wire as usize].len() != degree {
                continue;
            }
            entries_left = entries_left.checked_sub(2 << degree).ok_or(CountError::Steps)?;
            let start = order.open.len();
            order.open.extend(std::mem::take(&mut neighbours[wire as usize]));
            order.open[start..].sort_unstable();
            connect(&order.open[start..], &mut neighbours);
            for &other in &order.open[start..] {
                neighbours[other as usize].remove(&wire);
                let list = waiting.get_mut(neighbours[other as usize].len());
                list.into_iter().for_each(|list| list.push(other));
            }
            order.turns[wire as usize] = order.wires.len() as u32;
            order.wires.push(wire);
            order.starts.push(order.open.len());
        }
        order.open.iter_mut().for_each(|wire| *wire = order.turns[*wire as usize]);
        order.starts.windows(2).for_each(|ends| order.open[ends[0]..ends[1]].sort_unstable());
        Ok(order)
    }

    pub(super) fn open(&self, turn: usize) -> &[u32] {
        &self.open[self.starts[turn]..self.starts[turn + 1]]
    }
}

fn connect(wires: &[u32], neighbours: &mut [FxHashSet<u32>]) {
    for &wire in wires {
        for &other in wires.iter().filter(|&&other| other != wire) {
            neighbours[wire as usize].insert(other);
        }
    }
}
