//! Interned names of elements and attributes.

/// The index of a [`Name`] in its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameId(pub(crate) u32);

impl NameId {
    /// The position of the name in [`Document::names`](crate::Document::names).
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The name of an element or attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub(crate) prefix: Box<str>,
    pub(crate) namespace: Box<str>,
    pub(crate) local: Box<str>,
}

impl Name {
    /// The prefix it was written with, or `""`.
    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// The namespace URI, or `""`.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The name without its prefix.
    #[inline]
    pub fn local(&self) -> &str {
        &self.local
    }
}
