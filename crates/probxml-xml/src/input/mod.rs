//! From the bytes of a file to UTF-8.

mod encoding;
mod gzip;

use std::borrow::Cow;

pub use encoding::Encoding;

use crate::ReadError;

/// Unpacks and decodes. Text that claims to be UTF-8 is passed on unchecked: the scanner checks it
/// a chunk at a time, while it is in the cache.
pub(crate) fn to_utf8(bytes: &[u8], forced: Option<Encoding>) -> Result<Cow<'_, [u8]>, ReadError> {
    if !gzip::is_gzip(bytes) {
        return encoding::decode(bytes, forced);
    }
    let mut inflated = gzip::inflate(bytes).map_err(|fault| fault.locate(b""))?;
    let mark = match encoding::decode(&inflated, forced)? {
        Cow::Owned(text) => return Ok(Cow::Owned(text)),
        Cow::Borrowed(text) => inflated.len() - text.len(),
    };
    inflated.drain(..mark);
    Ok(Cow::Owned(inflated))
}
