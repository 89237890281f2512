//! A circuit as wires, joined by gates with two inputs.
//!
//! A gate with many inputs becomes a chain. Their order decides how many wires are open along it.
//! Take 100,000 records that each mention two of ten events. In document order, all ten are open at
//! every link. Sorted by the events that they mention, only two are.

use std::cmp::Reverse;

use crate::partition::Partition;
use crate::weight::{Odds, Weight};
use crate::{Circuit, CountError, Formula, Gate, Limits};

/// A gate that more than this many others read is a *hub*.
const HUB: u32 = 32;
/// Inputs are sorted by which of this many of the busiest hubs they depend on.
const SORTING_HUBS: usize = 16;
/// A gate with more inputs than this does not make them one cluster.
const WIDE: usize = 8;

/// What becomes of the variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Leaves {
    /// Parts that share no variable with the rest are counted at once, and become one wire.
    Merged,
    /// Each is a wire with its probability.
    Kept,
    /// Each is a wire whose values both weigh 1.
    Unweighted,
}

/// Wires are named by [`Formula`]s of their own numbering. Wire 0 is always true.
pub(crate) struct Network<W> {
    /// By wire, the weight of each value.
    pub(super) weights: Vec<Odds<W>>,
    /// A wire, and the two whose conjunction it is.
    pub(super) gates: Vec<[Formula; 3]>,
    /// By gate of the circuit. Those that were merged have none.
    wires: Vec<Option<Formula>>,
}

/// Where a gate goes among the inputs of a chain.
pub(super) type Rank = (u16, u32, u32);

fn readers(circuit: &Circuit) -> Vec<u32> {
    let mut readers = vec![0; circuit.gate_count()];
    let inputs = (0..circuit.gate_count()).flat_map(|gate| circuit.inputs(gate));
    inputs.for_each(|input| readers[input.index()] += 1);
    readers
}

/// The orders worth trying. Gates that are connected without a hub form a *cluster*, and stay
/// together. Clusters go by the busiest hubs that they read, and then by the first of the others.
/// The last order is that in which the inputs were given.
pub(super) fn rankings(circuit: &Circuit) -> impl Iterator<Item = Vec<Rank>> {
    let (readers, count) = (readers(circuit), circuit.gate_count());
    let mut hubs: Vec<usize> = (0..count).filter(|&gate| readers[gate] > HUB).collect();
    hubs.sort_by_key(|&hub| Reverse(readers[hub]));
    hubs.truncate(SORTING_HUBS);
    let narrow = (0..count).filter(|&gate| circuit.inputs(gate).len() <= WIDE);
    let edges = narrow.flat_map(|gate| circuit.inputs(gate).iter().map(move |i| (gate, i.index())));
    let mut clusters = Partition::new(count);
    for (gate, input) in edges.clone().filter(|&(a, b)| readers[a].max(readers[b]) <= HUB) {
        clusters.join(gate as u32, input as u32);
    }
    let mut reads = vec![(0, u32::MAX); count];
    for (gate, hub) in edges.filter(|&(_, input)| readers[input] > HUB) {
        let (busiest, other) = &mut reads[clusters.find(gate as u32) as usize];
        match hubs.iter().position(|&busy| busy == hub) {
            Some(bit) => *busiest |= 1 << bit,
            None => *other = (*other).min(hub as u32),
        }
    }
    let rank = |gate| {
        let cluster = clusters.find(gate);
        (reads[cluster as usize].0, reads[cluster as usize].1, cluster)
    };
    let sorted = (0..count as u32).map(rank).collect();
    std::iter::once(sorted).chain(std::iter::once_with(move || vec![Rank::default(); count]))
}

impl<W: Weight> Network<W> {
    pub(super) fn new(
        circuit: &Circuit,
        roots: &[Formula],
        leaves: Leaves,
        ranks: &[Rank],
        limits: &Limits,
    ) -> Result<Self, CountError> {
        let mut readers = readers(circuit);
        roots.iter().for_each(|root| readers[root.index()] += 2);
        let (weights, wires) = (vec![Odds::certain(true)], vec![Some(Formula::TRUE)]);
        let mut network = Network { weights, gates: Vec::new(), wires };
        // The odds of the gates that have no wire.
        let (mut merged, mut links) = (vec![None::<Odds<W>>; circuit.gate_count()], Vec::new());
        for (index, gate) in circuit.gates().enumerate().skip(1) {
            probxml_model::interrupt::checkpoint();
            let mut own = match gate {
                Gate::Variable(_) if leaves == Leaves::Unweighted => {
                    Some(Odds([W::one(), W::one()]))
                }
                Gate::Variable(number) => Some(Odds::of(&circuit.variables()[number])),
                Gate::And(_) => None,
            };
            links.clear();
            for input in circuit.inputs(index) {
                let Some(odds) = merged[input.index()].take() else {
                    links.push(*input);
                    continue;
                };
                let odds = odds.negated_if(input.is_negated());
                limits.check_bits(own.as_ref().map_or(0, Odds::bits))?;
                own = Some(own.map_or_else(|| odds.clone(), |others| others.and(&odds)));
            }
            if links.is_empty() && readers[index] == 1 && leaves == Leaves::Merged {
                merged[index] = own;
                network.wires.push(None);
                continue;
            }
            links.sort_by_cached_key(|input| ranks[input.index()]);
            let mut chain = own.map(|odds| network.add_wire(odds));
            for &input in &links {
                let next = network.wire(input);
                chain = Some(chain.map_or(next, |before| network.add_gate(before, next)));
            }
            network.wires.push(chain);
        }
        Ok(network)
    }

    fn add_wire(&mut self, weights: Odds<W>) -> Formula {
        self.weights.push(weights);
        Formula::of_gate(self.weights.len() - 1)
    }

    fn add_gate(&mut self, left: Formula, right: Formula) -> Formula {
        let wire = self.add_wire(Odds([W::one(), W::one()]));
        self.gates.push([wire, left, right]);
        wire
    }

    /// The wire of a root, or of any formula if no leaves were merged.
    pub(crate) fn wire(&self, formula: Formula) -> Formula {
        let wire = self.wires[formula.index()].expect("a gate that is read twice has a wire");
        wire.negated_if(formula.is_negated())
    }

    /// Multiplies the weight of the assignments in which a root holds.
    pub(crate) fn scale(&mut self, root: Formula, factor: &W) {
        let wire = self.wire(root);
        let weight = &mut self.weights[wire.index()].0[wire.wanted()];
        *weight = weight.times(factor);
    }

    pub(crate) fn require(&mut self, root: Formula) {
        self.scale(!root, &W::zero());
    }
}
