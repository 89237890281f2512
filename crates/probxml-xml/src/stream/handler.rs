//! The events, and the two ends between which they flow.

use std::fmt;

use smallvec::SmallVec;

use crate::Remedy;
use crate::error::{Fault, shown};
use crate::sink::Attributes;

/// The name of an element or attribute, with its namespace resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name<'a> {
    prefix: &'a str,
    namespace: &'a str,
    local: &'a str,
}

impl<'a> Name<'a> {
    /// `prefix` and `namespace` are `""` where there is none.
    #[inline]
    pub fn new(prefix: &'a str, namespace: &'a str, local: &'a str) -> Self {
        Name { prefix, namespace, local }
    }

    /// The prefix as it was written, or `""`.
    #[inline]
    pub fn prefix(&self) -> &'a str {
        self.prefix
    }

    /// The namespace, or `""`.
    #[inline]
    pub fn namespace(&self) -> &'a str {
        self.namespace
    }

    /// The name without its prefix.
    #[inline]
    pub fn local(&self) -> &'a str {
        self.local
    }

    pub(super) fn shown(&self) -> String {
        let colon = if self.prefix.is_empty() { "" } else { ":" };
        shown(&[self.prefix, colon, self.local].concat())
    }
}

/// An attribute with its final value: references are resolved, and white space is normalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attribute<'a> {
    name: Name<'a>,
    value: &'a str,
}

impl<'a> Attribute<'a> {
    /// An attribute with this name and value.
    #[inline]
    pub fn new(name: Name<'a>, value: &'a str) -> Self {
        Attribute { name, value }
    }

    /// Its name.
    #[inline]
    pub fn name(&self) -> Name<'a> {
        self.name
    }

    /// Its value.
    #[inline]
    pub fn value(&self) -> &'a str {
        self.value
    }
}

/// A start tag whose attributes are put together only as they are read.
#[doc(hidden)]
pub struct StartTag<'a> {
    /// The prefix, namespace and local part of each name.
    pub(super) names: &'a [[Box<str>; 3]],
    pub(super) name: usize,
    pub(super) attributes: &'a Attributes<'a, usize>,
}

impl<'a> StartTag<'a> {
    #[inline(always)]
    pub fn name(&self) -> Name<'a> {
        self.name_at(self.name)
    }

    #[inline(always)]
    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'a>> {
        let Attributes { meanings, written, text } = *self.attributes;
        let each = meanings.iter().zip(written);
        each.map(move |(&name, written)| Attribute::new(self.name_at(name), written.value(text)))
    }

    #[inline(always)]
    fn name_at(&self, index: usize) -> Name<'a> {
        let [prefix, namespace, local] = &self.names[index];
        Name::new(prefix, namespace, local)
    }
}

/// Why the events should not go on. It becomes a [`ReadError`](crate::ReadError) with the place of
/// the event.
#[derive(Debug)]
pub struct Stop(pub(crate) Fault);

/// The offset of a fault whose place the sender of the events has yet to fill in.
const UNPLACED: usize = usize::MAX;

impl Stop {
    /// The input is bad.
    pub fn new(message: impl Into<String>) -> Self {
        Stop(Fault::new(UNPLACED, message))
    }

    /// A stated limit was reached.
    pub fn limit(message: impl Into<String>) -> Self {
        Stop(Fault::limit(UNPLACED, message))
    }

    /// Adds a remedy.
    #[must_use]
    pub fn with_remedy(self, remedy: Remedy) -> Self {
        Stop(self.0.with_remedy(remedy))
    }

    /// The fault, at `at` unless it has a place of its own.
    #[cold]
    pub(crate) fn placed(self, at: usize) -> Fault {
        if self.0.at() == UNPLACED { self.0.moved_to(at) } else { self.0 }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.message())
    }
}

impl std::error::Error for Stop {}

/// Takes the events of one document, in order.
///
/// Elements in the native namespace are events like any other. Comments, processing instructions
/// and all that stands outside the root are not events.
pub trait Handler {
    /// An element starts. Namespace declarations are not among its attributes.
    fn start(&mut self, name: Name<'_>, attributes: &[Attribute<'_>]) -> Result<(), Stop>;

    /// What the parser calls. A handler saves a tenth of its time by reading the tag itself.
    #[doc(hidden)]
    fn start_tag(&mut self, tag: &StartTag<'_>) -> Result<(), Stop> {
        self.start(tag.name(), &tag.attributes().collect::<SmallVec<[_; 16]>>())
    }

    /// A whole run of text between two tags, with references and CDATA sections resolved. It may
    /// be only white space. Two runs in a row are two text nodes, as after `<?probxml split?>`.
    fn text(&mut self, text: &str) -> Result<(), Stop>;

    /// The innermost open element ends.
    fn end(&mut self) -> Result<(), Stop>;

    /// The element that starts next declares this namespace. The default prefix is `""`.
    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<(), Stop> {
        let _ = (prefix, uri);
        Ok(())
    }

    /// The next events stand at this byte offset of the source's [text](Source::text).
    fn place(&mut self, offset: usize) {
        let _ = offset;
    }
}

/// A document that can be told as events, as often as it is asked to: some formats show only at
/// their end how their scores are to be read.
pub trait Source {
    /// Gives all events to the handler, or those up to its first refusal.
    fn send(&self, handler: &mut dyn Handler) -> Result<(), Stop>;

    /// The text into which [places](Handler::place) point. Without one, every message says line 1,
    /// column 1.
    fn text(&self) -> &str {
        ""
    }
}
