//! Writing the native format.

use std::io::{self, Write};

use hashbrown::HashMap;
use probxml_model::{Document, Fraction, Kind, Name, NodeId};

use crate::{NAMESPACE, escape_attribute, escape_text};

/// Writes a document in the native format, as UTF-8, adding no white space and no XML declaration.
///
/// Reading it back gives the same worlds with the same probabilities, and for a whole document the
/// same paths and ids. The native namespace is declared only if it is used.
pub fn write(document: &Document, out: impl Write) -> io::Result<()> {
    Writer::new(document, out, false).write(NodeId::ROOT, true)
}

/// Like [`write()`], but the children of a node without text stand on indented lines of their own,
/// and the last line is ended.
pub fn write_indented(document: &Document, out: impl Write) -> io::Result<()> {
    Writer::new(document, out, true).write(NodeId::ROOT, true)
}

/// Writes a node as it is when it exists, with all below it and the namespaces that this needs.
///
/// An attribute or text node is written as its escaped value.
pub fn write_subtree(document: &Document, node: NodeId, out: impl Write) -> io::Result<()> {
    Writer::new(document, out, false).write(node, false)
}

/// Output is passed on in pieces of about this size.
const BUFFER_SIZE: usize = 1 << 16;
/// Deeper lines are indented no further, which keeps the output linear.
const DEEPEST_INDENT: usize = 40;

struct Open {
    node: NodeId,
    /// How many bindings were shadowed outside of it.
    shadowed: usize,
    is_indented: bool,
}

struct Writer<'a, W> {
    document: &'a Document,
    out: W,
    buffer: String,
    indents: bool,
    /// The prefix of the native namespace.
    native: String,
    bindings: HashMap<&'a str, &'a str>,
    shadowed: Vec<(&'a str, &'a str)>,
    open: Vec<Open>,
}

impl<'a, W: Write> Writer<'a, W> {
    fn new(document: &'a Document, out: W, indents: bool) -> Self {
        Writer {
            document,
            out,
            buffer: String::new(),
            indents,
            native: "p".to_owned(),
            bindings: HashMap::new(),
            shadowed: Vec::new(),
            open: Vec::new(),
        }
    }

    fn write(mut self, top: NodeId, is_document: bool) -> io::Result<()> {
        let document = self.document;
        if let Some(value) = document.value(top) {
            return self.out.write_all(escape_text(value).as_bytes());
        }
        let mut declarations = Some(self.declarations(top, is_document));
        let mut follows_text = false;
        for node in document.subtree(top) {
            while let Some(open) =
                self.open.pop_if(|o| document.subtree_end(o.node) <= node.index())
            {
                self.end_tag(&open);
                follows_text = false;
            }
            match document.kind(node) {
                Kind::Attribute => {}
                Kind::Text => follows_text = self.text(node, follows_text),
                _ => {
                    self.start_tag(node, declarations.take());
                    follows_text = false;
                }
            }
            if self.buffer.len() >= BUFFER_SIZE {
                self.out.write_all(self.buffer.as_bytes())?;
                self.buffer.clear();
            }
        }
        while let Some(open) = self.open.pop() {
            self.end_tag(&open);
        }
        self.buffer.extend(self.indents.then_some('\n'));
        self.out.write_all(self.buffer.as_bytes())
    }

    /// The declarations for the top element: each prefix with its first namespace, and the native
    /// namespace, if it is needed, under a prefix that nothing else has.
    fn declarations(&mut self, top: NodeId, is_document: bool) -> String {
        let document = self.document;
        let used = document.subtree(top).filter_map(|node| document.name(node));
        let used = used.map(|name| (name.prefix(), name.namespace()));
        let own = document.subtree(top).take(1).chain(self.attributes(top));
        let own = own.filter_map(|node| document.name(node)).map(|n| (n.prefix(), n.namespace()));
        let declared = is_document.then(|| document.namespaces()).into_iter().flatten();
        for (prefix, uri) in own.chain(declared).chain(used) {
            if !prefix.is_empty() && uri != NAMESPACE && !self.bindings.contains_key(prefix) {
                self.bind(prefix, uri);
            }
        }
        let is_native = |n| !document.kind(n).is_ordinary() || document.persistent_id(n).is_some();
        if document.subtree(top).any(is_native) {
            let mut suffix = 0;
            while self.bindings.contains_key(self.native.as_str()) {
                suffix += 1;
                self.native = format!("p{suffix}");
            }
            self.buffer.extend([" xmlns:", &self.native, "=\"", NAMESPACE, "\""]);
        }
        std::mem::take(&mut self.buffer)
    }

    /// Writes a declaration, unless the prefix has this namespace already.
    fn bind(&mut self, prefix: &'a str, uri: &'a str) {
        let current = self.bindings.get(prefix).copied().unwrap_or("");
        if current != uri && prefix != "xml" {
            self.shadowed.push((prefix, current));
            self.bindings.insert(prefix, uri);
            let colon = if prefix.is_empty() { "" } else { ":" };
            self.buffer.extend([" xmlns", colon, prefix, "=\"", &escape_attribute(uri), "\""]);
        }
    }

