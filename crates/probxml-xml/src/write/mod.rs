//! Writing the native format, as events for quick-xml's writer.

mod tags;

use std::io::{self, Write};

use probxml_model::{Document, Event as SharedEvent, Kind, NodeId};
use quick_xml::events::{BytesPI, BytesText, Event};

use self::tags::{TagName, Tags, attributes, native_name};
use crate::escape_text;

/// Writes a document in the native format, as UTF-8, with no XML declaration. It adds no white
/// space, and writes each [blank](Document::blanks_before) as one space.
///
/// Reading it back gives the same worlds with the same probabilities and the same joined text, and
/// for a whole document the same paths and ids. The native namespace is declared only if it is used,
/// or if without it the scores of a format would be applied a second time.
pub fn write(document: &Document, out: impl Write) -> io::Result<()> {
    let _span = tracing::debug_span!("write_xml", nodes = document.node_count()).entered();
    Writer::new(document, out, false).write(NodeId::ROOT, true)
}

/// Like [`write()`], but the children of a node stand on indented lines of their own, unless it has
/// text that runs up to a tag. The last line is ended.
///
/// A line break is white space, so one goes only where joined text stays the same: in place of a
/// blank, and directly inside `p:mux`, `p:ind`, `p:exp` and `p:cond`. For breaks everywhere, write
/// the document [without its blanks](Document::without_blanks).
pub fn write_indented(document: &Document, out: impl Write) -> io::Result<()> {
    let _span = tracing::debug_span!("write_xml", nodes = document.node_count()).entered();
    Writer::new(document, out, true).write(NodeId::ROOT, true)
}

/// Writes a node as it is when it exists, with all below it and the namespaces and events that
/// this needs.
///
/// This shows one answer, so blanks are left out. An attribute or text node is written as its
/// escaped value.
pub fn write_subtree(document: &Document, node: NodeId, out: impl Write) -> io::Result<()> {
    Writer { has_blanks: false, ..Writer::new(document, out, false) }.write(node, false)
}

/// The events that the conditions below a node mention, in the order of their declaration.
fn events_below(document: &Document, top: NodeId) -> Vec<&SharedEvent> {
    let mut ids = std::collections::BTreeSet::new();
    for when in document.subtree(top).skip(1).filter_map(|node| document.condition(node)) {
        when.for_each_event(&mut |event| _ = ids.insert(event));
    }
    ids.into_iter().map(|event| &document.events()[event.index()]).collect()
}

/// Output is passed on in pieces of about this size.
const BUFFER_SIZE: usize = 1 << 16;
/// A line break and the deepest indentation. With no more than that, the output stays linear.
const LINE_BREAK: &str = concat!(
    "\n",
    "                                        ",
    "                                        "
);

struct OpenElement<'a> {
    node: NodeId,
    name: TagName<'a>,
    /// The namespaces outside of it.
    scope: usize,
    /// Whether it chooses among its children, so that white space directly in it means nothing.
    is_choice: bool,
    is_indented: bool,
}

struct Writer<'a, W> {
    document: &'a Document,
    out: W,
    xml: quick_xml::Writer<Vec<u8>>,
    indents: bool,
    /// Whether the blanks are known, and are to be written.
    has_blanks: bool,
    tags: Tags<'a>,
    open: Vec<OpenElement<'a>>,
    /// Whether text or a blank was written last, into which more would run.
    is_in_run: bool,
    /// The events that are still to be declared.
    events: Vec<&'a SharedEvent>,
    /// How many of the next blanks have been written already, between the events.
    blanks_ahead: u32,
}

impl<'a, W: Write> Writer<'a, W> {
    fn new(document: &'a Document, out: W, indents: bool) -> Self {
        let (xml, tags) = (quick_xml::Writer::new(Vec::new()), Tags::new());
        let has_blanks = document.knows_blanks();
        let (open, events) = (Vec::new(), Vec::new());
        Writer {
            document,
            out,
            xml,
            indents,
            has_blanks,
            tags,
            open,
            is_in_run: false,
            events,
            blanks_ahead: 0,
        }
    }

