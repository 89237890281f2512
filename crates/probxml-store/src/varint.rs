//! Sequences of LEB128 numbers and counted strings.

use std::ops::Range;

use probxml_model::Fraction;

use crate::blocks::Blocks;
use crate::error::{Damage, Decoded, require};

pub(crate) fn put(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub(crate) fn put_text(out: &mut Vec<u8>, text: &str) {
    put(out, text.len() as u64);
    out.extend(text.as_bytes());
}

/// The denominator and the numerator, or 0 and the text `n/d` if they pass 64 bits.
pub(crate) fn put_fraction(out: &mut Vec<u8>, fraction: &Fraction) {
    if let Some((numerator, denominator)) = fraction.to_parts() {
        put(out, denominator);
        put(out, numerator);
    } else {
        put(out, 0);
        put_text(out, &fraction.to_string());
    }
}

/// Reads what the functions above wrote.
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    /// The offset in the file of the end of `rest`.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(blocks: Blocks<'a>, range: Range<usize>) -> Decoded<Self> {
        Ok(Cursor { end: range.end, rest: blocks.get(range)? })
    }

    pub(crate) fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    pub(crate) fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    #[inline]
    pub(crate) fn number(&mut self) -> Decoded<u64> {
        let mut value = 0;
        for (index, &byte) in self.rest.iter().take(10).enumerate() {
            value |= u64::from(byte & 0x7f) << (7 * index);
            if byte < 0x80 {
                self.rest = &self.rest[index + 1..];
                return Ok(value);
            }
        }
        Err(Damage::at(self.offset(), "a number does not end"))
    }

    /// A number less than `bound`.
    #[inline]
    pub(crate) fn below(&mut self, bound: usize) -> Decoded<usize> {
        let number = self.number()?;
        require(number < bound as u64, self.offset(), "a number is out of range")?;
        Ok(number as usize)
    }

    /// The number of items that follow, each of at least one byte.
    pub(crate) fn count(&mut self) -> Decoded<usize> {
        let count = self.number()?;
        require(count <= self.rest.len() as u64, self.offset(), "a count passes its section")?;
        Ok(count as usize)
    }

    pub(crate) fn text(&mut self) -> Decoded<&'a str> {
        let length = self.count()?;
        let (text, offset) = (&self.rest[..length], self.offset());
        self.rest = &self.rest[length..];
        utf8(text, offset)
    }

    pub(crate) fn fraction(&mut self) -> Decoded<Fraction> {
        let offset = self.offset();
        match self.number()? {
            0 => Some(self.text()?)
                .filter(|text| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'/'))
                .and_then(|text| text.parse().ok()),
            denominator => Fraction::new(self.number()?, denominator),
        }
        .ok_or_else(|| Damage::at(offset, "a fraction is malformed"))
    }
}

#[inline]
pub(crate) fn utf8(bytes: &[u8], offset: usize) -> Decoded<&str> {
    simdutf8::basic::from_utf8(bytes).map_err(|_| Damage::at(offset, "text is not UTF-8"))
}
