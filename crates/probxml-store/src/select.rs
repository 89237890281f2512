//! Finding the nodes that a projection needs, by joining lists.
//!
//! Each step starts with all rows of its candidate lists. Joins with the steps below and above it,
//! and its filter, strike rows out. What is left is exactly what the projection needs.

use probxml_model::{Projection, ProjectionStep, ValueFilter};
use rayon::prelude::*;

use crate::blocks::Blocks;
use crate::candidates::{self, Entry};
use crate::error::Decoded;
use crate::marks::{Marks, ones};
use crate::schema::{List, NodeRow, ROOT_LIST, Schema, has_value};

/// The cost of filtering a row, and of one round of joins over a row, in bytes of filtered text.
const FILTER_COST: usize = 64;
const JOIN_COST: usize = 32;

/// A filter that costs more runs on all threads, in chunks of this many words of rows.
const PARALLEL_COST: usize = 1 << 20;
const CHUNK_WORDS: usize = 16;

/// The indexes of the needed nodes and their content, without their ancestors.
pub(crate) fn needed(
    blocks: Blocks,
    schema: &Schema,
    projection: &Projection,
) -> Decoded<Vec<u32>> {
    let (steps, entries) = (projection.steps(), candidates::entries(projection));
    let selections = (candidates::lists(schema, projection, &entries).iter())
        .map(|lists| lists.ones().map(|number| Selection::all(schema, number)).collect())
        .collect();
    let marks = Marks::new(schema.node_count());
    let mut joiner = Joiner { blocks, steps, entries, selections, marks };

    // Cheap filters go first, and a dear one waits until the joins have struck out what they can.
    let mut filtered: Vec<usize> =
        (0..steps.len()).filter(|&s| steps[s].filter.is_some()).collect();
    filtered.sort_by_cached_key(|&step| joiner.filter_cost(step));
    for step in filtered {
        let rows: usize = joiner.selections.iter().flatten().map(|s| s.count).sum();
        if joiner.filter_cost(step) > rows.saturating_mul(JOIN_COST) {
            joiner.join()?;
        }
        joiner.filter(step)?;
    }
    joiner.join()?;

    let Joiner { selections, mut marks, .. } = joiner;
    marks.clear();
    for (step, selections) in steps.iter().zip(&selections) {
        match step.content.node_limit() {
            1 => for_each(blocks, selections, |row| marks.insert(row.index())),
            limit => for_each(blocks, selections, |row| {
                marks.insert_range(row.index()..row.end().min(row.index().saturating_add(limit)));
            }),
        }?;
    }
    marks.fill();
    Ok(marks.to_vec())
}

/// Some rows of one list.
struct Selection<'a> {
    list: &'a List,
    is_root: bool,
    /// A bit for each row.
    words: Vec<u64>,
    count: usize,
}

impl<'a> Selection<'a> {
    fn all(schema: &'a Schema, number: usize) -> Self {
        let list = &schema.lists[number];
        let count = list.nodes.len();
        let mut words = vec![!0; count / 64];
        words.push((1 << (count % 64)) - 1);
        Selection { list, is_root: number == ROOT_LIST, words, count }
    }

    #[inline]
    fn retain_rows(&mut self, blocks: Blocks, keep: impl Fn(NodeRow) -> bool) -> Decoded<()> {
        if self.count > 0 {
            let rows = self.list.nodes.rows(blocks)?;
            self.count -= strike(&mut self.words, 0, |place| Ok(keep(rows(place))))?;
        }
        Ok(())
    }

    fn retain_values(&mut self, blocks: Blocks, filter: &ValueFilter, share: bool) -> Decoded<()> {
        let keep = |place| self.list.value(blocks, place).map(&**filter);
        self.count -= if share {
            let chunks = self.words.par_chunks_mut(CHUNK_WORDS).enumerate();
            let struck = chunks.map(|(at, words)| strike(words, at * CHUNK_WORDS * 64, keep));
            // Summed in order, so that the same damage is reported for any number of threads.
            struck.collect::<Vec<_>>().into_iter().sum::<Decoded<usize>>()?
        } else {
            strike(&mut self.words, 0, keep)?
        };
        Ok(())
    }
}