    fn write(mut self, top: NodeId, is_document: bool) -> io::Result<()> {
        let document = self.document;
        if let Some(value) = document.value(top) {
            return self.out.write_all(escape_text(value).as_bytes());
        }
        self.events = if is_document {
            document.events().iter().collect()
        } else {
            events_below(document, top)
        };
        let mut declarations = Some(self.tags.bind_all(document, top, is_document));
        for node in document.subtree(top) {
            probxml_model::interrupt::checkpoint();
            while self.open.last().is_some_and(|o| document.subtree_end(o.node) <= node.index()) {
                self.end_tag()?;
            }
            let kind = document.kind(node);
            if kind != Kind::Attribute {
                self.space(document.blanks_before(node), self.open.len(), kind == Kind::Text)?;
                if kind == Kind::Text {
                    self.text(node)?;
                } else {
                    self.start_tag(node, declarations.take())?;
                }
            }
            if self.xml.get_ref().len() >= BUFFER_SIZE {
                self.out.write_all(self.xml.get_ref())?;
                self.xml.get_mut().clear();
            }
        }
        while !self.open.is_empty() {
            self.end_tag()?;
        }
        self.xml.get_mut().extend(self.indents.then_some(b'\n'));
        self.out.write_all(self.xml.get_ref())
    }

    /// Writes a run of text that is escaped already, apart from any run before it.
    fn run(&mut self, escaped: &str) -> io::Result<()> {
        if std::mem::replace(&mut self.is_in_run, true) {
            self.xml.write_event(Event::PI(BytesPI::new("probxml split")))?;
        }
        self.xml.write_event(Event::Text(BytesText::from_escaped(escaped)))
    }

    /// Writes the white space at a place in the innermost open element that has so many blanks.
    /// What follows is indented to `depth`.
    fn space(&mut self, blanks: u32, depth: usize, is_before_text: bool) -> io::Result<()> {
        let Some(parent) = self.open.last() else { return Ok(()) };
        let blanks = blanks - std::mem::take(&mut self.blanks_ahead);
        let is_free = parent.is_choice || !self.has_blanks;
        let is_between_tags = !self.is_in_run && !is_before_text;
        let runs = if is_free { u32::from(parent.is_indented && is_between_tags) } else { blanks };
        let run = if parent.is_indented {
            &LINE_BREAK[..LINE_BREAK.len().min(1 + 2 * depth)]
        } else {
            " "
        };
        (0..runs).try_for_each(|_| self.run(run))
    }

    fn close_start_tag(&mut self, is_empty: bool) -> io::Result<()> {
        self.is_in_run = false;
        let tag = self.tags.start();
        self.xml.write_event(if is_empty { Event::Empty(tag) } else { Event::Start(tag) })
    }

    /// Only the top node has `declarations`, and it has no probability.
    fn start_tag(
        &mut self,
        node: NodeId,
        declarations: Option<Vec<(String, &str)>>,
    ) -> io::Result<()> {
        let (document, scope, kind) = (self.document, self.tags.scope(), self.document.kind(node));
        let name = match document.name(node).filter(|_| kind == Kind::Element) {
            Some(name) => TagName::Ordinary(name),
            None => TagName::Native(native_name(kind)?),
        };
        self.tags.begin(name);
        match declarations {
            Some(all) => all.iter().for_each(|(prefix, uri)| self.tags.declare(prefix, uri)),
            None => self.add_edge(node),
        }
        if let Some(id) = document.persistent_id(node) {
            self.tags.add(TagName::Native("id"), id);
        }
        let mut content_start = node.index() + 1;
        for attribute in attributes(document, node) {
            content_start += 1;
            if let Some((name, value)) = document.name(attribute).zip(document.value(attribute)) {
                self.tags.add(TagName::Ordinary(name), value);
            }
        }
        let has_tags = content_start < document.subtree_end(node)
            || !document.subsets(node).is_empty()
            || !self.events.is_empty();
        if !has_tags && (document.blanks_at_end(node) == 0 || !self.has_blanks) {
            self.tags.leave(scope);
            return self.close_start_tag(true);
        }
        let mut texts = document.children(node).filter(|&child| document.kind(child) == Kind::Text);
        let ends_line = |text| {
            document
                .value(text)
                .is_some_and(|value| value.trim_end_matches([' ', '\t']).ends_with('\n'))
        };
        let is_indented = self.indents && has_tags && texts.all(ends_line);
        let is_choice = !matches!(kind, Kind::Element | Kind::Det);
        self.open.push(OpenElement { node, name, scope, is_choice, is_indented });
        self.close_start_tag(false)?;
        if self.events.is_empty() { Ok(()) } else { self.declare_events(node, content_start) }
    }

