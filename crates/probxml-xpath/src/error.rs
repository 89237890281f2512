//! Why a text is not a query, and where.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

/// Characters of the query shown on each side of the place.
const CONTEXT: usize = 48;

/// A refused query. It prints as a sentence, the query, and a caret under the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}\n{caret}")]
pub struct ParseError {
    reason: String,
    span: Range<usize>,
    caret: String,
    limit: bool,
}

impl ParseError {
    /// One sentence that says what is wrong.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The bytes of the query text that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Two lines: the query around the place, and carets under it.
    pub fn caret(&self) -> &str {
        &self.caret
    }

    /// Whether the query is past a stated limit, rather than wrong.
    pub fn is_limit(&self) -> bool {
        self.limit
    }
}

/// A stretch of the text, as the bytes that remain at its start and at its end. A parser sees only
/// the remaining input, so this is the form of a place that it can know.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place(usize, usize);

impl Place {
    /// From the start of `from` to the start of `rest`.
    pub(crate) fn between(from: &str, rest: &str) -> Self {
        Place(from.len(), rest.len())
    }

    /// The first character of `input`.
    pub(crate) fn at(input: &str) -> Self {
        Place(input.len(), input.len() - input.chars().next().map_or(0, char::len_utf8))
    }

    /// From the start of this place to the end of `last`.
    pub(crate) fn through(self, last: Place) -> Self {
        Place(self.0, last.1)
    }

    pub(crate) fn range(self, text: &str) -> Range<usize> {
        text.len() - self.0..text.len() - self.1
    }

    pub(crate) fn refuse(self, reason: impl Into<String>) -> Stop {
        nom::Err::Failure(Fault { place: self, reason: reason.into(), limit: false })
    }

    pub(crate) fn over_limit(self, reason: String) -> Stop {
        nom::Err::Failure(Fault { place: self, reason, limit: true })
    }
}

/// The parser's error. Of several alternatives it keeps the one that got furthest.
#[derive(Debug)]
pub(crate) struct Fault {
    place: Place,
    reason: String,
    limit: bool,
}

pub(crate) type Stop = nom::Err<Fault>;
pub(crate) type Parsed<'a, T> = nom::IResult<&'a str, T, Fault>;

impl nom::error::ParseError<&str> for Fault {
    fn from_error_kind(input: &str, _: nom::error::ErrorKind) -> Self {
        Fault { place: Place::at(input), reason: String::new(), limit: false }
    }

    fn append(_: &str, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }

    fn or(self, other: Self) -> Self {
        if self.place.0 < other.place.0 { self } else { other }
    }
}

pub(crate) fn locate(text: &str, stop: Stop) -> ParseError {
    let Fault { place, mut reason, limit } = match stop {
        nom::Err::Error(fault) | nom::Err::Failure(fault) => fault,
        nom::Err::Incomplete(_) => {
            Fault { place: Place::at(""), reason: String::new(), limit: false }
        }
    };
    if reason.is_empty() {
        reason.push_str("this is not part of a query");
    }
    let span = place.range(text);
    ParseError { reason, caret: caret(text, &span), span, limit }
}

fn caret(text: &str, span: &Range<usize>) -> String {
    let head = |part: &str| match part.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}…", printable(&part[..cut])),
        None => printable(part),
    };
    let before = &text[..span.start];
    let before = match before.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) if cut > 0 => format!("…{}", printable(&before[cut..])),
        _ => printable(before),
    };
    let (place, after) = (head(&text[span.clone()]), head(&text[span.end..]));
    let (indent, carets) = (" ".repeat(before.width()), "^".repeat(place.width().max(1)));
    format!("  {before}{place}{after}\n  {indent}{carets}")
}

/// The text on one line, with nothing that a terminal would act on.
fn printable(text: &str) -> String {
    let shown = |c: char| match c {
        '\t' | '\r' | '\n' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(shown).collect()
}
