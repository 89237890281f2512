//! A light tree of a file's elements and text, for the readers that look ahead and back.

use std::borrow::Cow;
use std::ops::Range;

use crate::transcript::{Elements, Span};

#[derive(Debug)]
enum Entry {
    /// `end` is the index just past the subtree.
    Element {
        element: usize,
        attributes: Range<usize>,
        end: usize,
    },
    Text(Span),
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    entries: Vec<Entry>,
    /// Local names and values.
    attributes: Vec<(Span, Span)>,
    strings: String,
    open: Vec<usize>,
    /// Whether the last entry is text that further text continues.
    is_in_text: bool,
}

impl Tree {
    pub(super) fn start<'a>(
        &mut self,
        element: usize,
        own: impl Iterator<Item = (&'a str, &'a str)>,
    ) {
        let Tree { attributes, strings, .. } = self;
        let first = attributes.len();
        attributes.extend(
            own.map(|(name, value)| (Span::push(strings, name), Span::push(strings, value))),
        );
        self.open.push(self.entries.len());
        self.entries.push(Entry::Element { element, attributes: first..attributes.len(), end: 0 });
        self.is_in_text = false;
    }

    pub(super) fn text(&mut self, text: &str) {
        let span = Span::push(&mut self.strings, text);
        match self.entries.last_mut() {
            Some(Entry::Text(last)) if self.is_in_text => last.end = span.end,
            _ if self.open.is_empty() => {}
            _ => self.entries.push(Entry::Text(span)),
        }
        self.is_in_text = true;
    }

    pub(super) fn end(&mut self) {
        let count = self.entries.len();
        if let Some(Entry::Element { end, .. }) = self.open.pop().map(|at| &mut self.entries[at]) {
            *end = count;
        }
        self.is_in_text = false;
    }

    pub(super) fn root<'t>(&'t self, elements: &'t Elements) -> Option<Node<'t>> {
        (!self.entries.is_empty()).then_some(Node { tree: self, elements, index: 0 })
    }
}

/// An element or a run of text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node<'t> {
    tree: &'t Tree,
    elements: &'t Elements,
    index: usize,
}

impl<'t> Node<'t> {
    fn entry(self) -> &'t Entry {
        &self.tree.entries[self.index]
    }

    fn end(self) -> usize {
        match self.entry() {
            Entry::Element { end, .. } => *end,
            Entry::Text(_) => self.index + 1,
        }
    }

    /// The element's index in [`Elements`]. Text has none of its own, and gives the root's.
    pub(super) fn element(self) -> usize {
        match self.entry() {
            Entry::Element { element, .. } => *element,
            Entry::Text(_) => 0,
        }
    }

    pub(super) fn path(self) -> String {
        self.elements.path(self.element())
    }

    /// The local name, which is empty for text.
    pub(super) fn name(self) -> &'t str {
        match self.entry() {
            Entry::Element { element, .. } => self.elements.name(*element),
            Entry::Text(_) => "",
        }
    }

    pub(super) fn as_text(self) -> Option<&'t str> {
        match self.entry() {
            Entry::Element { .. } => None,
            Entry::Text(text) => Some(text.of(&self.tree.strings)),
        }
    }

    pub(super) fn attribute(self, local: &str) -> Option<&'t str> {
        let Entry::Element { attributes, .. } = self.entry() else { return None };
        let (mut own, strings) =
            (self.tree.attributes[attributes.clone()].iter(), &self.tree.strings);
        own.find(|(name, _)| name.of(strings) == local).map(|(_, value)| value.of(strings))
    }

    /// Elements and text.
    pub(super) fn children(self) -> impl Iterator<Item = Node<'t>> + Clone {
        let (end, at) = (self.end(), move |index| Node { index, ..self });
        let inside = move |index| (index < end).then(|| at(index));
        std::iter::successors(inside(self.index + 1), move |child| inside(child.end()))
    }

    pub(super) fn children_named(self, local: &str) -> impl Iterator<Item = Node<'t>> + Clone {
        self.children().filter(move |child| child.name() == local)
    }

    pub(super) fn child(self, local: &str) -> Option<Node<'t>> {
        self.children_named(local).next()
    }

    /// The node and all below it, in document order.
    pub(super) fn subtree(self) -> impl Iterator<Item = Node<'t>> + Clone {
        (self.index..self.end()).map(move |index| Node { index, ..self })
    }

    /// What comes after the node's subtree, inside an element around it.
    pub(super) fn following(self, around: Node<'t>) -> impl Iterator<Item = Node<'t>> {
        (self.end()..around.end()).map(move |index| Node { index, ..self })
    }

    /// All the text below, joined.
    pub(super) fn text(self) -> Cow<'t, str> {
        join(self.subtree().filter_map(Node::as_text))
    }

    /// The text directly inside, joined.
    pub(super) fn own_text(self) -> Cow<'t, str> {
        join(self.children().filter_map(Node::as_text))
    }
}

fn join<'t>(mut texts: impl Iterator<Item = &'t str>) -> Cow<'t, str> {
    let mut all = Cow::Borrowed(texts.next().unwrap_or_default());
    texts.for_each(|text| all.to_mut().push_str(text));
    all
}

/// The text without white space at its ends.
pub(super) fn trimmed(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => Cow::Borrowed(text.trim()),
        Cow::Owned(text) => Cow::Owned(text.trim().to_owned()),
    }
}
