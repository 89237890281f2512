//! Finding a file's encoding (XML 1.0, appendix F), and decoding it.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Fault, shown};
use crate::syntax::Cursor;
use crate::{ParseOptionError, ReadError, Remedy};

/// A character encoding. It parses from any usual name, such as `latin1` or `Shift_JIS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Scheme);

/// The web treats ASCII and Latin-1 as Windows-1252 and has no UTF-32. XML does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scheme {
    Ascii,
    Latin1,
    Utf32 { big_endian: bool },
    Web(&'static encoding_rs::Encoding),
}

impl FromStr for Encoding {
    type Err = ParseOptionError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let label = name.trim().to_ascii_lowercase();
        let web = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let scheme = match label.replace(['-', '_'], "").as_str() {
            "ascii" | "usascii" | "ansix3.41968" => Some(Scheme::Ascii),
            "latin1" => Some(Scheme::Latin1),
            "utf32" | "utf32le" | "ucs4" | "iso10646ucs4" => {
                Some(Scheme::Utf32 { big_endian: false })
            }
            "utf32be" => Some(Scheme::Utf32 { big_endian: true }),
            "utf8sig" => Some(Scheme::Web(UTF_8)),
            "utf16" | "utf16le" => Some(Scheme::Web(UTF_16LE)),
            "utf16be" => Some(Scheme::Web(UTF_16BE)),
            "cp932" | "shiftjis" => Some(Scheme::Web(encoding_rs::SHIFT_JIS)),
            "cp936" => Some(Scheme::Web(encoding_rs::GBK)),
            "cp949" => Some(Scheme::Web(encoding_rs::EUC_KR)),
            "cp950" => Some(Scheme::Web(encoding_rs::BIG5)),
            "macroman" => Some(Scheme::Web(encoding_rs::MACINTOSH)),
            _ => web(&label).or_else(|| web(&label.replace('_', "-"))).map(|found| {
                let is_latin1 = found == WINDOWS_1252 && !label.contains("1252");
                if is_latin1 { Scheme::Latin1 } else { Scheme::Web(found) }
            }),
        };
        let unknown = || ParseOptionError(format!("unknown encoding \"{}\"", shown(name)));
        scheme.map(Encoding).ok_or_else(unknown)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Scheme::Ascii => "US-ASCII",
            Scheme::Latin1 => "ISO-8859-1",
            Scheme::Utf32 { big_endian: false } => "UTF-32LE",
            Scheme::Utf32 { big_endian: true } => "UTF-32BE",
            Scheme::Web(encoding) => encoding.name(),
        })
    }
}

impl Encoding {
    pub(crate) const UTF_8: Encoding = Encoding(Scheme::Web(&encoding_rs::UTF_8_INIT));

    /// The encoding that a `meta` element names. In HTML, Latin-1 and ASCII mean Windows-1252.
    #[cfg(feature = "html")]
    pub(crate) fn of_html_label(label: &str) -> Option<Self> {
        let found = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
        Some(Encoding(Scheme::Web(found))).filter(|encoding| encoding.width() == 1)
    }

    /// The bytes that an ASCII character takes.
    fn width(self) -> usize {
        match self.0 {
            Scheme::Utf32 { .. } => 4,
            Scheme::Web(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => 2,
            _ => 1,
        }
    }

    /// Whether these bytes are UTF-8 as they stand, if they are anything.
    pub(super) fn leaves_as_it_is(self, bytes: &[u8]) -> bool {
        self == Encoding::UTF_8
            || (matches!(self.0, Scheme::Ascii | Scheme::Latin1) && bytes.is_ascii())
    }

    /// Whether a file in this encoding may declare that one.
    fn agrees_with(self, declared: Encoding) -> bool {
        match self.width() {
            1 => declared == self,
            width => declared.width() == width,
        }
    }

    fn decode(self, bytes: &[u8]) -> Result<Cow<'_, [u8]>, ReadError> {
        if self.leaves_as_it_is(bytes) {
            return Ok(Cow::Borrowed(bytes));
        }
        let (mut decoder, mut text) = (Decoder::new(self), Vec::new());
        let mut pieces = bytes.chunks(1 << 18);
        let outcome = pieces.try_for_each(|piece| decoder.append(piece, false, &mut text));
        outcome.and_then(|()| decoder.append(&[], true, &mut text)).map_err(|f| f.locate(&text))?;
        Ok(Cow::Owned(text))
    }
}

/// Decodes a text in pieces.
pub(super) struct Decoder {
    encoding: Encoding,
    /// It holds the start of a character that two pieces share.
    web: Option<encoding_rs::Decoder>,
}

impl Decoder {
    pub(super) fn new(encoding: Encoding) -> Self {
        Decoder { encoding, web: None }
    }

    /// Appends the text up to the first bad byte, and then fails at the end of `out`. In UTF-32,
    /// only the last piece may end inside a character.
    pub(super) fn append(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        out: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let (text, is_complete) = match self.encoding.0 {
            _ if self.encoding.leaves_as_it_is(bytes) => {
                out.extend_from_slice(bytes);
                return Ok(());
            }
            Scheme::Latin1 => (encoding_rs::mem::decode_latin1(bytes).into_owned(), true),
            Scheme::Ascii => {
                (bytes.iter().take_while(|b| b.is_ascii()).map(|&b| char::from(b)).collect(), false)
            }
            Scheme::Utf32 { big_endian } => decode_utf32(bytes, big_endian),
            Scheme::Web(encoding) => {
                let web =
                    self.web.get_or_insert_with(|| encoding.new_decoder_without_bom_handling());
                decode_web(bytes, web, is_last)
            }
        };
        out.extend_from_slice(text.as_bytes());
        if is_complete {
            return Ok(());
        }
        let message = format!("these bytes are not {}", self.encoding);
        Err(Fault::new(out.len(), message).with_remedy(Remedy::Encoding))
    }
}

