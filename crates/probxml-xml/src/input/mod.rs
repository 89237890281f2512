//! From the bytes of a file to UTF-8.

mod encoding;
mod gzip;

use std::borrow::Cow;

pub use encoding::Encoding;

use crate::ReadError;
use crate::syntax::check_characters;

/// The bytes of a file without its gzip, if it has any. The limit is that of [`read`](crate::read).
pub fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>, ReadError> {
    if !gzip::is_gzip(bytes) {
        return Ok(Cow::Borrowed(bytes));
    }
    gzip::inflate(bytes).map(Cow::Owned).map_err(|fault| fault.locate(b""))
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
    let mut inflated = match unpack(bytes)? {
        Cow::Borrowed(bytes) => return encoding::decode(bytes, forced),
        Cow::Owned(inflated) => inflated,
    };
    let mark = match encoding::decode(&inflated, forced)? {
        Cow::Owned(text) => return Ok(Cow::Owned(text)),
        Cow::Borrowed(text) => inflated.len() - text.len(),
    };
    inflated.drain(..mark);
    Ok(Cow::Owned(inflated))
}
