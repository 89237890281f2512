//! Finding stored nodes by index or by origin. It is fastest in ascending order.

use std::ops::Range;

use crate::blocks::Blocks;
use crate::error::{Damage, Decoded, require};
use crate::schema::{HINT_BITS, List, NodeRow, Schema, field};

/// A stored node.
#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub(crate) list: &'a List,
    pub(crate) place: usize,
    pub(crate) row: NodeRow<'a>,
}

/// Consecutive indexes with consecutive origins.
struct Run {
    /// The row of the next run.
    next: usize,
    indexes: Range<usize>,
    first_origin: u64,
}

pub(crate) struct Finder<'a> {
    blocks: Blocks<'a>,
    schema: &'a Schema,
    /// For each list, the row last read.
    cursors: Vec<u32>,
    run: Run,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(blocks: Blocks<'a>, schema: &'a Schema) -> Self {
        let identity = if schema.runs.len() == 0 { schema.node_count() } else { 0 };
        let run = Run { next: 0, indexes: 0..identity, first_origin: 0 };
        Finder { blocks, schema, cursors: vec![0; schema.lists.len()], run }
    }

    /// The indexes, ascending, of the first `limit` nodes of the subtrees with these origins.
    pub(crate) fn subtrees(&mut self, origins: &[u32], limit: usize) -> Decoded<Vec<u32>> {
        let (mut indexes, mut listed) = (Vec::with_capacity(origins.len()), 0);
        for &origin in origins {
            let index = self.index_of(origin.into())?;
            let end = if limit > 1 { self.find(index)?.row.end() } else { index + 1 };
            let end = end.min(index.saturating_add(limit)).min(self.schema.node_count());
            indexes.extend((index.max(listed)..end).map(|index| index as u32));
            listed = listed.max(end);
        }
        Ok(indexes)
    }

    #[inline(always)]
    pub(crate) fn find(&mut self, index: usize) -> Decoded<Found<'a>> {
        let entry = self.schema.locator.row(self.blocks, index)?;
        let located = entry.get(0);
        let number = (located >> HINT_BITS) as usize;
        let (Some(list), Some(cursor)) =
            (self.schema.lists.get(number), self.cursors.get_mut(number))
        else {
            return Err(Damage::at(entry.offset(), "a node's list does not exist"));
        };
        let ahead = (located as u32).wrapping_sub(*cursor) % (1 << HINT_BITS);
        let mut place = (*cursor as usize + ahead as usize).min(list.nodes.len().wrapping_sub(1));
        let mut row = list.nodes.row(self.blocks, place)?;
        if row.index() != index {
            place = list.nodes.seek(self.blocks, field::INDEX, index as u64, place)?;
            row = list.nodes.row(self.blocks, place)?;
            require(row.index() == index, entry.offset(), "a node is not in its list")?;
        }
        *cursor = place as u32;
        Ok(Found { list, place, row })
    }

    #[inline]
    pub(crate) fn origin_of(&mut self, index: usize) -> Decoded<u32> {
        if !self.run.indexes.contains(&index) {
            self.enter_run(0, index as u64)?;
        }
        let origin = (index.checked_sub(self.run.indexes.start))
            .and_then(|offset| u32::try_from(self.run.first_origin + offset as u64).ok());
        origin.ok_or_else(|| Damage::at(self.schema.runs.offset(), "an origin is out of range"))
    }

    fn index_of(&mut self, origin: u64) -> Decoded<usize> {
        let within = |run: &Run| {
            let offset = usize::try_from(origin.checked_sub(run.first_origin)?).ok()?;
            run.indexes.clone().nth(offset)
        };
        if within(&self.run).is_none() && self.schema.runs.len() > 0 {
            self.enter_run(1, origin)?;
        }
        let missing = || format!("the document has no node with origin {origin}");
        within(&self.run).ok_or_else(|| Damage::at(self.schema.runs.offset(), &missing()))
    }

    /// Moves to the last run whose `field` is at most `key`, or else the first.
    fn enter_run(&mut self, field: usize, key: u64) -> Decoded<()> {
        let (runs, blocks) = (&self.schema.runs, self.blocks);
        let next = runs.seek(blocks, field, key + 1, self.run.next)?.max(1);
        let row = runs.row(blocks, next - 1)?;
        let end = if next < runs.len() {
            runs.row(blocks, next)?.get(0) as usize
        } else {
            self.schema.node_count()
        };
        self.run = Run { next, indexes: row.get(0) as usize..end, first_origin: row.get(1) };
        Ok(())
    }
}
