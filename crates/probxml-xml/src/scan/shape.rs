//! Scanning a tag whose attributes are named as in the last tag of that element.
//!
//! Files that programs write repeat one list of attributes thousands of times, as in
//! `<String ID="…" HPOS="…" VPOS="…">`. Once such a list has been checked, comparing the bytes
//! before each value is enough to know that its names are good and differ.

use super::block::Block;
use super::summary::TagTally;
use super::{Attribute, Traits};

/// With fewer attributes, looking each name up is as quick.
pub(super) const FEWEST_ATTRIBUTES: usize = 3;
/// A shape gives way after this many tags in a row had another.
const MOST_MISSES: u32 = 4;

/// What comes before a value, like ` HPOS="`.
#[derive(Clone, Copy, Debug)]
struct Lead {
    bytes: Block,
    /// A bit for each of those bytes that belongs to it.
    mask: u32,
    length: u8,
    /// Where the name starts in it.
    indent: u8,
    /// Its quote, sixteen times.
    quotes: Block,
}

/// The attributes of a tag, but for their values.
#[derive(Debug, Default)]
pub(super) struct Shape {
    leads: Vec<Lead>,
    /// Those of the first tag, to be copied and moved.
    attributes: Vec<Attribute>,
    pub(super) tally: TagTally,
    pub(super) traits: Traits,
    misses: u32,
}

impl Shape {
    /// Whether the next tag should give it its shape.
    #[inline(always)]
    pub(super) fn is_outdated(&self) -> bool {
        self.misses >= MOST_MISSES
    }

    /// The shape of a tag that has been checked, and whose name ends at `at`. It fits no tag if a
    /// name is too long for one block.
    pub(super) fn of(
        input: &[u8],
        (tag_start, mut at): (usize, usize),
        attributes: &[Attribute],
        (tally, traits): (TagTally, Traits),
    ) -> Shape {
        let leads = attributes.iter().map(|attribute| {
            let start = std::mem::replace(&mut at, attribute.value_end as usize + 1);
            let length = attribute.value_start as usize - start;
            (length <= Block::SIZE).then(|| Lead {
                bytes: Block::load(input, start),
                mask: (1 << length) - 1,
                length: length as u8,
                indent: (tag_start + attribute.offset as usize - start) as u8,
                quotes: Block::load(&[input[attribute.value_end as usize]; Block::SIZE], 0),
            })
        });
        let Some(leads) = leads.collect() else { return Shape::default() };
        Shape { leads, attributes: attributes.to_vec(), tally, traits, misses: 0 }
    }

    /// If the tag has this shape and plain values: adds its attributes, and returns its end and
    /// whether it is empty. Any other tag is left to the general scan, with nothing added.
    #[inline(never)]
    pub(super) fn scan(
        &mut self,
        input: &[u8],
        places: (usize, usize),
        attributes: &mut Vec<Attribute>,
    ) -> Option<(usize, bool)> {
        let before = attributes.len();
        attributes.extend_from_slice(&self.attributes);
        let end = self.follow(input, places, &mut attributes[before..]);
        self.misses = if end.is_some() { 0 } else { self.misses.saturating_add(1) };
        if end.is_none() {
            attributes.truncate(before);
        }
        end
    }

    #[inline(always)]
    fn follow(
        &self,
        input: &[u8],
        (tag_start, mut at): (usize, usize),
        attributes: &mut [Attribute],
    ) -> Option<(usize, bool)> {
        self.leads.first()?;
        for (lead, attribute) in self.leads.iter().zip(attributes) {
            let window: &[u8; 2 * Block::SIZE] = input.get(at..)?.first_chunk()?;
            if Block::load(window, 0).same_as(lead.bytes) & lead.mask != lead.mask {
                return None;
            }
            let length = usize::from(lead.length).min(Block::SIZE);
            let mut block = Block::load(window, length);
            attribute.offset = (at - tag_start) as u32 + u32::from(lead.indent);
            at += length;
            attribute.value_start = at as u32;
            loop {
                let quotes = block.same_as(lead.quotes);
                // The bits up to the first quote, or all if there is none.
                let inside = quotes ^ quotes.wrapping_sub(1);
                if (block.any_of(*b"<&") | block.at_most(b' ' - 1)) & inside != 0 {
                    return None;
                } else if quotes != 0 {
                    at += quotes.trailing_zeros() as usize;
                    break;
                }
                at += Block::SIZE;
                block = Block::load(input, at);
            }
            attribute.value_end = at as u32;
            at += 1;
        }
        match input.get(at..)? {
            [b'>', ..] => Some((at + 1, false)),
            [b'/', b'>', ..] => Some((at + 2, true)),
            [b' ', b'/', b'>', ..] => Some((at + 3, true)),
            _ => None,
        }
    }
}
