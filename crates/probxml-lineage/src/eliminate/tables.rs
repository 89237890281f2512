//! The two passes over an order.
//!
//! The table of a turn has an entry for each value of its wire, in the lowest bit, and of its open
//! neighbours, in the bits above. Summed over the wire, it goes to the first of those neighbours.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::network::Network;
use super::order::Order;
use crate::weight::Weight;
use crate::{CountError, Formula, Limits};

/// The first so many senders to a turn are found by a scan.
const SCANNED: usize = 4;

type Senders = SmallVec<[u32; SCANNED]>;

pub(crate) struct Tables<W> {
    network: Network<W>,
    order: Order,
    /// The weight of all assignments.
    pub(crate) total: W,
    /// By turn, if they are kept: the share of each value of the wire, given its open neighbours.
    shares: Vec<Box<[W]>>,
    /// By turn, the first turn with the same open neighbours. All those send one product.
    senders: Vec<u32>,
    /// By turn, the senders whose products it takes.
    received: Vec<Senders>,
}

impl<W: Weight> Tables<W> {
    /// The pass up.
    pub(crate) fn new(
        network: Network<W>,
        order: Order,
        keeps_shares: bool,
        limits: &Limits,
    ) -> Result<Self, CountError> {
        let count = order.wires.len();
        let turn_of = |wire: &Formula| order.turns[wire.index()] as usize;
        let first_turn = |gate: &[Formula; 3]| gate.iter().map(turn_of).min();
        let mut gates = network.gates.clone();
        gates.sort_by_cached_key(first_turn);
        let (mut gates, mut places) = (gates.iter().peekable(), Vec::new());
        let (mut total, mut shares, mut senders) = (W::one(), Vec::new(), Vec::new());
        let (mut received, mut table) = (vec![Senders::new(); count], Vec::new());
        // By sender, the product so far; and by their open neighbours, the senders past a scan.
        let mut products = vec![Box::<[W]>::default(); count];
        let mut later_senders: FxHashMap<&[u32], u32> = FxHashMap::default();
        for turn in 0..count {
            probxml_model::interrupt::checkpoint();
            let (open, own) = (order.open(turn), &network.weights[order.wires[turn] as usize].0);
            table.clear();
            (0..1usize << open.len()).for_each(|_| table.extend_from_slice(own));
            while let Some(gate) = gates.next_if(|gate| first_turn(gate) == Some(turn)) {
                probxml_model::interrupt::checkpoint();
                let bits = gate.map(|wire| (bit_of(turn_of(&wire) as u32, open), wire.wanted()));
                for (index, entry) in table.iter_mut().enumerate() {
                    let [output, left, right] =
                        bits.map(|(bit, wanted)| index >> bit & 1 == wanted);
                    if output != (left && right) {
                        *entry = W::zero();
                    }
                }
            }
            for &sender in &received[turn] {
                probxml_model::interrupt::checkpoint();
                let theirs = order.open(sender as usize);
                let product = std::mem::take(&mut products[sender as usize]);
                find_places(theirs, open, &mut places);
                for (entry, &place) in table.iter_mut().zip(&places).filter(|e| !e.0.is_zero()) {
                    *entry = entry.times(&product[place as usize]);
                }
            }
            let sums: Vec<W> = table.chunks(2).map(|pair| pair[0].plus(&pair[1])).collect();
            if keeps_shares {
                shares.push(table.iter().enumerate().map(|(i, e)| e.over(&sums[i / 2])).collect());
            }
            let Some(inbox) = open.first().map(|&next| &mut received[next as usize]) else {
                total = total.times(&sums[0]);
                senders.push(turn as u32);
                limits.check_bits(total.bits())?;
                continue;
            };
            let sender = match inbox.iter().take(SCANNED).find(|&&s| order.open(s as usize) == open)
            {
                Some(&sender) => sender,
                None if inbox.len() < SCANNED => turn as u32,
                None => *later_senders.entry(open).or_insert(turn as u32),
            };
            senders.push(sender);
            let product = &mut products[sender as usize];
            if sender == turn as u32 {
                *product = sums.into();
                inbox.push(sender);
            } else {
                product.iter_mut().zip(&sums).for_each(|(all, sum)| *all = all.times(sum));
            }
            limits.check_bits(product.iter().map(W::bits).max().unwrap_or(0))?;
        }
        drop(later_senders);
        Ok(Tables { network, order, total, shares, senders, received })
    }

