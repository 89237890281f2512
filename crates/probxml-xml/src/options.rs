//! How a file is to be read.

use std::sync::Arc;

use crate::{Encoding, Format, Rule, Scale};

/// Options for [`read`](crate::read). By default the format and the encoding are recognised.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    pub(crate) format: Format,
    pub(crate) rules: Vec<Rule>,
    pub(crate) scale: Option<Scale>,
    pub(crate) strict: bool,
    pub(crate) dtd: Option<Arc<str>>,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) chunk_size: Option<usize>,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the format (`--as`).
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// Adds a rule (`--rule`). An element takes its score from the first rule that finds one, and
    /// the format's own rules come last.
    #[must_use]
    pub fn rule(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    /// Replaces the scale of every rule (`--scale`).
    #[must_use]
    pub fn scale(mut self, scale: Scale) -> Self {
        self.scale = Some(scale);
        self
    }

    /// Refuses exclusive scores that sum above 1, empty scores and entities that cannot be read,
    /// each of which is otherwise a warning (`--strict`).
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Gives the text of the external DTD (`--dtd`). [`decode`](crate::decode) makes it from bytes.
    #[must_use]
    pub fn dtd(mut self, text: impl Into<Arc<str>>) -> Self {
        self.dtd = Some(text.into());
        self
    }

    /// Overrides the encoding that the file declares (`--encoding`). A byte-order mark still wins.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Sets how many bytes are scanned at a time, which changes no result. For tests and fuzzing.
    #[doc(hidden)]
    #[must_use]
    pub fn chunk_size(mut self, bytes: usize) -> Self {
        self.chunk_size = Some(bytes.clamp(1, 1 << 30));
        self
    }
}
