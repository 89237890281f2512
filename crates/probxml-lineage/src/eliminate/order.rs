//! The order in which wires are summed out: always one with the fewest open neighbours.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::network::Network;
use crate::{CountError, Limits};

/// The most neighbours of a wire when its turn comes.
const MAX_OPEN: usize = 20;
/// An entry of a table is kept in memory, so it counts as this many steps.
const ENTRY_STEPS: u64 = 16;
/// The entries that each wire adds to the budget, if the tables are kept for a pass down and if not.
pub(crate) const KEPT_ENTRIES: u64 = 64;
pub(super) const PASSING_ENTRIES: u64 = 512;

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
    pub(super) fn new<W>(
        network: &Network<W>,
        entries_each: u64,
        limits: &Limits,
    ) -> Result<Self, CountError> {
        let count = network.weights.len();
        let mut neighbours = vec![Neighbours::default(); count];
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
        let mut entries_left = limits.steps / ENTRY_STEPS + entries_each * count as u64;
        while order.wires.len() < count {
            probxml_model::interrupt::checkpoint();
            let mut lists = waiting.iter_mut().enumerate();
            let next = lists.find_map(|(degree, list)| Some((degree, list.pop()?)));
            let (degree, wire) = next.ok_or(CountError::Steps)?;
            if order.turns[wire as usize] != u32::MAX || neighbours[wire as usize].len() != degree {
                continue;
            }
            entries_left = entries_left.checked_sub(2 << degree).ok_or(CountError::Steps)?;
            let start = order.open.len();
            let Neighbours { few, more } = std::mem::take(&mut neighbours[wire as usize]);
            order.open.extend(few.into_iter().chain(more.into_iter().flat_map(|more| *more)));
            order.open[start..].sort_unstable();
            connect(&order.open[start..], &mut neighbours);
            for &other in &order.open[start..] {
                neighbours[other as usize].remove(wire);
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

/// A set of wires. Nearly all are small, and need no allocation.
#[derive(Clone, Default)]
struct Neighbours {
    few: SmallVec<[u32; FEW]>,
    more: Option<Box<FxHashSet<u32>>>,
}

const FEW: usize = 8;

impl Neighbours {
    fn len(&self) -> usize {
        self.few.len() + self.more.as_ref().map_or(0, |more| more.len())
    }

    fn insert(&mut self, wire: u32) {
        if self.few.contains(&wire) {
            return;
        }
        match self.few.len() < FEW && self.more.is_none() {
            true => self.few.push(wire),
            false => _ = self.more.get_or_insert_default().insert(wire),
        }
    }

    fn remove(&mut self, wire: u32) {
        match (self.few.iter().position(|&own| own == wire), &mut self.more) {
            (Some(place), _) => _ = self.few.swap_remove(place),
            (None, more) => more.iter_mut().for_each(|more| _ = more.remove(&wire)),
        }
    }
}

fn connect(wires: &[u32], neighbours: &mut [Neighbours]) {
    for &wire in wires {
        for &other in wires.iter().filter(|&&other| other != wire) {
            neighbours[wire as usize].insert(other);
        }
    }
}
