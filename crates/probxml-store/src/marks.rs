//! A set of node indexes, for joining lists.

use std::ops::Range;

/// A set of indexes below a bound. Indexes past the bound, which only a forged file has, are never
/// members.
///
/// Work is limited to the words in use, and no operation depends on how deeply ranges nest.
pub(crate) struct Marks {
    words: Vec<u64>,
    /// For each word. Until [`fill`](Self::fill): the end of the whole words to fill from here.
    /// After [`rank`](Self::rank): the number of members before it.
    notes: Vec<u32>,
    has_notes: bool,
    /// Every other word and note is 0.
    used: Range<usize>,
}

impl Marks {
    pub(crate) fn new(bound: usize) -> Self {
        let len = bound / 64 + 1;
        Marks { words: vec![0; len], notes: vec![0; len], has_notes: false, used: len..0 }
    }

    pub(crate) fn clear(&mut self) {
        let used = std::mem::replace(&mut self.used, self.words.len()..0);
        if !used.is_empty() {
            self.words[used.clone()].fill(0);
            if std::mem::take(&mut self.has_notes) {
                self.notes[used].fill(0);
            }
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, index: usize) {
        if let Some(word) = self.words.get_mut(index / 64) {
            *word |= 1 << (index % 64);
            self.used = self.used.start.min(index / 64)..self.used.end.max(index / 64 + 1);
        }
    }

    /// Takes full effect at the next [`fill`](Self::fill).
    #[inline]
    pub(crate) fn insert_range(&mut self, range: Range<usize>) {
        let (first, last) = (range.start / 64, range.end / 64);
        if range.is_empty() || last >= self.words.len() {
            return;
        }
        let (from_start, before_end) = (!0 << (range.start % 64), (1 << (range.end % 64)) - 1);
        if first == last {
            self.words[first] |= from_start & before_end;
        } else {
            self.words[first] |= from_start;
            self.words[last] |= before_end;
        }
        if first + 1 < last {
            self.notes[first + 1] = self.notes[first + 1].max(last as u32);
            self.has_notes = true;
        }
        self.used = self.used.start.min(first)..self.used.end.max(last + 1);
    }

    pub(crate) fn fill(&mut self) {
        if std::mem::take(&mut self.has_notes) {
            let mut end = 0;
            for word in self.used.clone() {
                end = end.max(std::mem::take(&mut self.notes[word]) as usize);
                if word < end {
                    self.words[word] = !0;
                }
            }
        }
    }

    #[inline]
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.used.contains(&(index / 64)) && self.words[index / 64] >> (index % 64) & 1 == 1
    }

    /// Prepares for [`meets`](Self::meets).
    pub(crate) fn rank(&mut self) {
        let mut before = 0u32;
        for word in self.used.clone() {
            self.notes[word] = before;
            before = before.wrapping_add(self.words[word].count_ones());
            self.has_notes = true;
        }
    }

    /// Whether the range has a member.
    #[inline]
    pub(crate) fn meets(&self, range: Range<usize>) -> bool {
        let start = range.start.max(self.used.start * 64);
        let end = range.end.min(self.used.end * 64);
        if start >= end {
            return false;
        }
        let (first, last) = (start / 64, (end - 1) / 64);
        let (from_start, to_end) = (!0 << (start % 64), !0 >> (63 - (end - 1) % 64));
        if first == last {
            return self.words[first] & from_start & to_end != 0;
        }
        (self.words[first] & from_start) | (self.words[last] & to_end) != 0
            || self.notes[first + 1] != self.notes[last]
    }

    /// The members, ascending.
    pub(crate) fn to_vec(&self) -> Vec<u32> {
        let mut members = Vec::new();
        for word in self.used.clone() {
            members.extend(ones(self.words[word]).map(|bit| (word * 64 + bit) as u32));
        }
        members
    }
}

/// The places of the set bits, ascending.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}
