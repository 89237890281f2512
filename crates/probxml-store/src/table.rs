//! Tables of numbers, bit-packed, with any row readable on its own.
//!
//! A field is stored as its distance from the least value in its column, in as many bits as the
//! greatest distance needs. So a constant column takes no room.

use std::ops::Range;

use crate::blocks::{Blocks, word_at};
use crate::error::{Damage, Decoded, require};
use crate::varint::{self, Cursor};

/// A field must fit one word, whatever bit of a byte it starts at.
const MAX_BITS: usize = 56;

/// No description of a table is longer.
const MAX_DESCRIPTION: usize = 128;

/// Appends the table's description to `head` and its rows to `data`. Fields must be below 2^56.
pub(crate) fn write<const N: usize>(
    rows: impl Iterator<Item = [u64; N]> + Clone,
    head: &mut Vec<u8>,
    data: &mut Vec<u8>,
) {
    let (mut least, mut greatest, mut count) = ([u64::MAX; N], [0; N], 0);
    for row in rows.clone() {
        for field in 0..N {
            least[field] = least[field].min(row[field]);
            greatest[field] = greatest[field].max(row[field]);
        }
        count += 1;
    }
    varint::put(head, count);
    if count == 0 {
        return;
    }
    let mut bits: [u32; N] =
        std::array::from_fn(|field| u64::BITS - (greatest[field] - least[field]).leading_zeros());
    // A row takes at least a bit, so that the size of a file bounds the work to read it.
    bits[0] = bits[0].max(1);
    let used = (0..N).filter(|&field| field == 0 || greatest[field] > 0);
    varint::put(head, used.clone().map(|field| 1 << field).sum::<u64>() >> 1);
    for field in used {
        varint::put(head, bits[field].into());
        varint::put(head, least[field]);
    }
    let (mut pending, mut filled) = (0u128, 0);
    for row in rows {
        for field in 0..N {
            pending |= u128::from(row[field] - least[field]) << filled;
            filled += bits[field];
            if filled >= 64 {
                data.extend((pending as u64).to_le_bytes());
                (pending, filled) = (pending >> 64, filled - 64);
            }
        }
    }
    data.extend(&pending.to_le_bytes()[..filled.div_ceil(8) as usize]);
}

/// A table's description followed by its rows.
pub(crate) fn write_section<const N: usize>(
    rows: impl Iterator<Item = [u64; N]> + Clone,
) -> Vec<u8> {
    let (mut head, mut data) = (Vec::new(), Vec::new());
    write(rows, &mut head, &mut data);
    head.append(&mut data);
    head
}

/// Cuts `length` bytes off the front of `data`.
pub(crate) fn take(data: &mut Range<usize>, length: u64) -> Decoded<Range<usize>> {
    require(length <= data.len() as u64, data.start, "a table passes the end of its section")?;
    let start = data.start;
    data.start += length as usize;
    Ok(start..data.start)
}

/// Where a table with `N` fields is, and how its rows are packed.
#[derive(Clone, Debug)]
pub(crate) struct Table<const N: usize> {
    bytes: Range<usize>,
    len: u32,
    row_bits: u32,
    least: [u64; N],
    first_bit: [u16; N],
    bits: [u8; N],
}

impl<const N: usize> Table<N> {
    /// Reads a description from `head`, and takes the rows off the front of `data`.
    pub(crate) fn read(head: &mut Cursor, data: &mut Range<usize>) -> Decoded<Self> {
        let mut table = Self::describe(head)?;
        table.place(data)?;
        Ok(table)
    }

    /// Takes the description and the rows off the front of `section`.
    pub(crate) fn read_section(blocks: Blocks, section: &mut Range<usize>) -> Decoded<Self> {
        let end = section.end.min(section.start + MAX_DESCRIPTION);
        let mut head = Cursor::new(blocks, section.start..end)?;
        let mut table = Self::describe(&mut head)?;
        section.start = head.offset();
        table.place(section)?;
        Ok(table)
    }

