//! Many rows, formatted in parallel and written in order.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

/// Rows are formatted in parallel in blocks of this many, and written a few blocks at a time.
pub(super) const BLOCK: usize = 1024;
const BLOCKS_AT_ONCE: usize = 16;
const ROWS_AT_ONCE: usize = 32;
/// A block of very long rows is written in pieces of about this many bytes.
const FULL_BUFFER: usize = 4 << 20;

/// Writes `count` rows. `format` adds those of a range to a buffer.
pub(super) fn write(
    out: &mut dyn Write,
    count: usize,
    format: impl Fn(&mut Vec<u8>, Range<usize>) -> io::Result<()> + Sync,
) -> io::Result<()> {
    // Takes rows from the front of the block until it is empty or the buffer is full.
    let fill = |(buffer, block): &mut (Vec<u8>, Range<usize>)| {
        buffer.clear();
        while block.start < block.end && buffer.len() < FULL_BUFFER {
            let rows = block.start..block.end.min(block.start + ROWS_AT_ONCE);
            block.start = rows.end;
            format(buffer, rows)?;
        }
        Ok::<_, io::Error>(())
    };
    let mut blocks = vec![(Vec::new(), 0..0); BLOCKS_AT_ONCE.min(count.div_ceil(BLOCK))];
    for first in (0..count).step_by(BLOCK * BLOCKS_AT_ONCE) {
        for ((_, block), start) in blocks.iter_mut().zip((first..).step_by(BLOCK)) {
            *block = start..count.min(start + BLOCK);
        }
        match &mut blocks[..] {
            [only] => fill(only)?,
            several => several.par_iter_mut().try_for_each(fill)?,
        }
        for block in &mut blocks {
            while !block.0.is_empty() {
                out.write_all(&block.0)?;
                fill(block)?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_written_once_and_in_order() {
        let long = FULL_BUFFER / 50;
        for (count, length) in [(0, 1), (33, 1), (BLOCK * BLOCKS_AT_ONCE + 1, 1), (130, long)] {
            let row = |number: usize| format!("{number}{}", " ".repeat(length));
            let mut out = Vec::new();
            write(&mut out, count, |out, rows| {
                out.write_all(rows.map(row).collect::<String>().as_bytes())
            })
            .unwrap();
            assert!(out == (0..count).map(row).collect::<String>().as_bytes(), "{count}");
        }
    }
}
