//! Putting tags together for quick-xml, with the namespace declarations that they need.

use std::borrow::Cow;
use std::io;

use hashbrown::HashMap;
use probxml_model::{Document, Fraction, Kind, Name, NodeId};
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesEnd, BytesStart};
use quick_xml::name::QName;

use crate::{Format, NAMESPACE, escape_attribute};

/// The local name of a distributional node's element.
pub(super) fn native_name(kind: Kind) -> io::Result<&'static str> {
    match kind {
        Kind::Mux => Ok("mux"),
        Kind::Ind => Ok("ind"),
        Kind::Det => Ok("det"),
        Kind::Exp => Ok("exp"),
        Kind::Cond => Ok("cond"),
        _ => {
            let message = format!("a node of the kind {kind:?} cannot be written as an element");
            Err(io::Error::new(io::ErrorKind::Unsupported, message))
        }
    }
}

pub(super) fn attributes(document: &Document, node: NodeId) -> impl Iterator<Item = NodeId> {
    document.children(node).take_while(|&child| document.kind(child) == Kind::Attribute)
}

/// An ordinary name, or a local name in the native namespace.
#[derive(Clone, Copy)]
pub(super) enum TagName<'a> {
    Ordinary(&'a Name),
    Native(&'static str),
}

/// The start tag that is being made, and the namespaces in scope.
pub(super) struct Tags<'a> {
    start: BytesStart<'static>,
    /// The latest name, with its prefix.
    qualified: String,
    /// The prefix of the native namespace.
    native: String,
    bindings: HashMap<&'a str, &'a str>,
    shadowed: Vec<(&'a str, &'a str)>,
}

impl<'a> Tags<'a> {
    pub(super) fn new() -> Self {
        Tags {
            start: BytesStart::new(""),
            qualified: String::new(),
            native: "p".to_owned(),
            bindings: HashMap::new(),
            shadowed: Vec::new(),
        }
    }

    /// Binds each prefix below `top` to its first namespace, and the native namespace, if it is
    /// needed, to a prefix that nothing else has. Returns these declarations, for the top element.
    pub(super) fn bind_all(
        &mut self,
        document: &'a Document,
        top: NodeId,
        is_document: bool,
    ) -> Vec<(String, &'a str)> {
        let pair = |node| document.name(node).map(|name| (name.prefix(), name.namespace()));
        let own = std::iter::once(top).chain(attributes(document, top)).filter_map(pair);
        let declared = is_document.then(|| document.namespaces()).into_iter().flatten();
        let mut declarations = Vec::new();
        for (prefix, uri) in own.chain(declared).chain(document.subtree(top).filter_map(pair)) {
            let is_free = !prefix.is_empty() && !self.bindings.contains_key(prefix);
            if is_free && uri != NAMESPACE && self.bind(prefix, uri) {
                declarations.push((prefix.to_owned(), uri));
            }
        }
        let is_native = |n| !document.kind(n).is_ordinary() || document.persistent_id(n).is_some();
        // The declaration also tells a reader that the scores have been applied already.
        let is_declared = || !document.events().is_empty() || Format::would_score(document);
        if document.subtree(top).any(is_native) || (is_document && is_declared()) {
            let mut suffix = 0;
            while self.bindings.contains_key(self.native.as_str()) {
                suffix += 1;
                self.native = format!("p{suffix}");
            }
            declarations.push((self.native.clone(), NAMESPACE));
        }
        declarations
    }

    /// Returns whether the prefix needs a declaration to have this namespace.
    fn bind(&mut self, prefix: &'a str, uri: &'a str) -> bool {
        let current = self.bindings.get(prefix).copied().unwrap_or("");
        let is_new = current != uri && prefix != "xml";
        if is_new {
            self.shadowed.push((prefix, current));
            self.bindings.insert(prefix, uri);
        }
        is_new
    }

    /// A mark to which [`leave`](Self::leave) goes back.
    pub(super) fn scope(&self) -> usize {
        self.shadowed.len()
    }

    pub(super) fn leave(&mut self, scope: usize) {
        self.bindings.extend(self.shadowed.drain(scope..).rev());
    }

    fn qualify(&mut self, name: TagName<'_>) {
        let (prefix, local) = match name {
            TagName::Ordinary(name) => (name.prefix(), name.local()),
            TagName::Native(local) => (self.native.as_str(), local),
        };
        self.qualified.clear();
        self.qualified.extend([prefix, if prefix.is_empty() { "" } else { ":" }, local]);
    }

    /// Our own escaping is used, since it also keeps control characters from a terminal.
    fn push(&mut self, value: Cow<'_, str>) {
        self.start.push_attribute(Attribute { key: QName(&self.qualified), value });
    }

    pub(super) fn declare(&mut self, prefix: &str, uri: &str) {
        self.qualified.clear();
        self.qualified.extend(["xmlns", if prefix.is_empty() { "" } else { ":" }, prefix]);
        self.push(escape_attribute(uri));
    }

    fn declare_if_needed(&mut self, name: &'a Name) {
        if self.bind(name.prefix(), name.namespace()) {
            self.declare(name.prefix(), name.namespace());
        }
    }

    /// Begins a start tag.
    pub(super) fn begin(&mut self, name: TagName<'a>) {
        self.qualify(name);
        self.start.clear_attributes().set_name(&self.qualified);
        if let TagName::Ordinary(name) = name {
            self.declare_if_needed(name);
        }
    }

    pub(super) fn add(&mut self, name: TagName<'a>, value: &str) {
        if let TagName::Ordinary(name) = name
            && !name.prefix().is_empty()
        {
            self.declare_if_needed(name);
        }
        self.qualify(name);
        self.push(escape_attribute(value));
    }

    pub(super) fn add_probability(&mut self, probability: &Fraction) {
        self.qualify(TagName::Native("prob"));
        self.push(decimal(probability).into());
    }

    pub(super) fn start(&self) -> BytesStart<'_> {
        self.start.borrow()
    }

    pub(super) fn end(&mut self, name: TagName<'_>) -> BytesEnd<'_> {
        self.qualify(name);
        BytesEnd::new(&self.qualified)
    }
}

/// The exact probability, with a short cut for those that were read as decimals.
fn decimal(probability: &Fraction) -> String {
    match probability.to_parts() {
        Some((numerator, denominator))
            if 0 < numerator
                && numerator < denominator
                && denominator == 10u64.pow(denominator.ilog10()) =>
        {
            let places = denominator.ilog10() as usize;
            format!("0.{numerator:0places$}").trim_end_matches('0').to_owned()
        }
        _ => probability.to_decimal(),
    }
}