/// Clears the bits of the rows that `keep` rejects, and returns how many. Bit 0 is row `first`.
#[inline]
fn strike(
    words: &mut [u64],
    first: usize,
    keep: impl Fn(usize) -> Decoded<bool>,
) -> Decoded<usize> {
    probxml_model::interrupt::checkpoint();
    let mut count = 0;
    for (at, word) in words.iter_mut().enumerate() {
        let mut struck = 0;
        for bit in ones(*word) {
            struck |= u64::from(!keep(first + at * 64 + bit)?) << bit;
        }
        *word &= !struck;
        count += struck.count_ones() as usize;
    }
    Ok(count)
}

#[inline]
fn for_each(blocks: Blocks, all: &[Selection], mut visit: impl FnMut(NodeRow)) -> Decoded<()> {
    for selection in all.iter().filter(|selection| selection.count > 0) {
        let rows = selection.list.nodes.rows(blocks)?;
        for (at, &word) in selection.words.iter().enumerate() {
            ones(word).for_each(|bit| visit(rows(at * 64 + bit)));
        }
    }
    Ok(())
}

struct Joiner<'a> {
    blocks: Blocks<'a>,
    steps: &'a [ProjectionStep],
    entries: Vec<Entry>,
    /// By step.
    selections: Vec<Vec<Selection<'a>>>,
    marks: Marks,
}

impl Joiner<'_> {
    fn filter_cost(&self, step: usize) -> usize {
        let cost = |Selection { list, count, .. }: &Selection| {
            count.saturating_mul(FILTER_COST + list.values.len() / list.nodes.len().max(1))
        };
        self.selections[step].iter().map(cost).fold(0, usize::saturating_add)
    }

    fn filter(&mut self, step: usize) -> Decoded<()> {
        let Some(filter) = &self.steps[step].filter else { return Ok(()) };
        let (blocks, share) = (self.blocks, self.filter_cost(step) > PARALLEL_COST);
        let own = self.selections[step].iter_mut().filter(|s| has_value(s.list.kind));
        let retain = |selection: &mut Selection| selection.retain_values(blocks, filter, share);
        if share {
            let own: Vec<_> = own.collect();
            own.into_par_iter().map(retain).collect::<Vec<_>>().into_iter().collect()
        } else {
            own.into_iter().try_for_each(retain)
        }
    }

    fn join(&mut self) -> Decoded<()> {
        for (index, step) in self.steps.iter().enumerate() {
            step.required.iter().try_for_each(|&required| self.keep_above(index, required))?;
        }
        (0..self.steps.len()).rev().try_for_each(|step| self.keep_offered(step))
    }

    /// Keeps the step's nodes that have a node of `required` in the right place below them.
    fn keep_above(&mut self, step: usize, required: usize) -> Decoded<()> {
        let (blocks, marks) = (self.blocks, &mut self.marks);
        let (lower, upper) = self.selections.split_at_mut(step);
        // The root, whose list comes first, is below nothing.
        let has_root = lower[required].first().is_some_and(|selection| selection.is_root);
        let (below, mut own) = (&lower[required][usize::from(has_root)..], upper[0].iter_mut());
        marks.clear();
        if self.steps[required].descendant {
            for_each(blocks, below, |row| marks.insert(row.index()))?;
            marks.rank();
            own.try_for_each(|s| s.retain_rows(blocks, |r| marks.meets(r.index() + 1..r.end())))
        } else {
            for_each(blocks, below, |row| marks.insert(row.owner()))?;
            own.try_for_each(|s| s.retain_rows(blocks, |row| marks.contains(row.index())))
        }
    }

    /// Keeps the step's nodes that are in the right place below a node of a step before it.
    fn keep_offered(&mut self, step: usize) -> Decoded<()> {
        let (blocks, marks, entry) = (self.blocks, &mut self.marks, &self.entries[step]);
        let descendant = self.steps[step].descendant;
        if entry.is_start && descendant {
            return Ok(());
        }
        marks.clear();
        for above in entry.after.iter().map(|&before| &self.selections[before]) {
            if descendant {
                for_each(blocks, above, |row| marks.insert_range(row.index()..row.end()))?;
            } else {
                for_each(blocks, above, |row| marks.insert(row.index()))?;
            }
        }
        marks.fill();
        // The root is a candidate only of a start, which it needs nothing above it for.
        let mut own = self.selections[step].iter_mut().filter(|selection| !selection.is_root);
        own.try_for_each(|s| s.retain_rows(blocks, |row| marks.contains(row.owner())))
    }
}
