//! Numbering the names in tags, so that each is checked only once.

use super::NameHint;
use super::block::Block;
use crate::error::Result;
use crate::interner::Interner;
use crate::syntax::Cursor;

const CACHE_BITS: u32 = 10;

/// What the scanner knows of a name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facts {
    pub(super) declares_namespace: bool,
    pub(super) has_prefix: bool,
    pub(super) is_prob: bool,
    /// The serial number of the last tag that had this attribute.
    pub(super) last_tag: u64,
    pub(super) as_element: NameHint,
    pub(super) as_attribute: NameHint,
    /// The index of the shape that tags with this name tend to have, if there is such an index.
    pub(super) shape: u32,
}

#[derive(Clone, Copy, Debug)]
struct Cached {
    name: [u64; 2],
    symbol: u32,
}

#[derive(Debug)]
pub(super) struct Symbols {
    names: Interner,
    pub(super) facts: Vec<Facts>,
    /// Names shorter than a block, each in the one slot that its hash gives.
    cache: Box<[Cached; 1 << CACHE_BITS]>,
    /// The serial number of the current tag.
    pub(super) tag: u64,
}

impl Default for Symbols {
    fn default() -> Self {
        // No short name fills the last byte.
        let vacant = Cached { name: [u64::MAX; 2], symbol: 0 };
        let cache = Box::new([vacant; 1 << CACHE_BITS]);
        Symbols { names: Interner::for_names(), facts: Vec::with_capacity(32), cache, tag: 0 }
    }
}

#[inline(always)]
fn slot(name: [u64; 2]) -> usize {
    let mixed = (name[0] ^ name[1].rotate_left(23)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed >> (64 - CACHE_BITS)) as usize
}

impl Symbols {
    pub(super) fn len(&self) -> usize {
        self.facts.len()
    }

    pub(super) fn name(&self, symbol: u32) -> &str {
        self.names.get(symbol)
    }

    /// The symbol of the name at `at`, and where the name ends.
    #[inline(always)]
    pub(super) fn read(&mut self, input: &[u8], at: usize) -> Result<(u32, usize)> {
        let block = Block::load(input, at);
        let length = (block.at_most(b' ') | block.any_of(*b">/=")).trailing_zeros() as usize;
        if length < Block::SIZE {
            let name = block.start(length);
            let cached = self.cache[slot(name)];
            if (cached.name[0] ^ name[0]) | (cached.name[1] ^ name[1]) == 0 {
                return Ok((cached.symbol, at + length));
            }
        }
        self.read_uncached(input, at)
    }

    #[inline(never)]
    fn read_uncached(&mut self, input: &[u8], at: usize) -> Result<(u32, usize)> {
        let name = Cursor::new(input, at).name()?;
        let (symbol, is_new) = self.names.insert(name);
        if is_new {
            self.facts.push(Facts {
                declares_namespace: name == "xmlns" || name.starts_with("xmlns:"),
                has_prefix: name.contains(':'),
                is_prob: name.ends_with(":prob"),
                last_tag: 0,
                as_element: NameHint::UNKNOWN,
                as_attribute: NameHint::UNKNOWN,
                shape: u32::MAX,
            });
        }
        if name.len() < Block::SIZE {
            let name = Block::load(input, at).start(name.len());
            self.cache[slot(name)] = Cached { name, symbol };
        }
        Ok((symbol, at + name.len()))
    }
}
