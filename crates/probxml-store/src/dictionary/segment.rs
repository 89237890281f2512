//! Terms in order with their postings, in raw parts.
//!
//! A segment is a table with the end of each term and of its postings, then all terms, then all
//! postings. A posting is two numbers: its serial number less the one before, and 10,000 less its
//! bound. A term is found by binary search, which reads and checks a few blocks.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::postings::{Bound, Postings, Terms};
use crate::blocks::Blocks;
use crate::error::{Decoded, require};
use crate::schema::piece;
use crate::table::{self, Table};
use crate::varint::{self, Cursor};
use crate::{EncodedPart, Error, Part, Store};

/// Gathers the terms of documents into a segment.
#[derive(Debug, Default)]
pub struct SegmentBuilder {
    postings: FxHashMap<Box<[u8]>, Vec<(u32, Bound)>>,
    memory: usize,
}

impl SegmentBuilder {
    /// What a term costs in memory besides its bytes, and what a posting does.
    const TERM_BYTES: usize = 96;
    const POSTING_BYTES: usize = 12;

    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the terms of the document with this serial number, which no other may have.
    pub fn add(&mut self, serial: u32, terms: Terms) {
        for (term, probability) in terms.0 {
            probxml_model::interrupt::checkpoint();
            self.push(term, [(serial, Bound::at_least(probability))]);
        }
    }

    /// Adds all that a stored segment has. `renumber` gives each document its serial number here,
    /// or `None` to leave it out.
    pub fn absorb(
        &mut self,
        segment: &Part,
        mut renumber: impl FnMut(u32) -> Option<u32>,
    ) -> Result<(), Error> {
        let (store, blocks) = (segment.store(), segment.store().blocks());
        let segment = store.named(Segment::open(segment))?;
        store.named((0..segment.ends.len()).try_for_each(|row| {
            let postings = segment.postings(blocks, row)?.0.into_iter();
            let kept: Vec<_> = postings.filter_map(|(old, b)| Some((renumber(old)?, b))).collect();
            if !kept.is_empty() {
                self.push(segment.term(blocks, row)?.into(), kept);
            }
            Ok(())
        }))
    }

    fn push(&mut self, term: Box<[u8]>, postings: impl IntoIterator<Item = (u32, Bound)>) {
        let list = self.postings.entry(term).or_insert_with_key(|term| {
            self.memory += Self::TERM_BYTES + term.len();
            Vec::new()
        });
        let before = list.len();
        list.extend(postings);
        self.memory += Self::POSTING_BYTES * (list.len() - before);
    }

    /// About how many bytes of memory it takes, which is 0 if it is empty.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// The segment.
    pub fn finish(self) -> EncodedPart {
        let mut all: Vec<_> = self.postings.into_iter().collect();
        all.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let (mut ends, mut terms, mut postings) = (Vec::new(), Vec::new(), Vec::new());
        for (term, mut list) in all {
            probxml_model::interrupt::checkpoint();
            list.sort_unstable();
            let mut previous = 0;
            for (serial, bound) in list {
                varint::put(&mut postings, (serial - previous).into());
                varint::put(&mut postings, (Bound::STEPS - bound.0).into());
                previous = serial;
            }
            terms.extend_from_slice(&term);
            ends.push([terms.len() as u64, postings.len() as u64]);
        }
        EncodedPart::raw(&[], [table::write_section(ends.into_iter()), terms, postings].concat())
    }
}

#[derive(Debug)]
struct Segment {
    ends: Table<2>,
    terms: Range<usize>,
    postings: Range<usize>,
}

impl Segment {
    fn open(part: &Part) -> Decoded<Self> {
        let (blocks, mut rest) = (part.store().blocks(), part.data());
        let ends = Table::read_section(blocks, &mut rest)?;
        let last = ends.len().checked_sub(1).map(|last| ends.row(blocks, last)).transpose()?;
        let terms = table::take(&mut rest, last.map_or(0, |row| row.get(0)))?;
        Ok(Segment { ends, terms, postings: rest })
    }

    fn term<'a>(&self, blocks: Blocks<'a>, row: usize) -> Decoded<&'a [u8]> {
        blocks.get(piece(&self.ends, 0, blocks, row, &self.terms)?)
    }

    fn postings(&self, blocks: Blocks, row: usize) -> Decoded<Postings> {
        let mut cursor = Cursor::new(blocks, piece(&self.ends, 1, blocks, row, &self.postings)?)?;
        let (mut list, mut serial) = (Vec::new(), 0);
        while !cursor.is_done() {
            let step = cursor.below((u32::MAX - serial) as usize)? as u32;
            require(step > 0 || list.is_empty(), cursor.offset(), "a document is listed twice")?;
            serial += step;
            list.push((serial, Bound(Bound::STEPS - cursor.below(Bound::STEPS.into())? as u16)));
        }
        Ok(Postings(list))
    }

    /// The first row whose term is not before this one.
    fn seek(&self, blocks: Blocks, term: &[u8]) -> Decoded<usize> {
        let (mut low, mut high) = (0, self.ends.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.term(blocks, middle)? < term { low = middle + 1 } else { high = middle }
        }
        Ok(low)
    }
}

/// The segments of one store, searched together.
#[derive(Debug)]
pub struct Dictionary {
    store: Store,
    segments: Vec<Segment>,
}

impl Dictionary {
    /// The dictionary whose segments are these parts of the store.
    pub fn open(store: &Store, parts: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let segments = parts.into_iter().map(|part| store.named(Segment::open(&store.part(part)?)));
        Ok(Dictionary { store: store.clone(), segments: segments.collect::<Result<_, _>>()? })
    }

    /// The documents with this term.
    pub fn get(&self, term: &[u8]) -> Result<Postings, Error> {
        self.rows(term, |rest| rest.is_empty().then_some(true))
    }

    /// The documents with a term that begins with `prefix` and whose rest `keep` accepts.
    pub fn scan(&self, prefix: &[u8], keep: impl Fn(&[u8]) -> bool) -> Result<Postings, Error> {
        self.rows(prefix, |rest| Some(keep(rest)))
    }

    /// Goes through the terms with this prefix until `keep` says `None`.
    fn rows(&self, prefix: &[u8], keep: impl Fn(&[u8]) -> Option<bool>) -> Result<Postings, Error> {
        let (blocks, mut found) = (self.store.blocks(), Vec::new());
        self.store.named(self.segments.iter().try_for_each(|segment| {
            for row in segment.seek(blocks, prefix)?..segment.ends.len() {
                probxml_model::interrupt::checkpoint();
                match segment.term(blocks, row)?.strip_prefix(prefix).and_then(&keep) {
                    Some(true) => found.push(segment.postings(blocks, row)?),
                    Some(false) => {}
                    None => break,
                }
            }
            Ok(())
        }))?;
        Ok(Postings::any(found))
    }

    /// Checks that the terms are in order, and that all postings decode.
    pub fn verify(&self) -> Result<(), Error> {
        let blocks = self.store.blocks();
        self.store.named(self.segments.iter().try_for_each(|segment| {
            (0..segment.ends.len()).try_for_each(|row| {
                let ascends =
                    row == 0 || segment.term(blocks, row - 1)? < segment.term(blocks, row)?;
                require(ascends, segment.terms.start, "the dictionary is out of order")?;
                segment.postings(blocks, row).map(drop)
            })
        }))
    }
}
