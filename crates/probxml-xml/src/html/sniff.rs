//! Telling hOCR in HTML from broken XML.

use memchr::memmem::find;

use crate::Format;

/// The text from its first tag or DOCTYPE on, after instructions and comments.
fn first_markup(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii_start();
        let end: &[u8] = match text {
            [b'<', b'?', ..] => b">",
            [b'<', b'!', b'-', b'-', ..] => b"-->",
            _ => return text,
        };
        text = find(text, end).map_or(&[], |at| &text[at + end.len()..]);
    }
}

/// Whether the first tag is that of an HTML page. `text` may be only the start of a file.
pub(crate) fn starts_like_html(text: &[u8]) -> bool {
    const STARTS: [&str; 8] =
        ["<!doctype html", "<html", "<head", "<meta", "<title", "<body", "<div", "<span"];
    let first = first_markup(text);
    let starts_with = |start: &&str| {
        first.split_at_checked(start.len()).is_some_and(|(name, rest)| {
            name.eq_ignore_ascii_case(start.as_bytes())
                && rest.first().is_some_and(|next| next.is_ascii_whitespace() || *next == b'>')
        })
    };
    // A long comment may hide the first tag.
    STARTS.iter().any(starts_with) || (first.len() < 16 && !first.contains(&b'>'))
}

/// Whether a text that is not XML should go to the HTML parser. Converted hOCR never does: HTML has
/// no namespaces, so its choices would be lost.
pub(crate) fn may_be_hocr(text: &[u8], format: Format) -> bool {
    let has = |part: &str| find(text, part.as_bytes()).is_some();
    let has_classes =
        || ["ocr_page", "ocr_line", "ocr_word", "ocrx_", "x_wconf"].into_iter().any(has);
    first_markup(text).contains(&b'>')
        && starts_like_html(text)
        && (format == Format::Hocr || has_classes())
        && !has("urn:probxml")
}
