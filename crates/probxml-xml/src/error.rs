//! Errors and their places.

use std::fmt;

use crate::{Remark, Remedy};

/// Why some bytes are not a document. It displays as its place, its message and its remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ReadError {
    line: usize,
    column: usize,
    message: String,
    is_limit: bool,
    remedy: Option<Remedy>,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.message)?;
        self.remedy.map_or(Ok(()), |remedy| write!(f, "; {remedy}"))
    }
}

impl ReadError {
    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong, on one line, without the place and the remedy.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether a stated limit was reached. If not, the input is bad.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }

    /// A way to read differently that might help.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    pub(crate) fn into_warning(self) -> Remark {
        let warning = Remark::warning(self.message).with_place(self.line, self.column);
        self.remedy.into_iter().fold(warning, Remark::with_remedy)
    }
}

/// Why a text does not name a format, a rule, a scale, a floor or an encoding.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseOptionError(pub(crate) String);

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

/// An error at a byte offset. It is boxed so that a `Result<()>` fits a register.
#[derive(Debug)]
pub(crate) struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    at: usize,
    message: String,
    cause: Cause,
    has_context: bool,
    remedy: Option<Remedy>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    BadInput,
    Limit,
    /// The scores should be read in another way.
    Retry(Retry),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retry {
    /// A score does not fit its scale, and the format has another scale that might.
    InPercent,
    /// A document that looked like a scored format is native after all.
    AsNative,
    /// Its root is one that plain XML has too, and nothing confirmed the format.
    AsPlain,
    /// ALTO's scores showed whether Tesseract miswrote them, against what its version suggested.
    Miswritten(bool),
}

impl Fault {
    #[cold]
    pub(crate) fn new(at: usize, message: impl Into<String>) -> Self {
        let (message, cause) = (message.into(), Cause::BadInput);
        Fault(Box::new(Details { at, message, cause, has_context: false, remedy: None }))
    }

    #[cold]
    pub(crate) fn limit(at: usize, message: impl Into<String>) -> Self {
        Self::new(at, message).caused_by(Cause::Limit)
    }

    pub(crate) fn caused_by(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    pub(crate) fn at(&self) -> usize {
        self.0.at
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn cause(&self) -> Cause {
        self.0.cause
    }

    /// For a fault found in a slice that starts at `base`.
    #[cold]
    pub(crate) fn shifted(mut self, base: usize) -> Self {
        self.0.at += base;
        self
    }

    #[cold]
    pub(crate) fn moved_to(mut self, at: usize) -> Self {
        self.0.at = at;
        self
    }

    /// For a fault in text that was brought in at `at`. Only the innermost source is named.
    #[cold]
    pub(crate) fn inside(mut self, source: impl fmt::Display, at: usize) -> Self {
        if !std::mem::replace(&mut self.0.has_context, true) {
            self.0.message = format!("in {source}: {}", self.0.message);
        }
        self.moved_to(at)
    }

    /// For a fault in `text`, which is not the document but is used at `at`.
    #[cold]
    pub(crate) fn in_other_file(mut self, name: &str, text: &[u8], at: usize) -> Self {
        let (line, column) = line_and_column(text, self.0.at);
        self.0.message = format!("in {name}, line {line}, column {column}: {}", self.0.message);
        self.moved_to(at)
    }

    pub(crate) fn locate(self, text: &[u8]) -> ReadError {
        let place = line_and_column(text, self.0.at);
        self.placed_at(place)
    }

    pub(crate) fn placed_at(self, (line, column): (usize, usize)) -> ReadError {
        let Details { message, cause, remedy, .. } = *self.0;
        ReadError { line, column, is_limit: cause == Cause::Limit, message, remedy }
    }
}

/// Lines end at LF, CRLF or a lone CR.
fn line_and_column(text: &[u8], at: usize) -> (usize, usize) {
    let before = &text[..at.min(text.len())];
    let (mut line, mut line_start) = (1, 0);
    for end in memchr::memchr2_iter(b'\n', b'\r', before) {
        line += usize::from(!text[end..].starts_with(b"\r\n"));
        line_start = end + 1;
    }
    (line, 1 + before[line_start..].iter().filter(|&&byte| byte & 0xC0 != 0x80).count())
}

/// Document text as a message may show it: short, on one line, with no control characters.
pub(crate) fn shown(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut out = String::new();
    for (count, character) in text.chars().enumerate() {
        match character {
            _ if count == LONGEST => return out + "…",
            '"' | '\'' | '\\' => out.push(character),
            _ => out.extend(character.escape_debug()),
        }
    }
    out
}

/// Things of one kind that deserve a single warning: how many, and the first of them.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) count: usize,
    pub(crate) first_at: usize,
    pub(crate) first_name: String,
}

impl Tally {
    pub(crate) fn add(&mut self, at: usize, name: &str) {
        if self.count == 0 {
            (self.first_at, self.first_name) = (at, shown(name));
        }
        self.count += 1;
    }

    /// The warning, if there was anything to count. `describe` speaks of the first case.
    pub(crate) fn warning(&self, describe: impl FnOnce(&str) -> String) -> Option<Fault> {
        let more = match self.count.checked_sub(1)? {
            0 => String::new(),
            more => format!(" (and {more} more like it)"),
        };
        Some(Fault::new(self.first_at, describe(&self.first_name) + &more))
    }
}
