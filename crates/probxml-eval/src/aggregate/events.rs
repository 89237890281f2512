//! Forests that depend on shared events.
//!
//! An event is *open* in a forest that holds some of its mentions, but not all. Such a forest gets a
//! gate for each outcome of its open events. In the smallest forest with all the mentions, the gates
//! for the event's two outcomes are mixed. So the circuit is exponential only in the number of events
//! that are open at once, and nothing that reads it needs to know of events.

use probxml_model::{Document, EventId, Fraction, When};
use smallvec::{SmallVec, smallvec};

use super::AggregateError;
use super::circuit::Gates;

type Built<T> = Result<T, AggregateError>;

/// The gates of one forest.
#[derive(Clone)]
pub(super) struct Family {
    /// The open events by rank, ascending, each with the number of its mentions in the forest.
    pub(super) open: Vec<(usize, usize)>,
    /// Bit *i* of an index says whether the *i*-th open event happens.
    pub(super) gates: SmallVec<[u32; 4]>,
}

impl Family {
    #[inline]
    pub(super) fn of(gate: u32) -> Self {
        Family { open: Vec::new(), gates: smallvec![gate] }
    }

    #[inline]
    pub(super) fn map(mut self, mut change: impl FnMut(u32) -> Built<u32>) -> Built<Self> {
        for gate in &mut self.gates {
            *gate = change(*gate)?;
        }
        Ok(self)
    }

    /// The gate for an outcome of `events`, among which are all that are open here.
    fn gate_for(&self, events: &[(usize, usize)], outcome: usize) -> u32 {
        let (mut index, mut own) = (0, self.open.iter().enumerate().peekable());
        for (bit, event) in events.iter().enumerate() {
            if let Some((own_bit, _)) = own.next_if(|(_, open)| open.0 == event.0) {
                index |= (outcome >> bit & 1) << own_bit;
            }
        }
        self.gates[index]
    }
}

pub(super) struct Events<'a> {
    document: &'a Document,
    /// The events in the order of their first mentions. An event's place here is its *rank*.
    ranked: Vec<EventId>,
    ranks: Vec<usize>,
    /// By rank, the number of mentions that can matter.
    mentions: Vec<usize>,
    state_budget: usize,
}

impl<'a> Events<'a> {
    pub(super) fn new(document: &'a Document, state_budget: usize) -> Self {
        let nodes = if document.has_conditions() { document.mentions() } else { Vec::new() };
        let mut ranked: Vec<_> = (0..nodes.len()).map(EventId::from_index).collect();
        ranked.sort_by_key(|event| nodes[event.index()].first().copied());
        let mut ranks = vec![0; ranked.len()];
        ranked.iter().enumerate().for_each(|(rank, event)| ranks[event.index()] = rank);
        let mentions = ranked.iter().map(|event| nodes[event.index()].len()).collect();
        Events { document, ranked, ranks, mentions, state_budget }
    }

    fn probability(&self, event: EventId) -> &'a Fraction {
        self.document.events()[event.index()].probability()
    }

    fn outcomes(&self, open: &[(usize, usize)]) -> Built<std::ops::Range<usize>> {
        let count = u32::try_from(open.len()).ok().and_then(|open| 1usize.checked_shl(open));
        let count = count.filter(|&count| count <= self.state_budget.max(1));
        count.map(|count| 0..count).ok_or(AggregateError::SharedEvents(self.state_budget))
    }

    /// Combines the gates of two forests for each outcome of the events that are open in either.
    #[inline]
    pub(super) fn zip(
        &self,
        left: &Family,
        right: &Family,
        mut combine: impl FnMut(u32, u32) -> Built<u32>,
    ) -> Built<Family> {
        if left.open.is_empty() && right.open.is_empty() {
            return combine(left.gates[0], right.gates[0]).map(Family::of);
        }
        let open = added([left, right]);
        let gate = |outcome| combine(left.gate_for(&open, outcome), right.gate_for(&open, outcome));
        let gates = self.outcomes(&open)?.map(gate).collect::<Built<_>>()?;
        Ok(Family { open, gates })
    }

    /// The forest where the condition holds, and the gate `otherwise` where it does not.
    pub(super) fn under(&mut self, when: &When, forest: Family, otherwise: u32) -> Built<Family> {
        let mut open = Vec::new();
        when.for_each_event(&mut |event| {
            let is_certain = self.probability(event).is_zero() || self.probability(event).is_one();
            open.extend((!is_certain).then_some((self.ranks[event.index()], 1)));
        });
        open.sort_unstable();
        open.dedup();
        if forest.gates.iter().all(|&gate| gate == otherwise) {
            self.forget(&open);
            self.forget(&forest.open);
            return Ok(Family::of(otherwise));
        }
        let holds = |outcome: usize| {
            when.holds(&|event| match open.binary_search(&(self.ranks[event.index()], 1)) {
                Ok(bit) => outcome >> bit & 1 == 1,
                Err(_) => self.probability(event).is_one(),
            })
        };
        let gates = self.outcomes(&open)?.map(|outcome| u32::from(holds(outcome))).collect();
        let choose = |holds, gate| Ok(if holds == 1 { gate } else { otherwise });
        self.zip(&Family { open, gates }, &forest, choose)
    }

    /// Notes that these mentions make no difference.
    pub(super) fn forget(&mut self, open: &[(usize, usize)]) {
        open.iter().for_each(|&(rank, mentions)| self.mentions[rank] -= mentions);
    }

    /// Mixes out each event whose mentions all lie in the forest.
    #[inline]
    pub(super) fn close(&self, mut forest: Family, gates: &mut Gates<'_, '_>) -> Built<Family> {
        while let Some(bit) = forest.open.iter().position(|open| open.1 == self.mentions[open.0]) {
            let chance = self.probability(self.ranked[forest.open.remove(bit).0]);
            let shares = [chance.clone(), chance.complement()];
            let without = (0..forest.gates.len()).filter(|outcome| outcome >> bit & 1 == 0);
            let mix =
                |at: usize| gates.mix([forest.gates[at | 1 << bit], forest.gates[at]], &shares);
            forest.gates = without.map(mix).collect::<Built<_>>()?;
        }
        Ok(forest)
    }
}

/// The open events of forests that share no node.
pub(super) fn added<'f>(forests: impl IntoIterator<Item = &'f Family>) -> Vec<(usize, usize)> {
    let mut open: Vec<_> = forests.into_iter().flat_map(|f| f.open.iter().copied()).collect();
    open.sort_unstable();
    open.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    open
}