    fn attributes(&self, element: NodeId) -> impl Iterator<Item = NodeId> + use<'a, W> {
        let document = self.document;
        document.children(element).take_while(|&child| document.kind(child) == Kind::Attribute)
    }

    /// Starts a line for a child of the innermost open node, if that is indented.
    fn begin_child(&mut self) {
        if self.open.last().is_some_and(|parent| parent.is_indented) {
            self.new_line(self.open.len());
        }
    }

    fn new_line(&mut self, depth: usize) {
        self.buffer.push('\n');
        self.buffer.extend(std::iter::repeat_n("  ", depth.min(DEEPEST_INDENT)));
    }

    fn name(&mut self, name: &Name) {
        let colon = if name.prefix().is_empty() { "" } else { ":" };
        self.buffer.extend([name.prefix(), colon, name.local()]);
    }

    fn tag_name(&mut self, node: NodeId) {
        let local = match (self.document.name(node), self.document.kind(node)) {
            (Some(name), _) => return self.name(name),
            (_, Kind::Mux) => ":mux",
            (_, Kind::Ind) => ":ind",
            (_, Kind::Exp) => ":exp",
            _ => ":det",
        };
        self.buffer.extend([&self.native, local]);
    }

    fn native_attribute(&mut self, local: &str, value: &str) {
        self.buffer.extend([" ", &self.native, ":", local, "=\"", value, "\""]);
    }

    /// Only the top node has `declarations`, and it has no probability.
    fn start_tag(&mut self, node: NodeId, declarations: Option<String>) {
        let (document, shadowed) = (self.document, self.shadowed.len());
        self.begin_child();
        self.buffer.push('<');
        self.tag_name(node);
        if let Some(name) = document.name(node) {
            self.bind(name.prefix(), name.namespace());
        }
        match (declarations, document.probability(node)) {
            (Some(declarations), _) => self.buffer.push_str(&declarations),
            (None, Some(probability)) => self.native_attribute("prob", &decimal(probability)),
            (None, None) => {}
        }
        if let Some(id) = document.persistent_id(node) {
            self.native_attribute("id", &escape_attribute(id));
        }
        let mut content_start = node.index() + 1;
        for attribute in self.attributes(node) {
            content_start += 1;
            if let (Some(name), Some(value)) = (document.name(attribute), document.value(attribute))
            {
                if !name.prefix().is_empty() {
                    self.bind(name.prefix(), name.namespace());
                }
                self.buffer.push(' ');
                self.name(name);
                self.buffer.extend(["=\"", &escape_attribute(value), "\""]);
            }
        }
        if content_start == document.subtree_end(node) && document.subsets(node).is_empty() {
            self.buffer.push_str("/>");
            return self.unbind(shadowed);
        }
        self.buffer.push('>');
        let has_text = || document.children(node).any(|child| document.kind(child) == Kind::Text);
        self.open.push(Open { node, shadowed, is_indented: self.indents && !has_text() });
    }

    /// Returns whether more text right after it would run into it.
    fn text(&mut self, node: NodeId, follows_text: bool) -> bool {
        let document = self.document;
        let value = escape_text(document.value(node).unwrap_or_default());
        let parent = document.parent(node).map(|parent| document.kind(parent));
        if matches!(parent, Some(Kind::Element | Kind::Det)) {
            self.buffer.extend([if follows_text { "<?probxml split?>" } else { "" }, &value]);
            return true;
        }
        self.buffer.extend(["<", &self.native, ":det"]);
        if let Some(probability) = document.probability(node) {
            self.native_attribute("prob", &decimal(probability));
        }
        self.buffer.extend([">", &value, "</", &self.native, ":det>"]);
        false
    }

    fn end_tag(&mut self, open: &Open) {
        let depth = self.open.len();
        self.subsets(open);
        if open.is_indented {
            self.new_line(depth);
        }
        self.buffer.push_str("</");
        self.tag_name(open.node);
        self.buffer.push('>');
        self.unbind(open.shadowed);
    }

    fn unbind(&mut self, shadowed: usize) {
        self.bindings.extend(self.shadowed.drain(shadowed..).rev());
    }

    /// An excerpt may lack some children of an `exp`, so the others are counted afresh.
    fn subsets(&mut self, exp: &Open) {
        let document = self.document;
        if document.subsets(exp.node).is_empty() {
            return;
        }
        let present: Vec<u32> =
            document.children(exp.node).filter_map(|c| document.ordinal(c)).collect();
        for subset in document.subsets(exp.node) {
            let found = subset.ordinals().iter().filter_map(|o| present.binary_search(o).ok());
            let children: Vec<String> = found.map(|index| (index + 1).to_string()).collect();
            if exp.is_indented {
                self.new_line(self.open.len() + 1);
            }
            self.buffer.extend(["<", &self.native, ":subset"]);
            self.native_attribute("prob", &decimal(subset.probability()));
            self.native_attribute("children", &children.join(" "));
            self.buffer.push_str("/>");
        }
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
