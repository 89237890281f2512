//! ALTO's reading order: the `ReadingOrder` element since version 4.3, or else chains of `IDNEXT`.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug)]
struct Block {
    id: String,
    next: Option<String>,
    lines: Range<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Order {
    /// The ids that `ReadingOrder` lists. It comes before the pages.
    pub(super) listed: Vec<String>,
    /// Blocks, and lines if any id is listed, in the order of the file.
    blocks: Vec<Block>,
}

impl Order {
    /// Begins a block at this line, and returns its index for [`end`](Self::end).
    pub(super) fn begin(&mut self, id: &str, next: Option<&str>, line: usize) -> usize {
        self.blocks.push(Block {
            id: id.to_owned(),
            next: next.map(str::to_owned),
            lines: line..line,
        });
        self.blocks.len() - 1
    }

    pub(super) fn end(&mut self, block: usize, line: usize) {
        self.blocks[block].lines.end = line;
    }

    /// The ranges of lines in reading order, unless that is the order of the file.
    pub(super) fn ranges(&self) -> Option<Vec<Range<usize>>> {
        if self.listed.is_empty() && self.blocks.iter().all(|block| block.next.is_none()) {
            return None;
        }
        // A block leaves the map when it is taken, so a circle of ids ends.
        let mut left: FxHashMap<&str, &Block> = self.blocks.iter().map(|b| (&*b.id, b)).collect();
        if !self.listed.is_empty() {
            let listed = self.listed.iter().filter_map(|id| left.remove(&**id));
            return Some(listed.map(|block| block.lines.clone()).collect());
        }
        let followers: FxHashSet<&str> =
            self.blocks.iter().filter_map(|b| b.next.as_deref()).collect();
        let mut ranges = Vec::new();
        for (index, head) in self.blocks.iter().enumerate() {
            let inner =
                self.blocks.get(index + 1).filter(|inner| inner.lines.start < head.lines.end);
            if followers.contains(&*head.id) || inner.is_some() && head.next.is_none() {
                continue;
            }
            let mut next = Some(&*head.id);
            while let Some(block) = next.and_then(|id| left.remove(id)) {
                ranges.push(block.lines.clone());
                next = block.next.as_deref();
            }
        }
        Some(ranges)
    }
}
