//! Strings numbered in the order they were first seen.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// All strings share one buffer, so a new one costs no allocation of its own.
#[derive(Debug, Default)]
pub(crate) struct Interner {
    text: String,
    ends: Vec<usize>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

fn slice<'a>(text: &'a str, ends: &[usize], id: u32) -> &'a str {
    let start = id.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &text[start..ends[id as usize]]
}

impl Interner {
    /// With room for the names of a usual document, which saves growing several times.
    pub(crate) fn for_names() -> Self {
        const NAMES: usize = 48;
        Interner {
            text: String::with_capacity(10 * NAMES),
            ends: Vec::with_capacity(NAMES),
            table: HashTable::with_capacity(NAMES),
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, id: u32) -> &str {
        slice(&self.text, &self.ends, id)
    }

    /// The string's number, and whether it is new.
    pub(crate) fn insert(&mut self, string: &str) -> (u32, bool) {
        let Interner { text, ends, table, hasher } = self;
        let entry = table.entry(
            hasher.hash_one(string),
            |&id| slice(text, ends, id) == string,
            |&id| hasher.hash_one(slice(text, ends, id)),
        );
        match entry {
            Entry::Occupied(found) => (*found.get(), false),
            Entry::Vacant(place) => {
                let id = *place.insert(ends.len() as u32).get();
                text.push_str(string);
                ends.push(text.len());
                (id, true)
            }
        }
    }
}
