//! Testing sixteen bytes at once.

use wide::u8x16;

/// Sixteen bytes of input, padded with zeros past its end. Tests give a bit for each byte.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block(u8x16);

impl Block {
    pub(super) const SIZE: usize = 16;

    #[inline(always)]
    pub(super) fn load(input: &[u8], at: usize) -> Self {
        match input.get(at..).and_then(<[u8]>::first_chunk) {
            Some(&bytes) => Block(u8x16::from_array(bytes)),
            None => Block(u8x16::from_array(Self::padded(input, at).to_le_bytes())),
        }
    }

    #[cold]
    #[inline(never)]
    fn padded(input: &[u8], at: usize) -> u128 {
        let (rest, mut bytes) = (input.get(at..).unwrap_or_default(), [0; Self::SIZE]);
        bytes[..rest.len()].copy_from_slice(rest);
        u128::from_le_bytes(bytes)
    }

    #[inline(always)]
    pub(super) fn any_of<const N: usize>(self, bytes: [u8; N]) -> u32 {
        let hits = |all: u8x16, byte| all | self.0.simd_eq(u8x16::splat(byte));
        bytes.into_iter().fold(u8x16::splat(0), hits).to_bitmask()
    }

    #[inline(always)]
    pub(super) fn at_most(self, byte: u8) -> u32 {
        self.0.min(u8x16::splat(byte)).simd_eq(self.0).to_bitmask()
    }

    #[inline(always)]
    pub(super) fn same_as(self, other: Block) -> u32 {
        self.0.simd_eq(other.0).to_bitmask()
    }

    /// The first `length` bytes, fewer than sixteen, as two words.
    #[inline(always)]
    pub(super) fn start(self, length: usize) -> [u64; 2] {
        const WINDOW: [u8; 32] =
            *b"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\
                                    \0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
        let mask = Block::load(&WINDOW, Self::SIZE - length % Self::SIZE);
        let bytes = u128::from_le_bytes((self.0 & mask.0).to_array());
        [bytes as u64, (bytes >> 64) as u64]
    }
}