    /// Events are no nodes, so the blanks around them count as standing before the first child.
    /// They go back between the events.
    fn declare_events(&mut self, top: NodeId, content_start: usize) -> io::Result<()> {
        let blanks = match content_start < self.document.subtree_end(top) {
            true => self.document.blanks_before(NodeId::from_index(content_start)),
            false => self.document.blanks_at_end(top),
        };
        let mut written = 0;
        for event in std::mem::take(&mut self.events) {
            let own = u32::from(written + 1 < blanks);
            self.space(own, self.open.len(), false)?;
            written += own;
            self.tags.begin(TagName::Native("event"));
            self.tags.add(TagName::Native("name"), event.name());
            self.tags.add_probability(event.probability());
            self.close_start_tag(true)?;
        }
        self.blanks_ahead = written;
        Ok(())
    }

    /// Says with what probability, or on what condition, the node's parent keeps it.
    fn add_edge(&mut self, node: NodeId) {
        if let Some(probability) = self.document.probability(node) {
            self.tags.add_probability(probability);
        } else if let Some(when) = self.document.condition(node) {
            self.tags.add(TagName::Native("when"), &when.to_text(self.document.events()));
        }
    }

    /// Text that a choice keeps or drops needs a `det` for its probability.
    fn text(&mut self, node: NodeId) -> io::Result<()> {
        let value = escape_text(self.document.value(node).unwrap_or_default());
        if !self.open.last().is_some_and(|parent| parent.is_choice) {
            return self.run(&value);
        }
        self.tags.begin(TagName::Native("det"));
        self.add_edge(node);
        self.close_start_tag(false)?;
        self.run(&value)?;
        self.is_in_run = false;
        self.xml.write_event(Event::End(self.tags.end(TagName::Native("det"))))
    }

    /// Ends the innermost open element.
    fn end_tag(&mut self) -> io::Result<()> {
        let Some(&OpenElement { node, name, scope, .. }) = self.open.last() else { return Ok(()) };
        self.subsets(node)?;
        self.space(self.document.blanks_at_end(node), self.open.len() - 1, false)?;
        self.open.pop();
        self.tags.leave(scope);
        self.is_in_run = false;
        self.xml.write_event(Event::End(self.tags.end(name)))
    }

    /// An excerpt may lack some children of an `exp`, so the others are counted afresh.
    fn subsets(&mut self, exp: NodeId) -> io::Result<()> {
        let document = self.document;
        if document.subsets(exp).is_empty() {
            return Ok(());
        }
        let present: Vec<u32> =
            document.children(exp).filter_map(|c| document.ordinal(c)).collect();
        for subset in document.subsets(exp) {
            let found = subset.ordinals().iter().filter_map(|o| present.binary_search(o).ok());
            let children: Vec<String> = found.map(|index| (index + 1).to_string()).collect();
            self.space(0, self.open.len(), false)?;
            self.tags.begin(TagName::Native("subset"));
            self.tags.add_probability(subset.probability());
            self.tags.add(TagName::Native("children"), &children.join(" "));
            self.close_start_tag(true)?;
        }
        Ok(())
    }
}
