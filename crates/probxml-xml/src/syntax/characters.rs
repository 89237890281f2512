//! The character classes of XML 1.0, fifth edition.

use crate::Remedy;
use crate::error::Fault;

/// Production 2, `Char`.
pub(crate) fn is_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Production 3, `S`.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// Production 4, `NameStartChar`.
pub(super) fn is_name_start(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '_' | ':'
        | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// Production 4a, `NameChar`.
pub(super) fn is_name_character(character: char) -> bool {
    is_name_start(character)
        || matches!(character,
            '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// `NCName`: a name without a colon.
pub(crate) fn is_local_name(name: &str) -> bool {
    name.starts_with(is_name_start) && name.chars().all(|c| c != ':' && is_name_character(c))
}

pub(super) fn not_utf8(byte: u8, at: usize) -> Fault {
    Fault::new(at, format!("byte 0x{byte:02X} is not UTF-8")).with_remedy(Remedy::Encoding)
}

/// The longest start of `bytes` that is UTF-8 with only XML's characters, and why it ends there.
pub(crate) fn check_characters(bytes: &[u8]) -> (&str, Option<Fault>) {
    let (text, fault) = match simdutf8::basic::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(_) => {
            let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            (text, Some(not_utf8(bytes[text.len()], text.len())))
        }
    };
    match first_forbidden(text) {
        None => (text, fault),
        Some((at, character)) => {
            let message = format!("XML does not allow the character U+{:04X}", character as u32);
            (&text[..at], Some(Fault::new(at, message)))
        }
    }
}

/// Looks closely only at blocks with a control character or the first byte of U+FFFE and U+FFFF.
fn first_forbidden(text: &str) -> Option<(usize, char)> {
    const BLOCK: usize = 256;
    // Without short-circuits, so that the loop over a block is vectorised.
    let suspect = |byte: u8| {
        ((byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r')) | (byte == 0xEF)
    };
    (text.as_bytes().chunks(BLOCK).enumerate())
        .filter(|(_, block)| block.iter().fold(false, |any, &byte| any | suspect(byte)))
        .flat_map(|(index, block)| (index * BLOCK..).zip(block))
        .filter(|&(_, &byte)| suspect(byte))
        .filter_map(|(at, _)| Some((at, text[at..].chars().next()?)))
        .find(|&(_, character)| !is_character(character))
}