    fn describe(head: &mut Cursor) -> Decoded<Self> {
        let len = head.below(u32::MAX as usize)? as u32;
        let (least, first_bit, bits) = ([0; N], [0; N], [0; N]);
        let mut table = Table { bytes: 0..0, len, row_bits: 0, least, first_bit, bits };
        if len == 0 {
            return Ok(table);
        }
        let used = head.below(1 << (N - 1))? << 1 | 1;
        for field in (0..N).filter(|field| used >> field & 1 == 1) {
            table.bits[field] = head.below(MAX_BITS + 1)? as u8;
            table.least[field] = head.number()?;
            require(table.least[field] >> MAX_BITS == 0, head.offset(), "a field is too large")?;
            table.first_bit[field] = table.row_bits as u16;
            table.row_bits += u32::from(table.bits[field]);
        }
        require(table.row_bits > 0, head.offset(), "a table has empty rows")?;
        Ok(table)
    }

    fn place(&mut self, data: &mut Range<usize>) -> Decoded<()> {
        self.bytes = take(data, (u64::from(self.len) * u64::from(self.row_bits)).div_ceil(8))?;
        Ok(())
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len as usize
    }

    pub(crate) fn offset(&self) -> usize {
        self.bytes.start
    }

    /// One row. Only its own blocks are checked.
    #[inline]
    pub(crate) fn row<'a>(&'a self, blocks: Blocks<'a>, index: usize) -> Decoded<Row<'a, N>> {
        if index >= self.len() {
            return Err(Damage::at(self.offset(), "a reference passes the end of a table"));
        }
        let bit = self.start_of(index);
        let end = (bit + u64::from(self.row_bits)).div_ceil(8);
        Ok(Row { table: self, file: blocks.covering((bit / 8) as usize..end as usize)?, bit })
    }

    /// Checks all rows at once, and returns a function from an index below `len` to its row.
    #[inline]
    pub(crate) fn rows<'a>(
        &'a self,
        blocks: Blocks<'a>,
    ) -> Decoded<impl Fn(usize) -> Row<'a, N> + Copy> {
        let file = blocks.covering(self.bytes.clone())?;
        Ok(move |index| Row { table: self, file, bit: self.start_of(index) })
    }

    /// The first row whose `field`, which ascends, is at least `key`; or `len`. The search gallops
    /// from the row `near`, so it costs the logarithm of the distance.
    pub(crate) fn seek(
        &self,
        blocks: Blocks,
        field: usize,
        key: u64,
        near: usize,
    ) -> Decoded<usize> {
        let is_before = |index| Ok(self.row(blocks, index)?.get(field) < key);
        let (mut low, mut high, mut stride) = (near.min(self.len()), near.min(self.len()), 1);
        while high < self.len() && is_before(high)? {
            (low, high, stride) = (high + 1, self.len().min(high + stride), stride * 2);
        }
        if stride == 1 {
            while low > 0 && !is_before(low - 1)? {
                (high, low, stride) = (low - 1, low.saturating_sub(stride), stride * 2);
            }
        }
        while low < high {
            let middle = low.midpoint(high);
            if is_before(middle)? { low = middle + 1 } else { high = middle }
        }
        Ok(low)
    }

    #[inline]
    fn start_of(&self, index: usize) -> u64 {
        self.bytes.start as u64 * 8 + index as u64 * u64::from(self.row_bits)
    }
}

/// A row whose bytes have passed their checksum.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a, const N: usize> {
    table: &'a Table<N>,
    file: &'a [u8],
    bit: u64,
}

impl<const N: usize> Row<'_, N> {
    /// A field's value, which is below 2^57.
    #[inline]
    pub(crate) fn get(&self, field: usize) -> u64 {
        let bit = self.bit + u64::from(self.table.first_bit[field]);
        let word = word_at(self.file, (bit / 8) as usize) >> (bit % 8);
        self.table.least[field] + (word & ((1 << self.table.bits[field]) - 1))
    }

    /// A word that [`halves`] split over this field and the next.
    #[inline]
    pub(crate) fn joined(&self, field: usize) -> u64 {
        self.get(field) | self.get(field + 1) << 32
    }

    pub(crate) fn offset(&self) -> usize {
        (self.bit / 8) as usize
    }
}

/// Two words as four fields, the low half of each first.
pub(crate) fn halves(first: u64, second: u64) -> [u64; 4] {
    let low = u64::from(u32::MAX);
    [first & low, first >> 32, second & low, second >> 32]
}
