//! Unpacking gzip within the limit.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use crate::error::{Fault, Result};
use crate::limits;

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B])
}

/// The bytes of a file without its gzip, if it has any, a piece at a time.
pub(super) struct Unpacker<'a> {
    packed_size: usize,
    unpacked_size: usize,
    /// The member that is being unpacked. Once there is none, `plain` is all that is left.
    member: Option<GzDecoder<&'a [u8]>>,
    plain: &'a [u8],
}

impl<'a> Unpacker<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let member = is_gzip(bytes).then(|| GzDecoder::new(bytes));
        let plain = if member.is_some() { &[] } else { bytes };
        Unpacker { packed_size: bytes.len(), unpacked_size: 0, member, plain }
    }

    /// Appends `wanted` bytes, or all that are left. Returns whether there were that many.
    ///
    /// Zeros after a member are padding, as tapes and `dd` leave it. The limit is held against the
    /// input used so far, so a bomb stops early whatever its size.
    pub(super) fn append(&mut self, mut wanted: usize, out: &mut Vec<u8>) -> Result<bool> {
        const STEP: usize = 1 << 20;
        while let Some(member) = self.member.as_mut().filter(|_| wanted > 0) {
            probxml_model::interrupt::checkpoint();
            let step = wanted.min(STEP);
            let added = member.take(step as u64).read_to_end(out).map_err(|error| {
                Fault::new(0, format!("the gzip data cannot be unpacked: {error}"))
            })?;
            let rest: &[u8] = member.get_ref();
            (wanted, self.unpacked_size) = (wanted - added, self.unpacked_size + added);
            if self.unpacked_size > limits::inflated_size(self.packed_size - rest.len()) {
                let message = "limit on gzip expansion reached: 128 MiB plus 100 times the \
                               compressed size; unpack the file first if it really is that large";
                return Err(Fault::limit(0, message));
            }
            if added < step {
                let next = rest.iter().position(|&byte| byte != 0);
                self.member = next.map(|next| GzDecoder::new(&rest[next..]));
            }
        }
        let (piece, rest) = self.plain.split_at(wanted.min(self.plain.len()));
        out.extend_from_slice(piece);
        self.plain = rest;
        Ok(piece.len() == wanted)
    }
}

impl Read for Unpacker<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut piece = Vec::with_capacity(buffer.len());
        self.append(buffer.len(), &mut piece)
            .map_err(|fault| io::Error::other(fault.locate(b"")))?;
        buffer[..piece.len()].copy_from_slice(&piece);
        Ok(piece.len())
    }
}