/// The text up to the first bad byte, and whether that is all of it.
fn decode_web(
    mut bytes: &[u8],
    decoder: &mut encoding_rs::Decoder,
    is_last: bool,
) -> (String, bool) {
    let mut text = String::new();
    loop {
        probxml_model::interrupt::checkpoint();
        text.reserve(bytes.len() + 16);
        let (result, used) =
            decoder.decode_to_string_without_replacement(bytes, &mut text, is_last);
        bytes = &bytes[used..];
        if result != DecoderResult::OutputFull {
            return (text, result == DecoderResult::InputEmpty);
        }
    }
}

fn decode_utf32(bytes: &[u8], big_endian: bool) -> (String, bool) {
    let number = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let (units, rest) = bytes.as_chunks();
    let text: String = units.iter().map_while(|&unit| char::from_u32(number(unit))).collect();
    let is_complete = rest.is_empty() && text.chars().count() == units.len();
    (text, is_complete)
}

/// The encoding that the first bytes show, and the length of its byte-order mark.
pub(super) fn sniff(bytes: &[u8]) -> Option<(Encoding, usize)> {
    let (scheme, mark) = match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (Scheme::Web(UTF_8), 3),
        [0xFF, 0xFE, 0, 0, ..] => (Scheme::Utf32 { big_endian: false }, 4),
        [0, 0, 0xFE, 0xFF, ..] => (Scheme::Utf32 { big_endian: true }, 4),
        [0xFF, 0xFE, ..] => (Scheme::Web(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Scheme::Web(UTF_16BE), 2),
        [b'\t'..=b'~', 0, 0, 0, ..] => (Scheme::Utf32 { big_endian: false }, 0),
        [0, 0, 0, b'\t'..=b'~', ..] => (Scheme::Utf32 { big_endian: true }, 0),
        [b'\t'..=b'~', 0, ..] => (Scheme::Web(UTF_16LE), 0),
        [0, b'\t'..=b'~', ..] => (Scheme::Web(UTF_16BE), 0),
        _ => return None,
    };
    Some((Encoding(scheme), mark))
}

/// The encoding that the XML declaration names, and its place. The declaration's syntax is checked
/// later, with the rest of the prolog.
fn declared(text: &[u8]) -> Result<Option<(Encoding, usize)>, ReadError> {
    let find = || {
        let mut cursor = Cursor::new(text, 0);
        (cursor.eat("<?xml") && cursor.skip_space()).then_some(())?;
        loop {
            let name = cursor.name().ok()?;
            cursor.equals().ok()?;
            let (value, at) = cursor.literal().ok()?;
            if name == "encoding" {
                return Some((value, at));
            }
            cursor.skip_space();
        }
    };
    let Some((name, at)) = find() else { return Ok(None) };
    match name.parse() {
        Ok(encoding) => Ok(Some((encoding, at))),
        Err(error) => {
            Err(Fault::new(at, format!("{error}")).with_remedy(Remedy::Encoding).locate(text))
        }
    }
}

/// The encoding of a file that starts with `head`, and the length of its byte-order mark. With
/// `None`, something is unusual or wrong, and [`decode`] must see the whole file.
pub(super) fn choose(head: &[u8], forced: Option<Encoding>) -> Option<(Encoding, usize)> {
    let sniffed = sniff(head);
    if let Some(forced) = forced {
        return Some(sniffed.unwrap_or((forced, 0)));
    }
    let (actual, mark) = sniffed.unwrap_or((Encoding::UTF_8, 0));
    let mut start = Vec::new();
    let _ = Decoder::new(actual).append(&head[mark..], false, &mut start);
    if start.starts_with(b"<?xml") && !start.contains(&b'>') {
        return None;
    }
    match (declared(&start).ok()?, sniffed) {
        (None, _) => Some((actual, mark)),
        (Some((declared, _)), Some(_)) => actual.agrees_with(declared).then_some((actual, mark)),
        (Some((declared, _)), None) => (declared.width() == 1).then_some((declared, 0)),
    }
}

/// The text as UTF-8, without its byte-order mark. If borrowed, it is the end of `bytes`.
pub(super) fn decode(bytes: &[u8], forced: Option<Encoding>) -> Result<Cow<'_, [u8]>, ReadError> {
    let contradiction = |text: &[u8], declared: Encoding, at, actual: &str| {
        let message = format!("the declaration says {declared}, but the file is {actual}");
        Err(Fault::new(at, message).with_remedy(Remedy::Encoding).locate(text))
    };
    match (sniff(bytes), forced) {
        (Some((actual, mark)), _) => {
            let text = actual.decode(&bytes[mark..])?;
            let declared = if forced.is_some() { None } else { declared(&text)? };
            match declared {
                Some((declared, at)) if !actual.agrees_with(declared) => {
                    contradiction(&text, declared, at, &actual.to_string())
                }
                _ => Ok(text),
            }
        }
        (None, Some(forced)) => forced.decode(bytes),
        (None, None) => match declared(bytes)? {
            Some((declared, _)) if declared.width() == 1 => declared.decode(bytes),
            Some((declared, at)) => contradiction(bytes, declared, at, "in an 8-bit encoding"),
            None => Ok(Cow::Borrowed(bytes)),
        },
    }
}
