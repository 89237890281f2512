//! Sets of steps that fit one machine word.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Bounded, Exceeded};

const INTERNED: u64 = 1 << 63;

/// A set of steps. One that holds only the first 63 steps is their bits; any other is interned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct State(pub(super) u64);

impl State {
    pub(crate) const EMPTY: State = State(0);

    /// The union, unless it needs the table.
    #[inline]
    pub(super) fn quick_union(self, other: State) -> Option<State> {
        let both = self.0 | other.0;
        (both & INTERNED == 0 || self == other || self.0 == 0 || other.0 == 0)
            .then_some(State(both))
    }
}

pub(super) struct Sets {
    members: Vec<Arc<[u16]>>,
    indexes: FxHashMap<Arc<[u16]>, u64>,
    /// How many more members may be stored.
    room: usize,
}

impl Sets {
    pub(super) fn new(budget: usize) -> Self {
        Sets { members: Vec::new(), indexes: FxHashMap::default(), room: budget.saturating_mul(32) }
    }

    pub(super) fn pack(&mut self, mut steps: Vec<usize>) -> Bounded<State> {
        if steps.iter().all(|&step| step < 63) {
            return Ok(State(steps.iter().fold(0, |bits, step| bits | 1 << step)));
        }
        steps.sort_unstable();
        steps.dedup();
        let members: Arc<[u16]> = steps.into_iter().map(|step| step as u16).collect();
        if let Some(index) = self.indexes.get(&members) {
            return Ok(State(INTERNED | index));
        }
        self.room = self.room.checked_sub(members.len() + 32).ok_or(Exceeded::States)?;
        let index = self.members.len() as u64;
        self.members.push(members.clone());
        self.indexes.insert(members, index);
        Ok(State(INTERNED | index))
    }

    /// The members, ascending.
    pub(super) fn unpack(&self, state: State) -> Vec<usize> {
        match self.interned(state) {
            Some(members) => members.iter().map(|&step| step.into()).collect(),
            None => (0..63).filter(|step| state.0 >> step & 1 == 1).collect(),
        }
    }

    pub(super) fn contains(&self, state: State, step: usize) -> bool {
        match self.interned(state) {
            Some(members) => members.binary_search(&(step as u16)).is_ok(),
            None => step < 63 && state.0 >> step & 1 == 1,
        }
    }

    fn interned(&self, state: State) -> Option<&[u16]> {
        (state.0 & INTERNED != 0).then(|| &*self.members[(state.0 ^ INTERNED) as usize])
    }
}
