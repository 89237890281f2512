//! Tests of joined text: all the text at or below a node, in document order.

use crate::ValueTest;

/// A test of joined text, such as `contains(lower-case(normalize-space(x)), "old harbour")`.
#[derive(Clone, Debug, PartialEq)]
pub struct TextTest {
    pub(crate) normalizes_space: bool,
    pub(crate) lowers_case: bool,
    pub(crate) check: TextCheck,
}

/// What is asked of joined text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TextCheck {
    /// A comparison, `contains()` or `starts-with()`, on the text as it is.
    Value(ValueTest),
    /// `ends-with(…, "s")`
    EndsWith(String),
    /// `matches(…, "pattern", "flags")`
    Matches {
        /// A regular expression in the syntax of XPath.
        pattern: String,
        /// Any of `s`, `m`, `i`, `x` and `q`.
        flags: String,
    },
}

impl TextTest {
    /// The check on `string(x)`.
    pub fn new(check: TextCheck) -> Self {
        TextTest { normalizes_space: false, lowers_case: false, check }
    }

    /// Applies `normalize-space()` before the check.
    #[must_use]
    pub fn normalize_space(self, normalizes_space: bool) -> Self {
        TextTest { normalizes_space, ..self }
    }

    /// Applies `lower-case()` before the check.
    #[must_use]
    pub fn lower_case(self, lowers_case: bool) -> Self {
        TextTest { lowers_case, ..self }
    }

    /// Whether the text is first trimmed, and its white space collapsed.
    pub fn normalizes_space(&self) -> bool {
        self.normalizes_space
    }

    /// Whether each character is first put in lower case.
    pub fn lowers_case(&self) -> bool {
        self.lowers_case
    }

    /// What is asked of the text.
    pub fn check(&self) -> &TextCheck {
        &self.check
    }
}
