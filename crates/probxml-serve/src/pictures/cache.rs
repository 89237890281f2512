//! Keeping what was slow to make, within a number of bytes.

use std::hash::{Hash, RandomState};

use quick_cache::sync::{self, DefaultLifecycle};
use quick_cache::{OptionsBuilder, Weighter};

/// What an entry is taken to cost, beside its own bytes.
const OVERHEAD: u64 = 1 << 10;

#[derive(Clone)]
struct StatedBytes;

impl<K, V> Weighter<K, (V, u64)> for StatedBytes {
    fn weight(&self, _: &K, (_, bytes): &(V, u64)) -> u64 {
        OVERHEAD + bytes
    }
}

pub(crate) struct Cache<K, V> {
    entries: sync::Cache<K, (V, u64), StatedBytes, RandomState>,
    bytes: u64,
}

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    pub(crate) fn new(bytes: u64) -> Self {
        let mut options = OptionsBuilder::new();
        // In one shard, since a single entry may need much of the room.
        options.shards(1).estimated_items_capacity(1_000).weight_capacity(bytes);
        let options = options.build().expect("the capacities are given");
        let (hasher, lifecycle) = (RandomState::new(), DefaultLifecycle::default());
        Cache { entries: sync::Cache::with_options(options, StatedBytes, hasher, lifecycle), bytes }
    }

    /// `make` gives the value and its size. Others who want the same value wait for it.
    ///
    /// A value counts as at most half the room. So the largest, which are the slowest to make, are
    /// kept too.
    pub(crate) fn get_or_make<E>(
        &self,
        key: K,
        make: impl FnOnce() -> Result<(V, u64), E>,
    ) -> Result<V, E> {
        let make = || make().map(|(value, bytes)| (value, bytes.min(self.bytes / 2)));
        Ok(self.entries.get_or_insert_with(&key, make)?.0)
    }
}
