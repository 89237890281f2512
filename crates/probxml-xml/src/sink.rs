//! What the parser gives its elements and text to: the tree builder, or a handler of events.
//!
//! This is the inner form of [`Handler`](crate::events::Handler). A sink is asked once what each
//! name means to it, and gets that meaning back with every later use, so no name is hashed twice.
//! It may also pass over content unread.

use crate::error::Result;
use crate::scan::{Attribute, NameHint, Summary};

/// The attributes of a start tag, with final values.
pub(crate) struct Attributes<'a, M> {
    pub(crate) meanings: &'a [M],
    pub(crate) written: &'a [Attribute],
    /// The text in which the values lie.
    pub(crate) text: &'a str,
}

/// Takes a well-formed document piece by piece. Each `at` is a byte offset, for messages.
pub(crate) trait Sink {
    /// What a name stands for.
    type Meaning: Copy + Default;

    fn declare_namespace(&mut self, prefix: &str, uri: &str, at: usize) -> Result<()>;

    /// Called once for each name, and first for the root's.
    fn meaning(
        &mut self,
        prefix: &str,
        namespace: &str,
        local: &str,
        is_attribute: bool,
        at: usize,
    ) -> Result<Self::Meaning>;

    fn open(
        &mut self,
        name: Self::Meaning,
        attributes: &Attributes<'_, Self::Meaning>,
        at: usize,
    ) -> Result<()>;

    /// Whether [`try_to_skip_empty`](Self::try_to_skip_empty) should be called at this place.
    fn may_skip_empty(&self) -> bool {
        false
    }

    /// Only counts an element that has an empty tag, if it is not needed. If not, it is opened and
    /// closed as any other.
    fn try_to_skip_empty(
        &mut self,
        _name: Self::Meaning,
        _attributes: &Attributes<'_, Self::Meaning>,
        _at: usize,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Takes a run of text that is not blank. Its value is asked for only if it matters.
    fn text<'v>(&mut self, value: impl Fn() -> &'v str, at: usize) -> Result<()>;

    /// Whether [`blank`](Self::blank) should be called at this place.
    fn wants_blanks(&self) -> bool;

    /// Takes a run of only white space inside the root.
    fn blank(&mut self, run: &str, at: usize) -> Result<()>;

    fn close(&mut self) -> Result<()>;

    /// The projection's steps that text might match, or `None` if no content can ever be skipped.
    fn text_interest(&self) -> Option<u64> {
        None
    }

    /// What a scanner may assume of a name when it summarises content.
    fn hint(&self, _name: Self::Meaning, _is_attribute: bool) -> NameHint {
        NameHint::UNKNOWN
    }

    /// Only counts the content of the element just opened, if none of it is needed.
    fn try_to_skip(&mut self, _summary: &Summary) -> bool {
        false
    }
}
