//! From the bytes of a file to UTF-8.

mod encoding;
mod gzip;
mod text;

use std::borrow::Cow;

pub use encoding::Encoding;
pub(crate) use text::Text;

use crate::ReadError;
use crate::syntax::check_characters;

/// Whether a file that starts with these bytes is gzipped.
pub fn is_packed(bytes: &[u8]) -> bool {
    gzip::is_gzip(bytes)
}

/// The bytes of a file without its gzip, if it has any. The limit is that of [`read`](crate::read).
pub fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>, ReadError> {
    if !gzip::is_gzip(bytes) {
        return Ok(Cow::Borrowed(bytes));
    }
    let mut all = Vec::new();
    gzip::Unpacker::new(bytes).append(usize::MAX, &mut all).map_err(|fault| fault.locate(b""))?;
    Ok(Cow::Owned(all))
}

/// Like [`unpack`], but a piece at a time. Each I/O error holds a [`ReadError`].
pub fn unpacked(bytes: &[u8]) -> impl std::io::Read {
    gzip::Unpacker::new(bytes)
}

/// The text of a file, unpacked and decoded as [`read`](crate::read) would. It need not be XML:
/// UTF-16 and UTF-32 are recognised without a byte-order mark if the first character is ASCII.
pub fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    checked(&to_utf8(bytes, None)?)
}

/// Like [`decode`], for a file in this encoding. A byte-order mark still wins.
pub fn decode_as(bytes: &[u8], encoding: Encoding) -> Result<String, ReadError> {
    checked(&to_utf8(bytes, Some(encoding))?)
}

fn checked(text: &[u8]) -> Result<String, ReadError> {
    match check_characters(text) {
        (valid, None) => Ok(valid.to_owned()),
        (_, Some(fault)) => Err(fault.locate(text)),
    }
}

/// Whether a file that starts with these bytes is gzip, or markup in any encoding. A few hundred
/// bytes are enough.
pub fn looks_like_document(first_bytes: &[u8]) -> bool {
    let mark = encoding::sniff(first_bytes).map_or(0, |(_, mark)| mark);
    let mut visible = first_bytes[mark..].iter().filter(|b| **b != 0 && !b.is_ascii_whitespace());
    gzip::is_gzip(first_bytes) || visible.next() == Some(&b'<')
}

/// Unpacks and decodes. Text that claims to be UTF-8 is passed on unchecked: the scanner checks it
/// a chunk at a time, while it is in the cache.
pub(crate) fn to_utf8(bytes: &[u8], forced: Option<Encoding>) -> Result<Cow<'_, [u8]>, ReadError> {
    match unpack(bytes)? {
        Cow::Borrowed(bytes) => encoding::decode(bytes, forced),
        Cow::Owned(inflated) => decode_owned(inflated, forced),
    }
}

fn decode_owned(
    mut inflated: Vec<u8>,
    forced: Option<Encoding>,
) -> Result<Cow<'static, [u8]>, ReadError> {
    let mark = match encoding::decode(&inflated, forced)? {
        Cow::Owned(text) => return Ok(Cow::Owned(text)),
        Cow::Borrowed(text) => inflated.len() - text.len(),
    };
    inflated.drain(..mark);
    Ok(Cow::Owned(inflated))
}