    /// The pass down: the weight of the assignments in which each root holds.
    pub(super) fn weights_of(
        mut self,
        roots: &[Formula],
        limits: &Limits,
    ) -> Result<Vec<W>, CountError> {
        let (order, mut places) = (&self.order, Vec::new());
        // By sender, the joint distribution of its open neighbours.
        let mut joints: Vec<Vec<W>> = vec![Vec::new(); order.wires.len()];
        let mut marginals = vec![[W::zero(), W::zero()]; order.wires.len()];
        while let Some(mut table) = self.shares.pop() {
            probxml_model::interrupt::checkpoint();
            let turn = self.shares.len();
            for (pair, chance) in table.chunks_mut(2).zip(&joints[self.senders[turn] as usize]) {
                pair.iter_mut().for_each(|entry| *entry = entry.times(chance));
            }
            joints[turn] = Vec::new();
            limits.check_bits(table.iter().map(W::bits).max().unwrap_or(0))?;
            let marginal = &mut marginals[order.wires[turn] as usize];
            table.iter().enumerate().for_each(|(i, e)| marginal[i & 1] = marginal[i & 1].plus(e));
            for &sender in &self.received[turn] {
                probxml_model::interrupt::checkpoint();
                let theirs = order.open(sender as usize);
                let mut joint = vec![W::zero(); 1 << theirs.len()];
                find_places(theirs, order.open(turn), &mut places);
                for (entry, &place) in table.iter().zip(&places) {
                    joint[place as usize] = joint[place as usize].plus(entry);
                }
                joints[sender as usize] = joint;
            }
        }
        let weight = |&root: &Formula| {
            let wire = self.network.wire(root);
            let both = &marginals[wire.index()];
            both[wire.wanted()].over(&both[0].plus(&both[1])).times(&self.total)
        };
        Ok(roots.iter().map(weight).collect())
    }

    /// Gives each wire a value, last turn first. `pick` sees the shares of false and of true.
    pub(crate) fn assign(&self, mut pick: impl FnMut(&W, &W) -> bool) -> impl Fn(Formula) -> bool {
        let mut values = vec![false; self.shares.len()];
        for (turn, shares) in self.shares.iter().enumerate().rev() {
            let open = self.order.open(turn).iter().rev();
            let row = open.fold(0, |row, &later| row << 1 | usize::from(values[later as usize]));
            values[turn] = pick(&shares[2 * row], &shares[2 * row + 1]);
        }
        move |formula| {
            let wire = self.network.wire(formula);
            values[self.order.turns[wire.index()] as usize] != wire.is_negated()
        }
    }
}

/// The bit of a turn in the table of the turn with these open neighbours: one of those, or itself.
fn bit_of(turn: u32, open: &[u32]) -> usize {
    open.binary_search(&turn).map_or(0, |place| place + 1)
}

/// For each entry of a turn's table, the entry that agrees with it in a table over `theirs`, of
/// which that turn is the first.
fn find_places(theirs: &[u32], open: &[u32], places: &mut Vec<u32>) {
    places.clear();
    places.extend([0, 1]);
    for turn in open {
        let (stride, half) = (theirs.binary_search(turn).map_or(0, |bit| 1 << bit), places.len());
        places.extend_from_within(..);
        places[half..].iter_mut().for_each(|place| *place += stride);
    }
}
