//! A part's results: one section of origins and floats, and one of exact fractions.

use std::ops::Range;

use probxml_model::{Float, Fraction};

use crate::Error;
use crate::blocks::Blocks;
use crate::error::{Damage, Decoded, require};
use crate::table::{self, Table};
use crate::varint::{self, Cursor};

/// The origin, then the mantissa's bits and the negated exponent, each in halves.
pub(crate) type ResultTable = Table<5>;

pub(crate) fn encode_floats(results: &[(u32, Float)]) -> Result<Vec<u8>, Error> {
    if !results.is_sorted_by(|a, b| a.0 < b.0) {
        return Err(Error::InvalidArgument("the origins of results must ascend"));
    }
    let mut parts = results.iter().map(|result| result.1.to_parts());
    if parts.any(|(mantissa, exponent)| Float::from_parts(mantissa, exponent).is_none()) {
        return Err(Error::InvalidArgument("a result's exponent is beyond ±2^56"));
    }
    Ok(table::write_section(results.iter().map(|&(origin, probability)| {
        let (mantissa, exponent) = probability.to_parts();
        let [a, b, c, d] = table::halves(mantissa.to_bits(), exponent.wrapping_neg() as u64);
        [origin.into(), a, b, c, d]
    })))
}

/// All results, or those whose origins are `among` these, which ascend.
pub(crate) fn decode_floats(
    blocks: Blocks,
    table: &ResultTable,
    mut among: Option<&[u32]>,
) -> Decoded<Vec<(u32, Float)>> {
    let rows = table.rows(blocks)?;
    let expected = among.map_or(1 << 24, <[u32]>::len).min(table.len());
    let mut results: Vec<(u32, Float)> = Vec::with_capacity(expected);
    for row in (0..table.len()).map(rows) {
        if let Some(wanted) = &mut among {
            let origin = row.get(0);
            *wanted =
                &wanted[wanted.iter().take_while(|&&next| u64::from(next) < origin).count()..];
            if wanted.first().is_none_or(|&next| u64::from(next) != origin) {
                continue;
            }
        }
        let ascends = |origin: &u32| results.last().is_none_or(|last| last.0 < *origin);
        let origin = u32::try_from(row.get(0)).ok().filter(ascends);
        let exponent = (row.joined(3) as i64).wrapping_neg();
        let result = origin.zip(Float::from_parts(f64::from_bits(row.joined(1)), exponent));
        results.push(result.ok_or_else(|| Damage::at(row.offset(), "a result is malformed"))?);
    }
    Ok(results)
}

/// Nothing if there are no fractions, else their count and the fractions.
pub(crate) fn encode_exact(exact: Option<&[Fraction]>, count: usize) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    if let Some(exact) = exact {
        if exact.len() != count {
            return Err(Error::InvalidArgument("there must be one fraction for each result"));
        }
        varint::put(&mut out, count as u64);
        exact.iter().for_each(|fraction| varint::put_fraction(&mut out, fraction));
    }
    Ok(out)
}

pub(crate) fn decode_exact(
    blocks: Blocks,
    section: Range<usize>,
    count: usize,
) -> Decoded<Option<Vec<Fraction>>> {
    if section.is_empty() {
        return Ok(None);
    }
    let mut cursor = Cursor::new(blocks, section)?;
    let exact = (0..cursor.count()?).map(|_| cursor.fraction()).collect::<Decoded<Vec<_>>>()?;
    let whole = exact.len() == count && cursor.is_done();
    require(whole, cursor.offset(), "the fractions do not match the results")?;
    Ok(Some(exact))
}
