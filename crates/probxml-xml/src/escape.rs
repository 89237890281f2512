//! Escaping, so that text stays text.

use std::borrow::Cow;
use std::fmt::Write;

use crate::syntax::is_character;

/// Escapes character data. Control characters become references, so they cannot reach a terminal,
/// and those that XML cannot hold at all become U+FFFD.
pub fn escape_text(text: &str) -> Cow<'_, str> {
    escape(text, |character| matches!(character, '"' | '\t' | '\n'))
}

/// Escapes an attribute value for double quotes, like [`escape_text`] and with tabs and line feeds
/// as references.
pub fn escape_attribute(value: &str) -> Cow<'_, str> {
    escape(value, |_| false)
}

#[inline]
fn escape(text: &str, is_exempt: impl Fn(char) -> bool) -> Cow<'_, str> {
    let is_special = |character: char| {
        let is_markup = matches!(character, '&' | '<' | '>' | '"');
        (is_markup || character.is_control() || !is_character(character)) && !is_exempt(character)
    };
    let Some(first) = text.find(is_special) else { return Cow::Borrowed(text) };
    let mut out = String::with_capacity(text.len() + 16);
    out.push_str(&text[..first]);
    for character in text[first..].chars() {
        match character {
            _ if !is_special(character) => out.push(character),
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            _ if is_character(character) => _ = write!(out, "&#{};", character as u32),
            _ => out.push(char::REPLACEMENT_CHARACTER),
        }
    }
    Cow::Owned(out)
}
