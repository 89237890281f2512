//! How a file is to be read.

use std::sync::Arc;

use crate::{Encoding, Floor, Format, Rule, Scale, ScoreMap};

/// Options for [`read`](crate::read). By default the format and the encoding are recognised.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    pub(crate) format: Format,
    pub(crate) rules: Vec<Rule>,
    pub(crate) scale: Option<Scale>,
    pub(crate) floor: Option<Floor>,
    pub(crate) score_map: Option<ScoreMap>,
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

    /// Sets the format.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// Adds a rule. An element takes its score from the first rule that finds one, and
    /// the format's own rules come last.
    #[must_use]
    pub fn rule(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    /// Replaces the scale of every rule.
    #[must_use]
    pub fn scale(mut self, scale: Scale) -> Self {
        self.scale = Some(scale);
        self
    }

    /// Lets a score below the floor count as the floor. So does a reading that would get 0 for want
    /// of a score. The probabilities of the native format are not scores, and stay as they are.
    #[must_use]
    pub fn floor(mut self, floor: Floor) -> Self {
        self.floor = Some(floor);
        self
    }

    /// Passes each score through a map, before any floor.
    #[must_use]
    pub fn score_map(mut self, map: ScoreMap) -> Self {
        self.score_map = Some(map);
        self
    }

    /// Refuses exclusive scores that sum above 1, empty scores and entities that cannot be read,
    /// each of which is otherwise a warning.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Gives the text of the external DTD. [`decode`](crate::decode) makes it from bytes.
    #[must_use]
    pub fn dtd(mut self, text: impl Into<Arc<str>>) -> Self {
        self.dtd = Some(text.into());
        self
    }

    /// Overrides the encoding that the file declares. A byte-order mark still wins.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// The format that was set.
    #[doc(hidden)]
    pub fn given_format(&self) -> Format {
        self.format
    }

    /// The rules that were added.
    #[doc(hidden)]
    pub fn given_rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The scale that was set.
    #[doc(hidden)]
    pub fn given_scale(&self) -> Option<&Scale> {
        self.scale.as_ref()
    }

    /// The floor that was set.
    #[doc(hidden)]
    pub fn given_floor(&self) -> Option<&Floor> {
        self.floor.as_ref()
    }

    /// The map of scores that was set.
    #[doc(hidden)]
    pub fn given_score_map(&self) -> Option<&ScoreMap> {
        self.score_map.as_ref()
    }

    /// Whether reading is [strict](Self::strict).
    #[doc(hidden)]
    pub fn is_strict(&self) -> bool {
        self.strict
    }

    /// Sets how many bytes are scanned at a time, which changes no result. For tests and fuzzing.
    #[doc(hidden)]
    #[must_use]
    pub fn chunk_size(mut self, bytes: usize) -> Self {
        self.chunk_size = Some(bytes.clamp(1, 1 << 30));
        self
    }
}
