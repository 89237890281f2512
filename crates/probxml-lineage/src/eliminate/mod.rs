//! Counting by variable elimination, for all formulas of a circuit in two passes.
//!
//! The circuit becomes a [network] of wires and two-input gates. Wires are summed out one at a time.
//! Summing one out leaves a table over its *open* neighbours, so the work is linear in the circuit
//! and exponential only in how many are open at once. A pass back down the same [order] then gives
//! the probability of every wire.

mod network;
mod order;
mod tables;

pub(crate) use network::Leaves;
use network::Network;
pub(crate) use order::KEPT_ENTRIES;
use order::{Order, PASSING_ENTRIES};
pub(crate) use tables::Tables;

use crate::weight::Weight;
use crate::{Circuit, CountError, Formula, Limits};

/// For each formula, the probability that it holds together with `shared`.
pub(crate) fn count<W: Weight>(
    circuit: &Circuit,
    formulas: &[Formula],
    shared: Formula,
    limits: &Limits,
) -> Result<Vec<W>, CountError> {
    let _span = tracing::debug_span!("eliminate", size = circuit.size()).entered();
    let roots = [formulas, &[shared]].concat();
    let entries_each = if formulas.len() == 1 { PASSING_ENTRIES } else { KEPT_ENTRIES };
    let (mut network, order) = plan::<W>(circuit, &roots, Leaves::Merged, entries_each, limits)?;
    network.require(shared);
    if let [only] = formulas {
        network.require(*only);
        return Ok(vec![Tables::new(network, order, false, limits)?.total]);
    }
    Tables::new(network, order, true, limits)?.weights_of(formulas, limits)
}

/// A network with a wire for each root, and an order that fits the limits.
pub(crate) fn plan<W: Weight>(
    circuit: &Circuit,
    roots: &[Formula],
    leaves: Leaves,
    entries_each: u64,
    limits: &Limits,
) -> Result<(Network<W>, Order), CountError> {
    let mut refusal = CountError::Steps;
    for ranks in network::rankings(circuit) {
        probxml_model::interrupt::checkpoint();
        let network = Network::new(circuit, roots, leaves, &ranks, limits)?;
        match Order::new(&network, entries_each, limits) {
            Ok(order) => return Ok((network, order)),
            Err(error) => refusal = error,
        }
    }
    Err(refusal)
}
