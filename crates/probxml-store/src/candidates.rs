//! Which lists can hold a step's nodes, judged from the label paths alone.

use fixedbitset::FixedBitSet;
use probxml_model::Projection;

use crate::schema::{ROOT_LIST, Schema};

/// How a step is reached.
#[derive(Clone, Default)]
pub(crate) struct Entry {
    pub(crate) is_start: bool,
    /// The steps that it follows. All have greater indexes.
    pub(crate) after: Vec<usize>,
}

pub(crate) fn entries(projection: &Projection) -> Vec<Entry> {
    let mut entries = vec![Entry::default(); projection.steps().len()];
    projection.starts().iter().for_each(|&start| entries[start].is_start = true);
    for (index, step) in projection.steps().iter().enumerate() {
        step.next.iter().for_each(|&next| entries[next].after.push(index));
    }
    entries
}

/// For each step, a set of lists that holds all its needed nodes.
pub(crate) fn lists(
    schema: &Schema,
    projection: &Projection,
    entries: &[Entry],
) -> Vec<FixedBitSet> {
    let mut every = FixedBitSet::with_capacity(schema.lists.len());
    every.insert_range(..);
    let mut sets = vec![every; entries.len()];
    keep_reachable(schema, projection, entries, &mut sets);
    keep_satisfiable(schema, projection, &mut sets);
    keep_reachable(schema, projection, entries, &mut sets);
    sets
}

fn keep_reachable(
    schema: &Schema,
    projection: &Projection,
    entries: &[Entry],
    sets: &mut [FixedBitSet],
) {
    for (index, (step, entry)) in projection.steps().iter().zip(entries).enumerate().rev() {
        // The lists whose nodes may own a node of this step.
        let mut offering = FixedBitSet::with_capacity(schema.lists.len());
        entry.after.iter().for_each(|&before| offering.union_with(&sets[before]));
        let anywhere = !offering.is_clear() || (entry.is_start && step.descendant);
        for (number, list) in schema.lists.iter().enumerate() {
            let reached = match list.owners {
                Some(owners) => offering.contains(owners),
                None if number == ROOT_LIST => entry.is_start,
                None => anywhere,
            };
            if reached && step.descendant {
                offering.insert(number);
            }
            let kept = reached
                && sets[index].contains(number)
                && step.target.matches(list.kind, schema.local_name(list));
            sets[index].set(number, kept);
        }
    }
}

fn keep_satisfiable(schema: &Schema, projection: &Projection, sets: &mut [FixedBitSet]) {
    let steps = projection.steps();
    for (index, step) in steps.iter().enumerate() {
        for &required in &step.required {
            let mut above = FixedBitSet::with_capacity(schema.lists.len());
            for number in sets[required].ones().filter(|&number| number != ROOT_LIST) {
                let mut owners = schema.lists[number].owners;
                if owners.is_none() {
                    // A pooled node may be anywhere.
                    above.insert_range(..);
                    break;
                }
                while let Some(list) = owners.filter(|&list| !above.put(list)) {
                    owners = schema.lists[list].owners.filter(|_| steps[required].descendant);
                }
            }
            sets[index].intersect_with(&above);
        }
    }
}
